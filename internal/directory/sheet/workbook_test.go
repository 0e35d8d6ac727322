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

// workbook has the sheets S0, S1 and so on, each with these rows under the header card,until.
func workbook(t testing.TB, sharedText string, sheets ...string) string {
	parts := map[string]string{"xl/s.xml": "<sst><si><t>card</t><rPh><t>hint</t></rPh></si><si><t>until</t></si><si><t>" + sharedText + "</t></si></sst>"}
	list, relations := "", `<Relationship Id="s" Type="x/sharedStrings" Target="/xl/s.xml"/>`
	for i, rows := range sheets {
		list += fmt.Sprintf(`<sheet name="S%d" r:id="%[1]d"/>`, i)
		relations += fmt.Sprintf(`<Relationship Id="%d" Type="x/worksheet" Target="%[1]d.xml"/>`, i)
		parts[fmt.Sprintf("xl/%d.xml", i)] = `<sheetData><row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row>` + rows + "</sheetData>"
	}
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

func TestFaultyWorkbooks(t *testing.T) {
	const one = "<row><c><v>1</v></c></row>"
	for rows, cause := range map[string]string{
		one + "<row><c><v>2":                                     "damaged",
		`<row r="1"><c><v>1</v></c></row>`:                       "damaged",
		`<row r="99999999"><c><v>1</v></c></row>`:                "damaged",
		`<row><c r="ZZZZ2"><v>1</v></c></row>`:                   "damaged",
		`<row><c t="s"><v>-1</v></c></row>`:                      "damaged",
		"<row><c><v>1</v></c><c><f>TODAY()</f><v></v></c></row>": "#UNCALCULATED!",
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
	_, _ = archive.Create("xl/workbook.xml")
	_, _ = archive.CreateRaw(&zip.FileHeader{Name: "xl/_rels/workbook.xml.rels", UncompressedSize64: 1 << 30})
	_ = archive.Close()
	wantError(t, huge.String(), "192 MiB when unpacked")
}
