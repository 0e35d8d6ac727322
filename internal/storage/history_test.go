package storage

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

const worksDoor1 = `{"door":1}`

// jumpyLog has gaps in its numbers, and a clock that jumps both ways.
func jumpyLog(r *rand.Rand, n int) (events []Event) {
	seq, now := uint64(0), epoch
	for range n {
		seq, now = seq+1, now.Add(time.Duration(r.IntN(600_000))*time.Millisecond)
		if r.IntN(200) == 0 {
			seq += r.Uint64N(3000)
			now = pick(r, time.Unix(-7200, 0).UTC(), epoch, now.AddDate(0, 0, 3), now.AddDate(0, 0, -3))
		}
		e := Event{Seq: seq, Time: now, DID: pick(r, 0, 1, 1, 1, 1, 2), Type: pick(r, "swipe", "swipe", "swipe", "pin"), Payload: []byte(`{}`)}
		if e.Type == api.EventSwipe {
			e.UID, e.Person = pick(r, "A", "A", "A", "B"), pick(r, "", "p", "p", "p")
			e.Granted = pick(r, nil, new(true), new(true), new(true), new(false))
			if e.DID == 2 && r.IntN(2) == 0 {
				e.Payload = []byte(worksDoor1)
			}
		}
		events = append(events, e)
	}
	return events
}

func (q Query) selects(e Event) bool {
	return (q.DID == 0 || q.DID == e.DID || q.DID == 1 && string(e.Payload) == worksDoor1) && (q.Type == "" || q.Type == e.Type) &&
		(q.UID == "" || q.UID == e.UID) && (q.Person == "" || q.Person == e.Person) &&
		(q.Granted == nil || e.Granted != nil && *q.Granted == *e.Granted) &&
		(q.Since.IsZero() || !e.Time.Before(q.Since)) && (q.Until.IsZero() || e.Time.Before(q.Until))
}

func TestSearchesAgreeWithAPlainScan(t *testing.T) {
	t.Parallel()
	r := rand.New(rand.NewPCG(1, 2))
	s, log := mustOpen(t, t.TempDir()), jumpyLog(r, 5000)
	for batch := range slices.Chunk(log, 333) {
		if batch[0].Seq < log[4000].Seq {
			check(t, s.IndexAll())
		}
		check(t, s.Write(nil, batch))
	}
	compare := func() {
		q := Query{
			DID: pick(r, 0, 0, 1, 1, 2, 9), Type: pick(r, "", "", "swipe", "pin"), UID: pick(r, "", "", "A", "B"),
			Person: pick(r, "", "", "p"), Granted: pick(r, nil, nil, new(true), new(false)),
			Since: pick(r, time.Time{}, pick(r, log...).Time), Until: pick(r, time.Time{}, pick(r, log...).Time),
			Before: pick(r, 0, 0, 1, pick(r, log...).Seq, pick(r, log...).Seq), Limit: pick(r, 1, 50),
		}
		var want Page
		hours := map[time.Time][3]int{}
		for _, e := range slices.Backward(log) {
			if !q.selects(e) {
				continue
			}
			want.Total++
			if q.Before == 0 || e.Seq < q.Before {
				if want.More = len(want.Events) == q.Limit; !want.More {
					want.Events = append(want.Events, e)
				}
			}
			if e.Type == api.EventSwipe {
				counts := hours[e.Time.Truncate(time.Hour)]
				switch {
				case e.Granted == nil:
					counts[2]++
				case *e.Granted:
					counts[0]++
				default:
					counts[1]++
				}
				hours[e.Time.Truncate(time.Hour)] = counts
			}
		}
		got, err := s.History(t.Context(), q)
		check(t, err)
		equal(t, fmt.Sprintf("%+v", q), got, want)

		counts, err := s.SwipeCounts(t.Context(), q)
		check(t, err)
		equal(t, "hours", len(counts), len(hours))
		for i, c := range counts {
			equal(t, c.Hour.String(), [3]int{c.Granted, c.Refused, c.Undecided}, hours[c.Hour.Time])
			equal(t, "rising", i == 0 || c.Hour.After(counts[i-1].Hour.Time), true)
		}
	}
	for range 150 {
		compare()
	}
	removed, err := s.Prune(time.Time{}, 3000)
	check(t, err)
	equal(t, "removed", removed, 2000)
	log, err = s.Events(0, math.MaxUint64, 5000)
	check(t, err)
	for range 50 {
		compare()
	}
}

func TestTotalIsCapped(t *testing.T) {
	t.Parallel()
	s := mustOpen(t, t.TempDir())
	for _, events := range [][]Event{swipes(1, maxTotal), swipes(maxTotal+1, maxTotal+1)} {
		check(t, s.Write(nil, events))
		page, err := s.History(t.Context(), Query{})
		check(t, err)
		equal(t, "page", []any{len(page.Events), page.Total, page.Capped}, []any{defaultLimit, maxTotal, len(events) == 1})
	}
}

func TestPrune(t *testing.T) {
	// Each letter is an event: old, recent, stamped in the future, or a recent pin, antenna or boot event.
	for _, c := range []struct {
		log    string
		byAge  bool
		cap    int
		remain []uint64
	}{
		{"oorr", true, 0, []uint64{3, 4}},
		{"ororo", true, 0, []uint64{2, 3, 4, 5}},
		{"forfo", true, 0, []uint64{1, 3, 4, 5}},
		{"ooo", true, 0, nil},
		{"oorr", false, 4, []uint64{1, 2, 3, 4}},
		{"rprpp", false, 3, []uint64{1, 3, 5}},
		{"rprrp", false, 2, []uint64{3, 4}},
		{"rbarp", false, 2, []uint64{1, 4}},
		{"oorpr", true, 2, []uint64{3, 5}},
	} {
		dir := t.TempDir()
		s := mustOpen(t, dir)
		events := swipes(1, uint64(len(c.log)))
		for i, kind := range c.log {
			switch kind {
			case 'o':
				events[i].Time = time.Unix(0, 0)
			case 'f':
				events[i].Time = time.Now().AddDate(50, 0, 0)
			case 'p':
				events[i].Type = api.EventPin
			case 'a':
				events[i].Type = api.EventRF
			case 'b':
				events[i].Type = api.EventBoot
			}
		}
		check(t, s.Write(nil, events))
		revision, _ := s.Revision()
		var before time.Time
		if c.byAge {
			before = epoch
		}
		for _, want := range []int{len(c.log) - len(c.remain), 0} {
			removed, err := s.Prune(before, c.cap)
			check(t, err)
			equal(t, c.log+": removed", removed, want)
		}
		check(t, s.Close())

		s = mustOpen(t, dir)
		left, err := s.Events(0, 100, 100)
		check(t, err)
		var remain []uint64
		for _, e := range left {
			remain = append(remain, e.Seq)
		}
		equal(t, c.log, remain, c.remain)
		equal(t, "last", lastSeq(t, s), uint64(len(c.log)))
		after, _ := s.Revision()
		equal(t, "revision", after, revision)
	}
}

func TestPruneByAgeAcrossBlocks(t *testing.T) {
	s, log := mustOpen(t, t.TempDir()), swipes(1, 2500)
	check(t, s.Write(nil, log))
	removed, err := s.Prune(log[2200].Time, MaxEvents)
	check(t, err)
	equal(t, "removed", removed, 2200)
	left, err := s.Events(0, 2500, 2500)
	check(t, err)
	equal(t, "left", left, log[2200:])
}
