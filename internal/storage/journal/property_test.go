package journal

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

var seeds = flag.Uint64("seeds", 60, "how many seeds each property test tries")

func TestRangesAreASet(t *testing.T) {
	for seed := range *seeds {
		random, model := rand.New(rand.NewPCG(seed, 0)), map[uint64]bool{}
		var set ranges
		for range 200 {
			first := 1 + random.Uint64N(40)
			if random.IntN(4) > 0 {
				set.add(first)
				model[first] = true
			} else {
				last, before := first+random.Uint64N(8), len(model)
				maps.DeleteFunc(model, func(n uint64, _ bool) bool { return n >= first && n <= last })
				if got := set.remove(first, last); got != uint64(before-len(model)) {
					t.Fatalf("seed %d: removed %d, want %d", seed, got, before-len(model))
				}
			}
			var members []uint64
			for _, pair := range set {
				for n := pair[0]; n <= pair[1]; n++ {
					members = append(members, n)
				}
			}
			if want := slices.Sorted(maps.Keys(model)); !slices.Equal(members, want) || !set.valid() || set.count() != uint64(len(want)) {
				t.Fatalf("seed %d: %v, want %v", seed, set, want)
			}
		}
	}
}

// run is a journal among faults, with what a broker has seen of it.
type run struct {
	*rig
	random *rand.Rand

	born      map[int]time.Time
	wellSince time.Time // when the disk last came right; zero while it fails
	excused   map[int]bool
	sent      map[int]bool
	acked     map[int]bool
	inFlight  []api.Delivery
	lastFresh int
	lastLate  int // on this connection
}

func TestFaultsLoseNothingAndRepeatNothingAsFresh(t *testing.T) {
	for seed := range *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			bubble(t, func(journal *rig) {
				r := &run{
					rig: journal, random: rand.New(rand.NewPCG(seed, 0)), wellSince: time.Now().Add(-time.Hour),
					born: map[int]time.Time{}, excused: map[int]bool{}, sent: map[int]bool{}, acked: map[int]bool{},
				}
				for range 150 {
					r.step()
				}
				r.finish()
			})
		})
	}
}

func (r *run) step() {
	switch n := r.random.IntN(100); {
	case n < 25:
		for range 1 + r.random.IntN(12) {
			r.append(1)
			r.born[r.appended] = time.Now()
		}
	case n < 50:
		for i := r.random.IntN(40); i > 0 && r.deliver(20*time.Millisecond); i-- {
		}
	case n < 65:
		r.random.Shuffle(len(r.inFlight), func(a, b int) { r.inFlight[a], r.inFlight[b] = r.inFlight[b], r.inFlight[a] })
		r.acknowledge(r.random.IntN(len(r.inFlight) + 1))
	case n < 80:
		pass(time.Duration(r.random.IntN(120)) * time.Millisecond)
	case n < 85:
		pass(time.Duration(r.random.IntN(12)) * time.Second)
	case n < 91:
		r.reconnect()
	case n < 96:
		r.changeDisk()
	default:
		r.crash()
	}
}

func (r *run) deliver(wait time.Duration) bool {
	next, ok := r.next(wait)
	if !ok {
		return false
	}
	n, last := number(next.Payload), &r.lastLate
	if !next.Late {
		if last = &r.lastFresh; r.sent[n] || time.Since(r.born[n]) > lateAfter {
			r.t.Fatalf("event %d is fresh after %v; sent before: %v", n, time.Since(r.born[n]), r.sent[n])
		}
	}
	if n <= *last {
		r.t.Fatalf("event %d follows %d; late: %v", n, *last, next.Late)
	}
	*last, r.sent[n], r.inFlight = n, true, append(r.inFlight, next)
	return true
}

func (r *run) acknowledge(n int) {
	for _, sent := range r.inFlight[:n] {
		r.Ack(sent.Seq)
		r.acked[number(sent.Payload)] = true
	}
	r.inFlight = r.inFlight[n:]
}

func (r *run) reconnect() {
	r.inFlight, r.lastLate = nil, 0
	r.Rewind()
}

func (r *run) changeDisk() {
	f := faults{writeTime: time.Duration(r.random.IntN(50)) * time.Millisecond, readTime: time.Duration(r.random.IntN(300)) * time.Millisecond}
	if r.random.IntN(4) == 0 {
		f.read = errDisk
	}
	if r.random.IntN(3) == 0 {
		f.write, r.wellSince = errDisk, time.Time{}
	} else if r.wellSince.IsZero() {
		r.wellSince = time.Now()
	}
	r.disk.set(f)
}

func (r *run) stored() map[int]bool {
	stored := map[int]bool{}
	for _, row := range r.disk.snapshot().events {
		stored[number(row.Payload)] = true
	}
	return stored
}

// crash may lose only the last 100 ms, and what a failing disk has not taken.
func (r *run) crash() {
	well := !r.wellSince.IsZero() && time.Since(r.wellSince) > retryTime+time.Second
	killed := time.Now()
	r.kill()
	stored := r.stored()
	for n, born := range r.born {
		if !stored[n] && !r.excused[n] {
			if r.excused[n] = true; well && killed.Sub(born) > 100*time.Millisecond {
				r.t.Fatalf("event %d was not on disk after %v", n, killed.Sub(born))
			}
		}
	}
	r.wellSince = time.Now().Add(-time.Hour)
	r.reconnect()
}

func (r *run) finish() {
	r.disk.set(faults{})
	for r.acknowledge(len(r.inFlight)); r.deliver(5 * time.Second); {
		r.acknowledge(1)
	}
	stored := r.stored()
	for n := range r.born {
		if !r.excused[n] && (!r.acked[n] || !stored[n]) {
			r.t.Fatalf("event %d: acknowledged %v, stored %v", n, r.acked[n], stored[n])
		}
	}
	r.expectStats(Stats{})
	r.kill()
	r.expect(r.drain())
}
