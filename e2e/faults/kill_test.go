//go:build e2e && linux

package faults

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/e2e/rig"
)

const promise = 100 * time.Millisecond

// A busy machine can hold any process up, so here a tenth of the kills may miss the promised time.
// BenchmarkKills reports the worst, and the journal's own tests check the promise in fake time.
func TestKilledAtAHundredMoments(t *testing.T) {
	var mu sync.Mutex
	var losses []time.Duration
	t.Run("seeds", func(t *testing.T) {
		for seed := range uint64(4) {
			t.Run(fmt.Sprint(seed), func(t *testing.T) {
				t.Parallel()
				more := kills(t, seed, 25)
				mu.Lock()
				defer mu.Unlock()
				losses = append(losses, more...)
			})
		}
	})
	if len(losses) == 0 {
		t.Skip("no seed has run")
	}
	slices.Sort(losses)
	t.Logf("the oldest swipe that a kill lost: %v in the median, %v at worst", losses[len(losses)/2], slices.Max(losses))
	if usual := losses[len(losses)*9/10]; usual > promise {
		t.Errorf("a tenth of the kills lost a swipe that was %v old or more", usual)
	}
}

func BenchmarkKills(b *testing.B) {
	var worst time.Duration
	for seed := uint64(0); b.Loop(); seed++ {
		worst = max(worst, slices.Max(kills(b, seed, 100)))
	}
	b.ReportMetric(worst.Seconds()*1000, "ms-oldest-lost")
}

// kills kills a gateway again and again under a stream. For each kill it returns how long before it
// the oldest swipe that is not on disk had left the reader.
func kills(t testing.TB, seed uint64, count int) (losses []time.Duration) {
	type life struct {
		first, last int
		ended       time.Time
	}
	random := rand.New(rand.NewPCG(seed, 0))
	s := rig.NewSite(t, fastReader(), noLifts, "REDBEE_MODE=bpan")
	brokers := []string{s.Broker.Setting(), rig.NewBroker(t).Setting()} // the second is never started
	in := &stream{t: t, readers: s.Readers}
	var lives []life
	for range count {
		s.Settings = append(s.Settings, brokers[random.IntN(2)])
		if random.IntN(4) == 0 {
			starting := rig.StartProcess(t, rig.Command(t, s.Settings))
			<-time.After(time.Duration(random.IntN(40)) * time.Millisecond)
			starting.Kill()
		}
		s.Start()
		s.WaitOnline(5)
		first, stop := in.sent()+1, in.flow()
		<-time.After(time.Duration(20+random.IntN(500)) * time.Millisecond)
		stop()
		lives = append(lives, life{first, in.sent(), time.Now()})
		s.Kill()
	}
	s.Settings = append(s.Settings, brokers[0])
	s.Up(5)
	s.WaitMetric(backlog, 0)
	s.Sub.Sync()
	rig.Equal(t, "problems", s.Problems(), "")
	rig.Equal(t, "files set aside", len(setAside(t, s.Gateway)), 0)

	stored, received := history(t, s.Gateway), distinct(t, s.Sub.Messages(onEither))
	var unbroken []int
	for _, l := range lives {
		n := l.first
		for ; n <= l.last && slices.Contains(stored, n); n++ {
			unbroken = append(unbroken, n)
		}
		if losses = append(losses, 0); n <= l.last {
			losses[len(losses)-1] = l.ended.Sub(in.sentAt[n-1])
		}
	}
	sameCards(t, "the history, which may lack only the end of each life", stored, unbroken)
	t.Logf("%d in, %d stored, %d received", in.sent(), len(stored), len(received))
	sameCards(t, "stored and received", slices.DeleteFunc(received, func(n int) bool { return !slices.Contains(stored, n) }), stored)
	return losses
}

func TestAStopLosesNothing(t *testing.T) {
	t.Parallel()
	s := rig.NewSite(t, fastReader(), noLifts)
	in := &stream{t: t, readers: s.Readers}
	for _, broker := range []string{s.Broker.Setting(), rig.NewBroker(t).Setting()} {
		s.Settings = append(s.Settings, broker)
		s.Start()
		s.WaitOnline(5)
		in.send(100)
		s.WaitMetric(swipes, 100)
		rig.Equal(t, "exit status", s.Stop(), 0)
	}
	s.Settings = append(s.Settings, s.Broker.Setting())
	s.Up(5)
	s.WaitMetric(backlog, 0)
	s.Sub.Sync()
	sameCards(t, "received", distinct(t, s.Sub.Messages(onEither)), upTo(200))
	sameCards(t, "history", history(t, s.Gateway), upTo(200))
}
