package storage

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

// busyYear is an event of a site with 8 readers and 500 people, one of whom makes a tenth of
// the swipes. Every 2,500 events the gateway starts with its clock at 1970.
func busyYear(r *rand.Rand, seq uint64) Event {
	e := Event{
		Seq: seq, Time: epoch.Add(time.Duration(seq) * 31 * time.Second), DID: pick(r, 1, 1, 1, 1, 1, 1, 1, 2, 3, 4, 5, 6, 7, 8),
		Type: pick(r, "swipe", "swipe", "swipe", "lift", "lift", "lift", "door", "door", "pin", "pin"),
	}
	if seq%2500 < 3 {
		e.Time = time.Unix(int64(seq%2500), 0)
	}
	if seq%100_000 == 50 {
		e.DID, e.Type = 9, api.EventAlarm
	}
	size := 170
	if e.Type == api.EventSwipe || e.Type == api.EventLift {
		who := r.IntN(500) * min(r.IntN(10), 1)
		e.UID, e.Person, size = fmt.Sprintf("%010X", who), fmt.Sprint("member-", who), 300
	}
	if e.Type == api.EventSwipe {
		e.Granted = new(r.IntN(20) > 0)
	}
	e.Payload = fmt.Appendf(nil, `"%*d"`, size, seq)
	return e
}

func BenchmarkMillionEvents(b *testing.B) {
	dir, r, seq := b.TempDir(), rand.New(rand.NewPCG(1, 2)), uint64(0)
	s := mustOpen(b, dir)
	write := func(b *testing.B, n int) {
		events := make([]Event, n)
		for i := range events {
			seq++
			events[i] = busyYear(r, seq)
		}
		check(b, s.Write(nil, events))
	}
	for range 100 {
		write(b, 10_000)
		check(b, s.IndexAll())
	}
	write(b, indexBatch-1) // the most that a search has to scan, but in a flood
	b.Run("open", func(b *testing.B) {
		for b.Loop() {
			check(b, s.Close())
			var err error
			s, err = Open(dir)
			check(b, err)
		}
		info, err := os.Stat(s.path)
		check(b, err)
		b.ReportMetric(float64(info.Size())/1e6, "MB")
	})
	defer func() { check(b, s.Close()) }()

	b.Run("last granted of 100 people", func(b *testing.B) {
		var people, uids []string
		for who := range 100 {
			people, uids = append(people, fmt.Sprint("member-", who)), append(uids, fmt.Sprintf("%010X", who))
		}
		for b.Loop() {
			_, _, err := s.LastGranted(b.Context(), people, uids)
			check(b, err)
		}
	})

	march, busiest := epoch.AddDate(0, 2, 0), "member-0"
	for _, c := range []struct {
		name string
		Query
	}{
		{"all", Query{}},
		{"deep page", Query{Before: 1000}},
		{"reader", Query{DID: 1}},
		{"rare reader", Query{DID: 9}},
		{"rare type", Query{Type: "alarm"}},
		{"reader and type", Query{DID: 2, Type: "swipe"}},
		{"reader and absent type", Query{DID: 1, Type: "alarm"}},
		{"refused", Query{Granted: new(false)}},
		{"refused at a reader", Query{DID: 2, Granted: new(false)}},
		{"granted at a reader", Query{DID: 2, Granted: new(true)}},
		{"granted at a rare reader", Query{DID: 9, Granted: new(true)}},
		{"tag", Query{UID: "0000000007"}},
		{"absent tag", Query{UID: "FFFFFFFFFF"}},
		{"person at a reader", Query{Person: "member-7", DID: 2, Type: "swipe"}},
		{"busiest person", Query{Person: busiest}},
		{"busiest person refused at a reader", Query{Person: busiest, DID: 2, Granted: new(false)}},
		{"busiest person and absent type", Query{Person: busiest, Type: "pin"}},
		{"old day", Query{Since: march, Until: march.AddDate(0, 0, 1)}},
		{"old month at a reader", Query{DID: 2, Since: march, Until: march.AddDate(0, 1, 0)}},
		{"refused until March", Query{Granted: new(false), Until: march}},
		{"until March", Query{Until: march}},
		{"since March", Query{Since: march}},
		{"wrong clock", Query{Until: epoch}},
		{"typed name", Query{Search: "member-7"}},
		{"typed name of many", Query{Search: "memb"}},
		{"typed number", Query{Search: "0000000007"}},
		{"nights", Query{DayPart: DayPart{22 * 60, 6 * 60}}},
		{"without lifts", Query{Without: "lift"}},
	} {
		b.Run("history/"+c.name, func(b *testing.B) {
			for b.Loop() {
				page, err := s.History(b.Context(), c.Query)
				check(b, err)
				b.ReportMetric(float64(page.Total), "total")
			}
		})
	}
	for name, q := range map[string]Query{"week": {Since: march, Until: march.AddDate(0, 0, 7)}, "year": {}} {
		b.Run("counts/"+name, func(b *testing.B) {
			for b.Loop() {
				_, err := s.SwipeCounts(b.Context(), q)
				check(b, err)
			}
		})
	}
	b.Run("write one", func(b *testing.B) {
		for b.Loop() {
			write(b, 1)
		}
	})
	b.Run("backup", func(b *testing.B) {
		path := filepath.Join(b.TempDir(), "copy")
		for b.Loop() {
			check(b, s.Backup(b.Context(), path))
		}
	})
}

func BenchmarkImport(b *testing.B) {
	r := rand.New(rand.NewPCG(1, 2))
	puts := make([]Put, 300_000)
	for i := range puts {
		puts[i] = Put{pick(r, Tags, People), fmt.Sprintf("%010X", r.Uint32()), fmt.Appendf(nil, `"%100d"`, i)}
	}
	dir := b.TempDir()
	b.Run("write", func(b *testing.B) {
		for b.Loop() {
			check(b, os.RemoveAll(dir))
			s := mustOpen(b, dir)
			check(b, s.Write(puts, nil))
			check(b, s.Close())
		}
	})
	b.Run("open", func(b *testing.B) {
		for b.Loop() {
			check(b, mustOpen(b, dir).Close())
		}
	})
}
