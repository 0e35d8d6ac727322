package sheet

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

var awkward = []string{"", "a", "Member 42", "007", "42", "123456789012", "=", "+", "-", "@", "'", `"`, " ", "\t", "\r", "\n", ",", ";", "|",
	"é", "e\u0301", "\u00A0", "\u200B", "\uFEFF", "\x00", "\x1A", "🐝", "Total", "Report", "uid", "TRUE", "1E5", "1.02E+09", "#N/A", "Mar 5", `="1"`}

func randomText(r *rand.Rand) (text string) {
	for range r.IntN(5) {
		text += awkward[r.IntN(len(awkward))]
	}
	return text
}

func randomPeople(r *rand.Rand) (people []api.Person) {
	keys := map[string]bool{"": true}
	for range 8 {
		p := api.Person{Person: randomText(r), Name: randomText(r), Readers: []int{5, 120, 7}[:r.IntN(4)],
			From: []string{"", "2027-01-02"}[r.IntN(2)], Until: []string{"", "9999-12-31"}[r.IntN(2)], Enabled: r.IntN(2) == 0, Priority: r.IntN(2) == 0}
		p.Banned = r.IntN(4) == 0
		if r.IntN(8) == 0 {
			p.Source = randomText(r)
		}
		if p.From != "" && p.Until != "" && r.IntN(4) == 0 {
			p.FromTime, p.UntilTime = []string{"", "00:01", "15:00"}[r.IntN(3)], []string{"", "10:00", "23:59"}[r.IntN(3)]
		}
		for group := range strings.FieldsFuncSeq(randomText(r), isListSeparator) {
			if group = strings.TrimSpace(group); group != "" && !slices.Contains(p.Groups, group) {
				p.Groups = append(p.Groups, group)
			}
		}
		for range r.IntN(3) {
			t := api.Tag{Label: randomText(r), Blocked: r.IntN(2) == 0, Barred: [][]int{nil, {254, 1}}[r.IntN(2)]}
			card := r.Uint32()
			if t.Card = fmt.Sprintf("%010d", card); r.IntN(2) == 0 {
				t.UID = fmt.Sprintf("%02X%08X", r.IntN(256), card)
			}
			p.Tags = append(p.Tags, t)
		}
		if !keys[p.Person] {
			keys[p.Person] = true
			people = append(people, p)
		}
	}
	return people
}

func peopleOf(s Sheet) (people []api.Person) {
	for _, row := range s.Rows {
		r := s.Change(&row)
		if len(people) == 0 || people[len(people)-1].Person != r.Person {
			people = append(people, api.Person{Person: r.Person, Name: r.Name.Value, Readers: r.Readers.Value, Groups: r.Groups.Value,
				From: r.From.Value, Until: r.Until.Value, Enabled: r.Enabled.Value, Priority: r.Priority.Value,
				Banned: r.Banned.Value, FromTime: r.FromTime.Value, UntilTime: r.UntilTime.Value, Source: r.Source.Value})
		}
		if p := &people[len(people)-1]; r.TagNumber != (api.TagNumber{}) {
			p.Tags = append(p.Tags, api.Tag{TagNumber: r.TagNumber, Label: r.Label.Value, Blocked: r.Blocked.Value, Barred: r.Barred.Value})
		}
	}
	return people
}

func TestExportComesBackUnchanged(t *testing.T) {
	for seed := range uint64(500) {
		want := randomPeople(rand.New(rand.NewPCG(seed, 0)))
		file := Export(slices.Values(want))
		for _, p := range want {
			for i := range p.Tags {
				if p.Tags[i].UID != "" {
					p.Tags[i].Card = ""
				}
			}
		}
		if got := peopleOf(parse(t, file)); !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d:\n got %#v\nwant %#v", seed, got, want)
		}
		for _, separator := range ",;\t" {
			wantNoFormula(t, file, separator)
		}
	}
}

func wantNoFormula(t *testing.T, file string, separator rune) {
	t.Helper()
	r := csv.NewReader(strings.NewReader(file))
	r.Comma, r.FieldsPerRecord, r.LazyQuotes = separator, -1, true
	rows, err := r.ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, cell := range slices.Concat(rows...) {
		if strings.IndexAny(cell, "=+-@\t\r") == 0 {
			t.Fatalf("split at %q, a spreadsheet would run %q", separator, cell)
		}
	}
}

func TestExport(t *testing.T) {
	got := Export(slices.Values([]api.Person{
		{Person: "007", Name: "=1+1", Readers: []int{5, 7}, Groups: []string{"a", "b"}, Until: "2027-06-30", Enabled: true,
			Tags: []api.Tag{{TagNumber: api.TagNumber{UID: "01026F6C3A", Card: "0040856634"}, Label: "blue, spare", Blocked: true}}},
		{Person: "42", Name: "Member 42", Banned: true},
	}))
	want := "\uFEFFperson,name,uid,card,label,blocked,barred,readers,groups,from,until,enabled,priority,keeper_ban\r\n" +
		"'007,'=1+1,01:02:6F:6C:3A,0040856634,\"blue, spare\",yes,,5|7,a|b,,2027-06-30,yes,no,no\r\n42,Member 42,,,,,,,,,,no,no,yes\r\n"
	if got != want {
		t.Errorf("got %q\nwant %q", got, want)
	}
}

func TestHistory(t *testing.T) {
	const id = "0193f8a2-0000-7000-8000-000000000001"
	at := api.Time{Time: time.Date(2027, 1, 4, 8, 15, 2, 114e6, time.UTC)}
	events := slices.Values([]api.Event{
		{Type: api.EventSwipe, ID: id, Time: at, DID: new(5), ReaderName: "@door", Person: "007", PersonName: "=1+1", Stored: new(true),
			TagNumber: api.TagNumber{UID: "01026F6C3A", Card: "0040856634"}, Granted: api.Some(false), Reason: api.ReasonBlocked},
		{Type: api.EventPin, ID: "-1", Time: at, Pin: 2, Value: new(0)},
		{Type: api.EventStatus, Time: at, Online: new(false)},
		{Type: api.EventSession, Time: at, By: "=me", Started: &at, DurationS: new(int64(84)), Estimated: true},
	})
	var got strings.Builder
	if err := History(&got, events, time.FixedZone("", 3600)); err != nil {
		t.Fatal(err)
	}
	want := byteOrderMark + historyHeader +
		"2027-01-04 09:15:02,5,'@door,swipe,'007,'=1+1,01:02:6F:6C:3A,0040856634,no,blocked,yes,,,,,,,,,,," + id + ",2027-01-04T08:15:02.114Z,,,,,,,,,,\r\n" +
		"2027-01-04 09:15:02,,,pin,,,,,,,,,,,2,0,,,,,,'-1,2027-01-04T08:15:02.114Z,,,,,,,,,,\r\n" +
		"2027-01-04 09:15:02,,,status,,,,,,,,,,,,,,,,,,,2027-01-04T08:15:02.114Z,no,,,,,,,,,\r\n" +
		"2027-01-04 09:15:02,,,session,,,,,,,,,,,,,,,,,,,2027-01-04T08:15:02.114Z,,'=me,,2027-01-04 09:15:02,84,yes,,,,\r\n"
	if got.String() != want {
		t.Errorf("got %q\nwant %q", got.String(), want)
	}
	r, w := io.Pipe()
	r.Close()
	if err := History(w, events, time.UTC); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("to a closed pipe: got %v", err)
	}
}

func BenchmarkParse100000(b *testing.B) {
	export := Export(func(yield func(api.Person) bool) {
		for i := 1; i <= 100_000; i++ {
			number := api.TagNumber{UID: fmt.Sprintf("01%08X", i), Card: fmt.Sprintf("%010d", i)}
			if !yield(api.Person{Person: fmt.Sprint("m", i), Name: fmt.Sprint("Member ", i), Readers: []int{5, 7},
				Groups: []string{"members"}, Until: "2027-06-30", Enabled: true, Tags: []api.Tag{{TagNumber: number}}}) {
				return
			}
		}
	})
	for name, file := range map[string]string{"export": export, "local dates": strings.ReplaceAll(export, "2027-06-30", "6/30/2027 11:59 PM")} {
		b.Run(name, func(b *testing.B) {
			data := []byte(file)
			b.ReportAllocs()
			for b.Loop() {
				if _, err := Parse(data, site); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func TestSessionsSayWhichEndIsEstimated(t *testing.T) {
	at := api.Time{Time: time.Date(2027, 1, 4, 8, 15, 2, 0, time.UTC)}
	var got strings.Builder
	if err := Sessions(&got, slices.Values([]api.Session{{Started: at, Estimated: true}, {Started: at}}), time.UTC); err != nil {
		t.Fatal(err)
	}
	const row = "0,,,,2027-01-04 08:15:02,,,,2027-01-04T08:15:02.000Z,"
	if want := ",started_utc,estimated\r\n" + row + "yes\r\n" + row + "\r\n"; !strings.HasSuffix(got.String(), want) {
		t.Errorf("got %q", got.String())
	}
}
