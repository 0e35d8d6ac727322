package sheet

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/redbee-rfid/redbee/internal/apierr"
)

var site = Options{Readers: map[int]string{5: "Front Door", 7: "Workshop", 8: "Gate", 9: "Gate", 10: "Door, north"}, Zone: time.FixedZone("", 3600)}

func parse(t *testing.T, file string) Sheet {
	t.Helper()
	s, err := Parse([]byte(file), site)
	if err != nil {
		t.Fatalf("%q: %v", file, err)
	}
	return s
}

// wantRows compares rows with their JSON, less its quotes.
func wantRows(t *testing.T, file string, want ...string) {
	t.Helper()
	var got []string
	s := parse(t, file)
	for _, r := range s.Rows {
		data, err := json.Marshal(s.Change(&r))
		if err != nil {
			t.Fatal(err)
		}
		got = append(got, strings.ReplaceAll(string(data[1:len(data)-1]), `"`, ""))
	}
	if !slices.Equal(got, want) {
		t.Errorf("%q:\n got %q\nwant %q", file, got, want)
	}
}

func wantError(t *testing.T, file string, parts ...string) {
	t.Helper()
	_, err := Parse([]byte(file), site)
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("%.200q: got error %v, want one with %q", file, err, part)
		}
	}
}

func TestLayouts(t *testing.T) {
	const file = "card,name\n0040856634,Café fob\n"
	encode := func(e encoding.Encoding) string {
		text, err := e.NewEncoder().String(file)
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	for _, variant := range []string{
		file, byteOrderMark + file, strings.TrimSpace(file), file + "\x1A",
		encode(charmap.Windows1252),
		encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)), encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)), encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		strings.ReplaceAll(file, "\n", "\r"), strings.ReplaceAll(file, "\n", "\r\n"), strings.ReplaceAll(file, "\n", ",,\n"),
		strings.ReplaceAll(file, ",", ";"), strings.ReplaceAll(file, ",", "\t"), strings.ReplaceAll(file, ",", " | "),
		"sep=:\r\n" + strings.ReplaceAll(file, ",", ":"), "sep=\t\n" + strings.ReplaceAll(file, ",", "\t"),
		"Fobs\nExported,2027-01-04\n\n" + file, file + ",\n \n---,---\ncard,name\n",
		file + "Total,1\n", file + "1 rows\n", file + "Exported on 4 January,\n", file + "Ask at the desk\n",
		"Notes, CARD No. ,Full_Name\n\"a\nb\", \"0040856634\" ,Café fob", "Card #,Name (required)\n0040856634,Café fob",
		"card\u00A0,\u200Bname\n\u202A００４０８５６６３４\u00A0,Cafe\u0301\u00A0fob\u200B",
		"card,First name,Surname\n0040856634,Café,fob", "card,Vorname,Name\n0040856634,Café,fob",
		"card,name,first name\n0040856634,Café fob,Café", "number,card,name,owner\n1,0040856634,Café fob,Member 1",
	} {
		wantRows(t, variant, "card:0040856634,name:Café fob")
	}
	wantRows(t, "card,type,kind\n1,fob,status\n", "card:0000000001")
	wantRows(t, "card,name\n1,\"Blue\" fob\n2,5\" fob\n3", `card:0000000001,name:\Blue\ fob`, `card:0000000002,name:5\ fob`, "card:0000000003,name:null")
	wantRows(t, "card,name\n")
}

func TestRowsAreNumberedAsInASpreadsheet(t *testing.T) {
	s := parse(t, "sep=;\nTitle\n\nFob UID;Remark;Access groups\n01026F6C3A;\"two\nlines\"\n\n01026F6C3B\nTotal\n;spare")
	if len(s.Rows) != 2 || s.Rows[0].Line != 4 || s.Rows[1].Line != 6 {
		t.Errorf("got %+v, want rows 4 and 6", s.Rows)
	}
	want := []string{"Skipped above the header: row 1.", `Ignored columns: "Remark".`,
		"Skipped as totals, footers or repeated headers: row 7.", "Skipped for having neither a tag number nor a person: row 8."}
	if !slices.Equal(s.Notes, want) {
		t.Errorf("got notes %q", s.Notes)
	}
	for name, header := range map[string]string{"groups": "Access groups", "card": "Fob UID", "until": "until"} {
		if got := s.Column(name); got != header {
			t.Errorf("Column(%q) = %q, want %q", name, got, header)
		}
	}
}

func TestNumbers(t *testing.T) {
	for _, cell := range []string{"0040856634", "40856634", `="0040856634"`, `"=""0040856634"""`, "'0040856634", `"40,856,634"`,
		"40.856.634", "40\u202F856\u202F634", "40’856’634", "40856634.0", `"40,856,634.00"`, `"0040856634 111,27706"`} {
		wantRows(t, "card,x\n"+cell, "card:0040856634")
	}
	for _, file := range []string{"uid\n01026f6c3a", "uid\n01:02:6F:6C:3A", "uid\n0x01026F6C3A", "tag\n128 64 246 54 92", "rfid\n01026F6C3A",
		"fob\n128-64-246-54-92", "card,uid,tag\n40856634,01026F6C3A,128 64 246 54 92", "card,uid,tag\n,01026F6C3A,"} {
		wantRows(t, file, "uid:01026F6C3A")
	}
	wantRows(t, "uid\n0102030405\n12345678E2\n12:34:56:78:00\n'1234567900", "uid:0102030405", "uid:12345678E2", "uid:1234567800", "uid:1234567900")
	wantRows(t, "key\n0102030405\n01026F6C3A", "uid:0102030405", "uid:01026F6C3A")
	wantRows(t, "fob\n0707020912\n40856634", "card:0707020912", "card:0040856634")
	many := "fob\n"
	for i := range enoughDecimals {
		many += fmt.Sprintf("07070209%02d\n", i)
	}
	if got := parse(t, many).Rows[0].Card; got != "0707020900" {
		t.Errorf("a long column of decimals gave card %q", got)
	}
	for file, cause := range map[string]string{
		"card\n1.02E+09": "rounded", "uid\n1.02E+09": "rounded", "fob;x\n1,02E+09": "rounded", "uid\n1E+100": "rounded",
		"uid\n102030405": "too short", "uid\n1234567800": "12:34:56:78:00", "uid\n102030400000": "not a uid",
		"card;x\n111,27706": "24", "card;x\n111,277": "24", "fob;x\n111,27706": "24", "card\n4294967296": "not a card",
		"card\n0": "not a card", "card\n-5": "not a card", "card\n01026F6C3A": `"uid"`, "card\n40856634.5": "not a card",
		"fob\n0040856634": "rename", "fob\n102030405": "rename", "number\n1\n2": "rename", "tag\n1 2 3 4 256": "not a tag",
		"tag\n0040856634\n128 64 246 54 92": "not a tag", "uid,card\n01026F6C3A,1": `not the tag in column "uid"`,
		"card,x\n40,856,634": "shifted",
	} {
		wantError(t, file, "row 2, column", cause)
	}
}

func TestDates(t *testing.T) {
	for _, cell := range []string{"2027-01-31", "2027/1/31", "20270131", "31/01/2027", "1/31/27", "31.01.2027", "31. 1. 2027", "31-Jan-27",
		"January 31st, 2027", "Sun, 31 Jan 2027 00:00:00 GMT", "31. Januar 2027", "2027-Jan-31", "2027-01-31T23:59:59.000+01:00",
		"2027-01-31 00:00:00", "1/31/2027 11:59 PM", "46418", "46418.0", "46418.99999", "2027年1月31日", "2027–01–31"} {
		wantRows(t, "card;until\n1;"+cell, "card:0000000001,until:2027-01-31")
	}
	for _, cell := range []string{"2027-02-30", "31/31/2027", "Jan-27", "2027", "soon", "1/2/202", "12:30", "1 Jui 2027"} {
		wantError(t, "card;until\n1;"+cell, `row 2, column "until"`, "not a date")
	}
	wantRows(t, "card,from,until\n1,01/02/2027,never\n2,,13/02/27", "card:0000000001,from:2027-02-01,until:null", "card:0000000002,from:null,until:2027-02-13")
	wantRows(t, "card,from,until\n1,01/02/2027,02/13/2027", "card:0000000001,from:2027-01-02,until:2027-02-13")
	wantRows(t, "card,from\n1,2/2/99", "card:0000000001,from:1999-02-02")
	wantError(t, "card,Expires\n1,01/02/2027", `row 2, column "Expires": "01/02/2027"`, "date_order", "--date-order", "2027-01-31")
	wantError(t, "card,until\n1,13/02/2027\n2,02/13/2027\n3,01/02/2027", "row 4", "could be")
	wantError(t, "card,from,until\n1,2027-02-01,2027-01-01", "row 2", "before the first")
	for order, want := range map[string]string{"dmy": "2027-02-01", "mdy": "2027-01-02"} {
		if s, err := Parse([]byte("card,until\n1,01/02/2027"), Options{DateOrder: order}); err != nil || s.Rows[0].until.String() != want {
			t.Errorf("%s: got %+v, %v", order, s.Rows, err)
		}
	}
	for _, order := range []string{"mdy", "ymd"} {
		if _, err := Parse([]byte("card,until\n1,13/02/2027"), Options{DateOrder: order}); err == nil || !strings.Contains(err.Error(), "order") {
			t.Errorf("%s: got %v", order, err)
		}
	}
}

func TestCells(t *testing.T) {
	wantRows(t, "card,person,name,label,blocked,barred,readers,groups,from,until,enabled,priority\n1,,,,,,,,,,,",
		"card:0000000001,label:null,barred:null,name:null,readers:[],groups:null,from:null,until:null,priority:null")
	for file, want := range map[string]string{
		"active\n1,TRUE": "enabled:true", "enabled\n1,0.0": "enabled:false", "suspended\n1,yes": "enabled:false",
		"disabled\n1,no": "enabled:true", "disabled,name\n1,,a": "name:a", "status\n1,Active": "enabled:true", "status\n1,CANCELLED": "enabled:false",
		"suspended,status\n1,x,active": "enabled:false", "lost\n1,Lost": "blocked:true", "lost,stolen\n1,1,0": "blocked:true",
		"doors\n1,\"5, 7;9|11 5 12.0\"": "readers:[5,7,9,11,12]", "group\n1,\"wood shop; a|b,a\"": "groups:[wood shop,a,b]",
		"name\n1,'t Fob": "name:'t Fob", "id,Member No\n1,9,=\"007\"": "person:007",
	} {
		wantRows(t, "card,"+file, "card:0000000001,"+want)
	}
	for file, cause := range map[string]string{
		"status\n1,gold": "not a known status", "enabled\n1,x": "neither", "blocked\n1,maybe": "neither", "readers\n1,front": "ids",
		"readers\n1,255": "254", "person\n1,#REF!": "formula", "person\n1,1.2E+11": "rounded", "person,blocked\n,m1,yes": "no tag to block",
		"name\n1,\"open\n2,\"b\"": "not closed", "name\n1,\"open": "not closed",
	} {
		wantError(t, "card,"+file, "row 2, column", cause)
	}
}

func TestMerging(t *testing.T) {
	wantRows(t, "person,card,name,readers,enabled\nm1,1,Member 1,,\nm1,2,,5 7,no\nm1,3,,7 5,\nm2,,Member 2,,",
		"card:0000000001,person:m1,name:Member 1,readers:[5,7],enabled:false", "card:0000000002,person:m1,name:Member 1,readers:[5,7],enabled:false",
		"card:0000000003,person:m1,name:Member 1,readers:[5,7],enabled:false", "person:m2,name:Member 2,readers:[]")
	wantRows(t, "card,uid,name,blocked\n40856634,,Blue fob,\n,01026F6C3A,,yes", "uid:01026F6C3A,blocked:true,name:Blue fob")
	wantRows(t, "uid\n01026F6C3A\n02026F6C3A", "uid:01026F6C3A", "uid:02026F6C3A")
	wantError(t, "uid,card\n01026F6C3A\n02026F6C3A\n,40856634", "row 4", "rows 2 and 3")
	wantError(t, "person,card,Expiry\nm1,1,\nm1,2,2027-01-01\nm1,3,2028-01-01", `row 4, column "Expiry"`, "in row 3")
	wantError(t, "person,card\nm1,1\nm2,0001", `row 3, column "person"`, "in row 2", "same tag")
	wantError(t, "name,card\na,1\nb,1", `row 3, column "name"`, "in row 2")
}

func TestRefusedFiles(t *testing.T) {
	wantError(t, " \n", "empty")
	wantError(t, "PK\x03\x04\x14\x00", "save it as CSV")
	wantError(t, "%PDF-1.7", "save it as CSV")
	wantError(t, byteOrderMark+"card,name\n1,\xE9", "another encoding")
	wantError(t, "0040856634,Blue fob", "no header", `"card"`)
	wantError(t, "card,surname,familyname", `B ("surname") and C ("familyname")`)
	wantError(t, "card\n"+strings.Repeat(",", maxColumns), "row 2", "columns")
	wantError(t, strings.Repeat("\n", MaxBytes+1), "24 MiB")
	wantError(t, "card\n"+strings.Repeat("1\n", MaxRows+1), "200000 rows")
	wantError(t, "card,name\n1,a\n1,b\n"+strings.Repeat("x\n", 12), "row 3,", "row 12,", "\nand 3 more")
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(exportStart + "\n'007,'=1,01:02:6F:6C:3A,0040856634,\"a;b\",no,5,5|7,a|b,2027-01-01,2027-06-30,yes,no\n"))
	f.Add([]byte("Title\rFob;First name;Status;Expires;id\r40.856.634;a;active;31 Jan 27;m1\r1234567;;;46418;m2\rTotal;2"))
	f.Add([]byte("\xFF\xFEu\x00i\x00d\x00\n\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		s, err := Parse(data, site)
		if err != nil {
			return
		}
		numbers := map[[2]string]bool{}
		people := map[string]Row{}
		for _, r := range s.Rows {
			number := [2]string{r.UID, r.Card}
			if tagless := number == [2]string{} && r.Person != ""; !tagless && (len(r.UID+r.Card) != numberLength || numbers[number]) {
				t.Errorf("row %d has a bad or repeated number: %q", r.Line, number)
			}
			numbers[number] = true
			if other, seen := people[r.Person]; seen && r.Person != "" && !reflect.DeepEqual(s.Change(&other).PersonChange, s.Change(&r).PersonChange) {
				t.Errorf("rows of one person differ: %+v and %+v", other, r)
			}
			people[r.Person] = r
		}
	})
}

func TestAFormNeedsNoSentenceToKnowWhatANoteOrAFaultIsAbout(t *testing.T) {
	_, err := Parse([]byte("card,Expires\n1,01/02/2027"), Options{})
	if field := apierr.Response(err, nil).Field; field != "date_order" {
		t.Errorf("the field of %q is %q", err, field)
	}
	file, err := Parse([]byte("card,Remark\n1,hello"), Options{})
	if err != nil || file.Columns[0].Note != "" || file.Columns[1].Note != file.Notes[0] {
		t.Errorf("got %+v with the notes %q (%v)", file.Columns, file.Notes, err)
	}
}
