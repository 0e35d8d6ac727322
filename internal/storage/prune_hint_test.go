package storage

import (
	"errors"
	"math/rand/v2"
	"testing"
	"time"
)

func TestAPruneWithNothingToDoReadsNothing(t *testing.T) {
	s, now := mustOpen(t, t.TempDir()), time.Now()
	_, err := s.Prune(now.Add(-time.Hour), 2)
	check(t, err)
	check(t, s.Write(nil, []Event{{Seq: 1, Time: now, Type: "swipe"}}))
	check(t, s.Close()) // so that a read fails
	if _, err := s.Prune(now.Add(-time.Minute), 2); err != nil {
		t.Errorf("with nothing due: %v", err)
	}
	if _, err := s.Prune(now.Add(time.Minute), 2); !errors.Is(err, errClosed) {
		t.Errorf("with an event due: %v", err)
	}
}

func TestTheOutlookPutsOffNoRemoval(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	wary, plain := mustOpen(t, t.TempDir()), mustOpen(t, t.TempDir())
	defer func() { check(t, errors.Join(wary.Close(), plain.Close())) }()
	day, seq, total := time.Now().AddDate(-1, 0, 0), uint64(0), 0
	for step := range 300 {
		day = day.AddDate(0, 0, r.IntN(2))
		var events []Event
		for range r.IntN(2) * r.IntN(6) {
			seq++
			stamp := pick(r, day, day, day, day, time.Unix(0, 0), day.AddDate(5, 0, 0))
			events = append(events, Event{Seq: seq, Time: stamp, Type: pick(r, "swipe", "pin")})
		}
		check(t, errors.Join(wary.Write(nil, events), plain.Write(nil, events)))

		before := pick(r, day.AddDate(0, 0, -3), day.AddDate(0, 0, -3), time.Time{})
		got, err := wary.Prune(before, 30)
		check(t, err)
		plain.pruneHint.known = false
		want, err := plain.Prune(before, 30)
		check(t, err)
		if total += want; got != want {
			t.Fatalf("step %d removed %d, want %d", step, got, want)
		}
	}
	if total < 100 {
		t.Errorf("only %d were removed in all", total)
	}
}
