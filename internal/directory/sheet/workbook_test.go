package sheet

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

// XlsxWriter made the two files, one with shared and one with inline strings.
func TestWorkbooks(t *testing.T) {
	for _, name := range []string{"members.xlsx", "members-1904.xlsx"} {
		data, err := os.ReadFile("testdata/" + name)
		if err != nil {
			t.Fatal(err)
		}
		wantRows(t, string(data), `card:0040856634,person:007,name:Member 7, \Zoë\,until:2027-02-01,enabled:true,until_time:null`,
			"uid:1234567800,person:8,name:Member 8,until:2027-02-01,enabled:false,until_time:10:00")
		if s := parse(t, string(data)); s.Name != "Members" || s.Rows[1].Line != 6 {
			t.Errorf("%s: got sheet %q and rows %+v", name, s.Name, s.Rows)
		}
		wantError(t, string(data[:len(data)/2]), "cut short")
	}
}

func zipOf(t testing.TB, parts map[string]string) string {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for name, text := range parts {
		part, _ := archive.Create(name)
		if _, err := io.WriteString(part, text); err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

const rootRelations = `<Relationship Type="x/officeDocument" Target="xl/workbook.xml"/>`

// workbook has the sheets S0, S1 and so on, each with these rows under the header card,until.
func workbook(t testing.TB, sharedText string, sheets ...string) string {
	parts := map[string]string{"xl/s.xml": "<sst><si><t>card</t><rPh><t>hint</t></rPh></si><si><t>until</t></si><si><t>" + sharedText + "</t></si></sst>"}
	list, relations := "", `<Relationship Id="s" Type="x/sharedStrings" Target="/xl/s.xml"/>`
	for i, rows := range sheets {
		list += fmt.Sprintf(`<sheet name="S%d" r:id="%[1]d"/>`, i)
		relations += fmt.Sprintf(`<Relationship Id="%d" Type="x/worksheet" Target="%[1]d.xml"/>`, i)
		parts[fmt.Sprintf("xl/%d.xml", i)] = `<sheetData><row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row>` + rows + "</sheetData>"
	}
	parts["_rels/.rels"] = rootRelations
	parts["xl/workbook.xml"], parts["xl/_rels/workbook.xml.rels"] = "<sheets>"+list+"</sheets>", "<all>"+relations+"</all>"
	return zipOf(t, parts)
}

func TestSheetNamesOneOfSeveralLists(t *testing.T) {
	file := workbook(t, "", "<row><c><v>1</v></c></row>", "<row><c><v>4.0856634E7</v></c></row>")
	wantError(t, file, `"S0", "S1"`, "--sheet")
	if got := Inspect([]byte(file), site).Names; !slices.Equal(got, []string{"S0", "S1"}) {
		t.Errorf("got sheets %q", got)
	}
	if s, err := Parse([]byte(file), Options{Sheet: "s1"}); err != nil || s.Rows[0].Card != "0040856634" {
		t.Errorf("got %+v, %v", s.Rows, err)
	}
	if _, err := Parse([]byte(file), Options{Sheet: "S2"}); err == nil || !strings.Contains(err.Error(), `no sheet "S2"`) {
		t.Errorf("got %v", err)
	}
}

// grid is a workbook of one sheet. A cell is text, unless it is given as XML.
func grid(csv, afterRows, afterSheets string) map[string]string {
	rows := ""
	for line := range strings.SplitSeq(csv, "\n") {
		rows += "<row>"
		for cell := range strings.SplitSeq(line, ",") {
			if !strings.HasPrefix(cell, "<") {
				cell = `<c t="inlineStr"><is><t>` + cell + "</t></is></c>"
			}
			rows += cell
		}
		rows += "</row>"
	}
	return map[string]string{
		"_rels/.rels":           `<Relationship Type="x/officeDocument" Target="/a/book.xml"/>`,
		"a/_rels/book.xml.rels": `<Relationship Id="1" Type="x/worksheet" Target="../list.xml"/>`,
		"a/book.xml":            `<workbook><sheet name="List" r:id="1"/>` + afterSheets + "</workbook>",
		"list.xml":              "<worksheet><sheetData>" + rows + "</sheetData>" + afterRows + "</worksheet>",
	}
}

func merged(t testing.TB, csv, ranges string) string {
	list := ""
	for r := range strings.FieldsSeq(ranges) {
		list += `<mergeCell ref="` + r + `"/>`
	}
	return zipOf(t, grid(csv, list, ""))
}

func TestMergedCells(t *testing.T) {
	wantRows(t, merged(t, "Fobs\nperson,card,status\na,1,expired\n,2\n\nb,3,active\nc,4", "C3:C6 A3:A4 A1:C1"),
		"card:0000000001,person:a,enabled:false", "card:0000000002,person:a,enabled:false",
		"card:0000000003,person:b,enabled:false", "card:0000000004,person:c")
	wantRows(t, merged(t, "card,first name,last name,note,status\n1,Member 1,,lapsed\nExported today", "B2:C2 D2:E2 A3:E3"),
		"card:0000000001,name:Member 1,enabled:false")
	wantError(t, merged(t, "card,status,until\n1,active\n2", "B2:C3"), `row 3, column "until": "active" is not a date`)
	wantError(t, merged(t, "card\n1", "B2:A1"), "damaged")
}

func TestAFormulaCountsOnlyWithAResult(t *testing.T) {
	const recalculate = `<calcPr fullCalcOnLoad="1"/>`
	file := func(cell, settings string) string { return zipOf(t, grid("card,Suspended\n1,"+cell, "", settings)) }
	wantRows(t, file("<c><f>X</f><v>0</v></c>", ""), "card:0000000001,enabled:true")
	wantRows(t, file(`<c t="str"><f>X</f><v></v></c>`, ""), "card:0000000001")
	wantRows(t, file("<c><v>0</v></c>", recalculate), "card:0000000001,enabled:true")
	wantRows(t, file("<c><f>X</f><v>1</v></c>", recalculate), "card:0000000001,enabled:false")
	for cell, settings := range map[string]string{
		"<c><f>X</f><v>0</v></c>": recalculate, `<c t="str"><f>X</f><v>0</v></c>`: recalculate, `<c t="str"><f>X</f><v/></c>`: recalculate,
		`<c t="str"><f>X</f></c>`: "",
	} {
		wantError(t, file(cell, settings), "no saved result")
	}
	if got := readingsOf(parse(t, zipOf(t, grid("card,Check\n1,<c><f>X</f></c>", "", "")))); got != "card ignore!" {
		t.Errorf("an unread formula: got %s", got)
	}
}

func TestWorkbooksOfOtherWriters(t *testing.T) {
	parts := grid(`card,person,name`+"\n"+`1,<c t="inlineStr"><v>7</v><is><t>7</t></is></c>,<c t="inlineStr"><v>Zoë</v></c>`, "", "")
	wantRows(t, zipOf(t, parts), "card:0000000001,person:7,name:Zoë")
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		wide := map[string]string{}
		for name, text := range parts {
			wide[name], _ = unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(`<?xml version="1.0" encoding="UTF-16"?>` + text)
		}
		wantRows(t, zipOf(t, wide), "card:0000000001,person:7,name:Zoë")
	}
}

func TestFaultyWorkbooks(t *testing.T) {
	const one = "<row><c><v>1</v></c></row>"
	for rows, cause := range map[string]string{
		one + "<row><c><v>2":                                     "damaged",
		`<row r="1"><c><v>1</v></c></row>`:                       "damaged",
		`<row r="99999999"><c><v>1</v></c></row>`:                "damaged",
		`<row><c r="ZZZZ2"><v>1</v></c></row>`:                   "damaged",
		`<row><c t="s"><v>-1</v></c></row>`:                      "damaged",
		"<row><c><v>1</v></c><c><f>TODAY()</f><v></v></c></row>": "no saved result",
		`<row><c><v>1</v></c><c t="e"><v>#REF!</v></c></row>`:    "#REF!",
		"<row><c><v>1.2345678E+20</v></c></row>":                 "rounded",
		"<row><c><v>" + strings.Repeat("1", 2<<20):               "1 MiB in one cell",
	} {
		wantError(t, workbook(t, "", rows), cause)
	}
	wantError(t, workbook(t, strings.Repeat("a", 1<<19), "<row>"+strings.Repeat(`<c t="s"><v>2</v></c>`, 50)+"</row>"), "24 MiB of text")
	wantError(t, zipOf(t, map[string]string{"content.xml": ""}), "OpenDocument")

	var huge bytes.Buffer
	archive := zip.NewWriter(&huge)
	_, _ = archive.CreateRaw(&zip.FileHeader{Name: "_rels/.rels", UncompressedSize64: 1 << 30})
	_ = archive.Close()
	wantError(t, huge.String(), "192 MiB when unpacked")
}
