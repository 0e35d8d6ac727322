package storage

import (
	"fmt"
	"slices"
	"testing"
	"time"
	_ "time/tzdata"
)

func foundSeqs(t *testing.T, s *Store, q Query) (seqs []uint64) {
	t.Helper()
	page, err := s.History(t.Context(), q)
	check(t, err)
	for _, e := range slices.Backward(page.Events) {
		seqs = append(seqs, e.Seq)
	}
	if page.Total != len(seqs) {
		t.Errorf("%+v: a total of %d for %d events", q, page.Total, len(seqs))
	}
	return seqs
}

func TestSearchFindsRemovedPeopleAndUnknownTags(t *testing.T) {
	t.Parallel()
	s := mustOpen(t, t.TempDir())
	var log []Event
	for i, e := range [][4]string{
		{"swipe", "01026F6C3A", "m042", "Member 42"},
		{"lift", "01026F6C3A", "m042", "Member 42"},
		{"swipe", "0100000001", "m420", "Member 420"},
		{"swipe", "0100ABCDEF", "", ""},
		{"swipe", "0100000002", "x", "Member Müller"},
		{"swipe", "0100000002", "x", "Keyholder"},
		{"boot", "", "", ""},
	} {
		log = append(log, Event{Seq: uint64(i + 1), Time: epoch, DID: 5, Type: e[0], UID: e[1], Person: e[2], Payload: fmt.Appendf(nil, `{"person_name":%q}`, e[3])})
	}
	writePartlyIndexed(t, s, log)
	for q, want := range map[Query][]uint64{
		{Search: "member 42"}:                 {1, 2},
		{Search: "42", Without: "lift"}:       {1},
		{Search: "member 4", Type: "swipe"}:   {1, 3},
		{Search: "muller member", DID: 5}:     {5, 6},
		{Search: "keyh"}:                      {5, 6},
		{Search: "0011259375 171,52719"}:      {4},
		{Search: "4"}:                         {1, 2, 3},
		{Search: "member 42", Person: "m420"}: nil,
		{Search: "no one"}:                    nil,
		{Search: " ", Without: "swipe"}:       {2, 7},
	} {
		if got := foundSeqs(t, s, q); !slices.Equal(got, want) {
			t.Errorf("%+v: got %v, want %v", q, got, want)
		}
	}
}

// The log crosses a change to summer time, which moves Lord Howe by half an hour.
func TestHoursAreThoseOfTheZone(t *testing.T) {
	t.Parallel()
	s := mustOpen(t, t.TempDir())
	var log []Event
	for i := range 500 {
		at := time.Date(2027, 10, 1, 0, 13*i, 0, 0, time.UTC)
		log = append(log, Event{Seq: uint64(i + 1), Time: at, Type: "swipe", Granted: new(true), Payload: []byte(`{}`)})
	}
	writePartlyIndexed(t, s, log)
	for _, name := range []string{"UTC", "Asia/Kolkata", "Australia/Adelaide", "Australia/Lord_Howe", "America/St_Johns"} {
		zone, err := time.LoadLocation(name)
		check(t, err)
		hours := map[int64]int{}
		for _, e := range log {
			hours[e.Time.Add(-time.Duration(e.Time.In(zone).Minute())*time.Minute).Unix()]++
		}
		counts, err := s.SwipeCounts(t.Context(), Query{Zone: zone})
		check(t, err)
		for _, count := range counts {
			if count.Granted != hours[count.Hour.Unix()] || len(counts) != len(hours) {
				t.Fatalf("%s: %d swipes from %v, want %d", name, count.Granted, count.Hour.In(zone), hours[count.Hour.Unix()])
			}
		}
		for _, part := range []DayPart{{9 * 60, 9*60 + 30}, {22 * 60, 6 * 60}, {23 * 60, 0}, {0, 60}} {
			var want []uint64
			for _, e := range log {
				hour, minute, _ := e.Time.In(zone).Clock()
				if (hour*60+minute-part.From+1440)%1440 < (part.Until-part.From+1440)%1440 {
					want = append(want, e.Seq)
				}
			}
			if got := foundSeqs(t, s, Query{Zone: zone, DayPart: part, Limit: 1000}); !slices.Equal(got, want) {
				t.Errorf("%s, %v: got %v, want %v", name, part, got, want)
			}
		}
	}
}
