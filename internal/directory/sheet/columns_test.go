package sheet

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
)

func withColumns(columns map[string]string) Options {
	options := site
	options.Columns = columns
	return options
}

// readingsOf sums up each column as its reading, a ! if it may limit access, and what is proposed.
func readingsOf(s Sheet) string {
	var all []string
	for _, c := range s.Columns {
		text := c.As
		if c.MayLimit {
			text += "!"
		}
		if c.Proposed != "" {
			text += ">" + c.Proposed
		}
		all = append(all, text)
	}
	return strings.Join(all, " ")
}

func wantNote(t *testing.T, file, part string, want bool) {
	t.Helper()
	notes := parse(t, file).Notes
	if slices.ContainsFunc(notes, func(note string) bool { return strings.Contains(note, part) }) != want {
		t.Errorf("%q: got notes %q; want one with %q: %v", file, notes, part, want)
	}
}

func TestAnUnreadColumnThatMayLimitAccessStandsOut(t *testing.T) {
	for columns, want := range map[string]string{
		"Email,Phone,Postcode\n1,a@example.org,2025550143,46418": "ignore ignore ignore",
		"Member since,Renewal due\n1,3 Mar 2020,3 Mar 2028":      "ignore ignore!>until",
		"Inducted,kind,Standing\n1,No,0,Lapsed":                  "ignore! ignore! ignore!>status",
		"Arrival,Review,Key deposit\n1,2027-03-01,2027-04-01,20": "ignore!>from ignore! ignore",
		"Custom access,In arrears\n1,,yes":                       "ignore ignore!>disabled",
		"Workshop,Front Door,Gate\n1,ask first,no,yes":           "ignore! withhold:5>reader:5 withhold:8",
		"until,To\n1,2027-03-01,the office":                      "until ignore",
		"Workshop,Notes,Expiry,Paid until\n1,,suspended,,":       "ignore! ignore until until",
		",name,\n1,no,Member 1,":                                 "ignore! name",
	} {
		if got := readingsOf(parse(t, "card,"+columns)); got != "card "+want {
			t.Errorf("%q: got %s, want card %s", columns, got, want)
		}
	}
	wantNote(t, "card,Inducted,Email\n1,no,a@example.org", `look as if they limit access: "Inducted".`, true)
}

func TestAdviceIsRightOrAbsent(t *testing.T) {
	for header, want := range map[string]string{
		"Renewed on": "", "Last renewal": "", "Renewal date": "", "Suspended until": "", "Trial end": "", "Banned since": "", "Ban start": "",
		"Next payment due": ">until", "Current Period End (UTC)": ">until", "Contract start": ">from",
	} {
		if got := readingsOf(parse(t, "card,"+header+"\n1,2027-03-01")); got != "card ignore!"+want {
			t.Errorf("%s: got %s", header, got)
		}
	}
	const others = "card,Cancel at period end,Not cancelled,Newsletter status,Type,Fob check\n1,no,yes,active,Full,ok\n2,,,,Full,ok\n3,,,,Former,stolen"
	if got := readingsOf(parse(t, others)); got != "card"+strings.Repeat(" ignore!", 5) {
		t.Errorf("got %s", got)
	}
}

func TestPlainHeadersAreKnown(t *testing.T) {
	for columns, want := range map[string]string{
		"Membership Expiration Date,Activation date,Membership state\n1,2027-03-01,2026-03-01,Active": "until from status",
		"subscription_end_utc,Access valid from,Access to\n1,2027-03-01,2026-03-01,the yard":          "until from ignore!",
		"start_time,end_time\n1,2026-03-01,2027-03-01":                                                "from until",
		"start_time,end_time\n1,09:00,17:00":                                                          "ignore! ignore!",
	} {
		if got := readingsOf(parse(t, "card,"+columns)); got != "card "+want {
			t.Errorf("%q: got %s, want card %s", columns, got, want)
		}
	}
	wantRows(t, "card,Fob status\n1,Active\n2,Stolen\n3,", "card:0000000001,blocked:false", "card:0000000002,blocked:true", "card:0000000003")
	wantError(t, "person,Fob status\na,lost", `column "Fob status": the row has no tag to block`)
}

func TestAHeaderOfTwoRows(t *testing.T) {
	for _, header := range []string{
		"Card,Valid,,Status\n,From,Until,", "Card,Membership,,Status\n,Start,End,", "Fob,Dates,,Status\nCard,From,Until,",
		"Card,Valid,Paid,Status\nNumber,from,until,", "Members,,,Draft\nCard,From,Until,Status",
	} {
		wantRows(t, header+"\n0040856634,2026-03-01,2027-03-01,Lapsed", "card:0040856634,from:2026-03-01,until:2027-03-01,enabled:false")
	}
	for _, header := range []string{"Card,Suspended,\n,From,Until", "Member,Suspended,\nCard,From,Until"} {
		if got := readingsOf(parse(t, header+"\n1,2026-03-01,2027-03-01")); got != "card ignore! ignore!" {
			t.Errorf("%q: got %s", header, got)
		}
	}
	wantRows(t, "person,card,Status,\nann,,Active,paid", "person:ann,enabled:true")
}

func TestAHeadersZone(t *testing.T) {
	for columns, want := range map[string]string{ // an hour east of Greenwich
		"Start (UTC)\n1,2027-07-05 10:00": "2027-07-05 11:00", "start_date_utc\n1,2027-07-05 23:30": "2027-07-06 00:30",
		"From [GMT-5]\n1,2027-07-05 10:00": "2027-07-05 16:00", "Start (UTC)\n1,2027-07-05 10:00+01:00": "2027-07-05 10:00",
		"Start (UTC)\n1,2027-07-05": "2027-07-05", "from,from_time (UTC)\n1,2027-07-05,10:00": "2027-07-05 11:00",
		"from (UTC),from_time\n1,2027-07-05,10:00": "2027-07-05 11:00",
	} {
		if got := parse(t, "card,"+columns).Rows[0].from.String(); got != want {
			t.Errorf("%q: got %s, want %s", columns, got, want)
		}
	}
}

func TestADisagreementQuotesTheFile(t *testing.T) {
	wantError(t, "person,card,Archived,Status\na,1,,active\na,1,no,canceled",
		`row 3, column "Status": "canceled" disagrees with "active" in row 2`, "leave it out")
	wantError(t, "person,card,Expires\na,1,31 Jan 2027\na,2,1 Feb 2027", `"1 Feb 2027" disagrees with "31 Jan 2027"`)
}

func TestColumnsAreReadAsAsked(t *testing.T) {
	const file = "Chip-Kennung,Status,Dues,Side,name,name\n7,gold,2027-03-01,y,a,b\n"
	s, err := Parse([]byte(file), withColumns(map[string]string{
		"chip-kennung": "card", "Status": "ignore", "Dues": "until", "Side": "reader:12", "F": "label", "Gone": "ignore"}))
	if got, want := readingsOf(s), "card ignore until reader:12 name label"; err != nil || got != want {
		t.Fatalf("got %s, %v; want %s", got, err, want)
	}
	if r := s.Rows[0]; r.Card != "0000000007" || r.until.String() != "2027-03-01" || r.label.String() != "b" || !r.Opens(0) || fmt.Sprint(s.Doors) != "[{[12] true}]" {
		t.Errorf("got %+v and doors %v", r, s.Doors)
	}
	for cause, columns := range map[string]map[string]string{
		`no column "Duse"`: {"Duse": "until"}, "no way to read": {"Dues": "reader:255"}, "reader:ID": {"Dues": "reader"},
		"no column is read as tag numbers": {"A": "ignore"},
	} {
		if _, err := Parse([]byte("card,Dues\n"), withColumns(columns)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%v: got %v, want %q", columns, err, cause)
		}
	}
	if _, err := Parse([]byte("0040856634\n0707020912"), withColumns(map[string]string{"0040856634": "card"})); err == nil {
		t.Error("a tag was taken for a header")
	}
}

func TestARefusedFileStillShowsItsColumns(t *testing.T) {
	for file, want := range map[string]string{
		"card,Status\n1,gold": "card status", "Title\nKennung;Wer\n0040856634;a": "ignore ignore", "fob\n0040856634": "fob",
		"card,name,name": "card name name", "0040856634,a": "", "": "",
	} {
		if got := readingsOf(Inspect([]byte(file), site)); got != want {
			t.Errorf("%q: got %q, want %q", file, got, want)
		}
	}
}

func TestAnotherSitesReadersAreLeftOut(t *testing.T) {
	const file = "card,readers,barred,Front Door\n1,Their door,5,no"
	options := site
	options.ForeignReaders = true
	s, err := Parse([]byte(file), options)
	if got, want := readingsOf(s), "card ignore ignore withhold:5>reader:5"; err != nil || got != want {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
	options.Columns = map[string]string{"barred": "barred"}
	if s, err = Parse([]byte(file), options); err != nil || s.Rows[0].barred.String() != "5" {
		t.Errorf("asked for: got %+v, %v", s.Rows, err)
	}
}

func TestDoorsByName(t *testing.T) {
	wantRows(t, "card;doors\n1;front door, WORKSHOP, 12 5\n2;Door, north", "card:0000000001,readers:[5,7,12]", "card:0000000002,readers:[10]")
	wantError(t, "card,doors\n1,Gate", "readers 8 and 9")
	wantError(t, "card,doors\n1,Back Door", `"Back Door" is no reader`)
	wantError(t, "card,Workshop\n1,N\n2,Mondays", `row 3, column "Workshop"`, "neither")
	wantError(t, "card,Workshop\n1,✓\n2,x", "row 3", "a tick or a cross")
	var opens []bool
	for _, r := range parse(t, "person,card,Workshop\na,1,x\na,2,\nb,3,\nc,4,no").Rows {
		opens = append(opens, r.Opens(0))
	}
	if want := []bool{true, true, false, false}; !slices.Equal(opens, want) {
		t.Errorf("got %v, want %v", opens, want)
	}
}

func TestWhatDisables(t *testing.T) {
	const header = "card,Archived,Membership enabled,Membership status\n1,"
	for _, cells := range []string{"Yes,Yes,Active", "No,No,Active", "No,No,", "No,Yes,Pending - Upgrade", ",,Expired (2026)", ",,past_due", ",,Active: on hold"} {
		wantRows(t, header+cells, "card:0000000001,enabled:false")
	}
	wantRows(t, header+"No,Yes,Active.", "card:0000000001,enabled:true")
	wantRows(t, header+"No,,", "card:0000000001")
	wantError(t, header+",,Active - Trial", "not a known status")
	wantRows(t, "card,Banned\n1,yes", "card:0000000001,enabled:false")
	wantRows(t, "card,keeper_ban\n1,yes\n2,no", "card:0000000001,banned:true", "card:0000000002")
}

func TestTheStricterOfTwoDatesHolds(t *testing.T) {
	const file = "card,Paid until,Expiry\n1,2026-02-28,\n2,,2027-05-31\n3,2028-01-01,2027-05-31\n4,2027-05-31,2028-01-01\n5,,"
	wantRows(t, file, "card:0000000001,until:2026-02-28", "card:0000000002,until:2027-05-31",
		"card:0000000003,until:2027-05-31", "card:0000000004,until:2027-05-31", "card:0000000005,until:null")
	wantNote(t, file, `the earlier filled date holds: "Paid until", "Expiry"`, true)
	wantRows(t, "card,from,Start date\n1,2027-01-01,2027-02-01", "card:0000000001,from:2027-02-01")
}

func TestTimes(t *testing.T) {
	for cell, want := range map[string][2]string{ // as a first and as a last day, an hour east of Greenwich
		"2027-01-31 15:00": {"2027-01-31 15:00"}, "1/31/2027 3:05 PM": {"2027-01-31 15:05"}, "31 Jan 2027, 9 am": {"2027-01-31 09:00"},
		"1/31/2027 12:30 a.m.": {"2027-01-31 00:30"}, "46418.75": {"2027-01-31 18:00"}, "31.01.2027 15:00 Uhr": {"2027-01-31 15:00"},
		"Sun, 31 Jan 2027 08:00:00 GMT": {"2027-01-31 09:00"}, "2027-01-31T20:00:00-05:00": {"2027-02-01 02:00"},
		"2027-01-31T00:00:00Z": {"2027-01-31"}, "2027-01-31 23:59": {"2027-01-31 23:59", "2027-01-31"},
		"2027-01-31T23:00:00Z": {"2027-02-01", "2027-01-31"},
		"1801353600":           {"2027-01-31"}, "1,801,353,600": {"2027-01-31"}, "1801353600.0": {"2027-01-31"}, "1801350000": {"2027-01-31"}, "1801389600000": {"2027-01-31 11:00"},
	} {
		if want[1] == "" {
			want[1] = want[0]
		}
		got := [2]string{parse(t, "card;from\n1;"+cell).Rows[0].from.String(), parse(t, "card;until\n1;"+cell).Rows[0].until.String()}
		if got != want {
			t.Errorf("%s: got %q, want %q", cell, got, want)
		}
	}
	wantRows(t, "card,until,until_time\n1,2027-01-31,9:30:00 PM\n2,2027-01-31,",
		"card:0000000001,until:2027-01-31,until_time:21:30", "card:0000000002,until:2027-01-31,until_time:null")
	wantError(t, "card,until\n1,2027-01-31 25:00", "not a date and a time")
	wantError(t, "card,until_time\n1,09:00", "without a day")
	wantError(t, "card,from,until\n1,2027-01-31 15:00,2027-01-31 10:00", "before the first")
}

func TestOtherSystemsNumbers(t *testing.T) {
	for _, header := range []string{"rfid", "card", "uid"} {
		wantRows(t, header+"\n026f6c3a\n0b2d489\n12345678", "card:0040856634", "card:0011719817", "card:0305419896")
	}
	wantError(t, "card\n1234567a\n12345678\n23456789", "row 2", "not a card number")
	wantError(t, "rfid\n01026F6C3A\n00b2d489", "row 3", `"card_hex"`)
	wantRows(t, "rfid\n0A0000000F05\n01:02:6F:6C:3A:3A", "uid:0A0000000F", "uid:01026F6C3A")
	wantError(t, "rfid\n0A0000000F06", "checksum")

	for _, header := range []string{"Card,Facility code", "Number,Site Code", "CardNumber,CardBatch"} {
		wantError(t, header+"\n4711,12", "Wiegand")
	}
	wantRows(t, "card,batch\n0040856634,12", "card:0040856634")
	wantNote(t, "card\n1204711\n20365535", "Wiegand", true)
	wantNote(t, "card\n1204711\n20365536", "Wiegand", false)
	wantNote(t, "card\n0001204711", "Wiegand", false)
}

func TestAnExponentThatLostNoDigit(t *testing.T) {
	wantRows(t, "card;person\n4.0856634E+07;3E+00\n1,2345678e7;1.3E+01", "card:0040856634,person:3", "card:0012345678,person:13")
	wantError(t, "card\n4.085663E+07", "rounded")
	wantError(t, "uid\n1.234567891E+09", "rounded")
}

func TestFilesWithoutTags(t *testing.T) {
	wantRows(t, "Members\nMember ID,Plan,Status,Pays by\n7,Member,Active,Card\n8,,Lapsed,\nExported today", "person:7,enabled:true", "person:8,enabled:false")
	wantError(t, "name,status\nMember 7,active", "no header", `"person"`)
}

func TestARefusalNamesTheKindOfFile(t *testing.T) {
	for file, cause := range map[string]string{
		"{\n \"list\": []}": "this is JSON", byteOrderMark + `[{"uid":"01026F6C3A"}]`: "this is JSON",
		"\n<!doctype html><p>card,name": "a web page", "0012345678; 0023456789; 0034567890": "give each tag a row",
	} {
		wantError(t, file, cause)
	}
	wantRows(t, "[Card],[Name]\n1,a", "card:0000000001,name:a")
}

func TestARowsNumberDoesNotReadAsACount(t *testing.T) {
	wantNote(t, "person,card\nm1,", "A person but no tag: row 2.", true)
	wantNote(t, "person,card\nm1,\nm2,", "A person but no tag: rows 2, 3.", true)
}

func TestAnExportMayBeLargerThanOtherFiles(t *testing.T) {
	export := []byte(Export(slices.Values([]api.Person{})) + strings.Repeat("\n", MaxBytes))
	if err := CheckSize(export); err != nil {
		t.Error(err)
	}
	if CheckSize(append(export, make([]byte, MaxExportBytes-MaxBytes)...)) == nil {
		t.Error("an export has no limit")
	}
}
