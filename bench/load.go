//go:build linux

package main

import (
	"bytes"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

const (
	loadReaders = 8
	// silence is how long no swipe must come before the rest count as lost.
	silence = 15 * time.Second
	// afterFlood is time for work that a flood has put off to begin, so that its own peer pays for it.
	afterFlood = 2 * time.Second
)

// tally counts the different tags whose swipes have reached a subscriber, on events/ or late/.
type tally struct {
	mu   sync.Mutex
	seen map[string]bool
	late int
	last time.Time
}

func (p *peer) countSwipes(b *broker) *tally {
	count := &tally{seen: map[string]bool{}}
	opening, closing := []byte(`"tag":"`), []byte(`"`)
	if p.name == floor {
		opening, closing = []byte("T:NACK "), []byte("\r")
	}
	b.listen(func(m message) {
		_, rest, isSwipe := bytes.Cut(m.payload, opening)
		tag, _, _ := bytes.Cut(rest, closing)
		count.mu.Lock()
		defer count.mu.Unlock()
		if isSwipe && !count.seen[string(tag)] {
			count.seen[string(tag)], count.last = true, m.at
			if strings.Contains(m.topic, "/late/") {
				count.late++
			}
		}
	}, p.name+"/+/+/swipe")
	return count
}

// take waits for the swipes of so many members from first on, and starts the count anew.
func (c *tally) take(t *trial, first, count int) (lost, late int, last time.Time) {
	began := time.Now()
	for waiting := true; waiting; {
		t.pause(20 * time.Millisecond)
		c.mu.Lock()
		waiting = len(c.seen) < count && min(time.Since(began), time.Since(c.last)) < silence
		c.mu.Unlock()
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	for member := first; member < first+count; member++ {
		if !c.seen[tag(member).String()] {
			lost++
		}
	}
	late, c.late = c.late, 0
	clear(c.seen)
	return lost, late, c.last
}

func measureFlood(t *trial) {
	b := t.startBroker()
	_, peers := t.startPeers(b, func() *line { return t.unpacedLine(loadReaders, fullList()) })
	tallies, next := map[string]*tally{}, map[string]int{}
	rates, costs, lost, late := map[string][]float64{}, map[string][]float64{}, figures{}, 0
	burst := func(p *peer, count int) float64 {
		first := firstSwiped + next[p.name]
		next[p.name] += count
		began := p.line.pour(first, count)
		missing, delayed, last := tallies[p.name].take(t, first, count)
		t.pause(afterFlood)
		p.settle() // suspended for a whole burst of another's, it would lose the broker
		lost[p.name], late = exactly(lost[p.name].Value+float64(missing)), late+delayed
		return float64(count-missing) / last.Sub(began).Seconds()
	}
	for _, p := range peers {
		tallies[p.name] = p.countSwipes(b)
		burst(p, 2000) // to warm up
	}
	inTurn(t.count(3, 1), peers, func(p *peer) {
		count, used := t.count(15_000, 5000), p.cpu()
		rates[p.name] = append(rates[p.name], burst(p, count))
		costs[p.name] = append(costs[p.name], ms(p.cpu()-used)/float64(count))
	})
	b.mustHaveDroppedNone()

	f := finding{Measure: "an unpaced pty: swipes a second", Figures: mediansAndRanges(rates), Target: "> Node-RED"}
	ratio := f.Figures[redbee].Value / f.Figures[nodeRED].Value
	f.Ratio, f.Met = fmt.Sprintf("%.2f ×", ratio), ratio > 1
	f.Note = fmt.Sprintf("With the indexing that follows, a swipe takes Redbee %s ms of processor time, and Node-RED %s ms.",
		number(quantile(costs[redbee], 0.5)), number(quantile(costs[nodeRED], 0.5)))
	t.report(f, lossFinding("an unpaced pty", lost, next[redbee], late))
}

// pour starts to write the members' swipes as fast as the host takes them, and returns when it began.
func (l *line) pour(first, count int) time.Time {
	const batch = 64 // a reader's reply can go between two
	batches := make([]string, (count+batch-1)/batch)
	for n := range count {
		batches[n/batch] += swipePacket(1+n%l.readers, tag(first+n))
	}
	began := time.Now()
	go func() {
		for _, packets := range batches {
			if _, err := l.master.WriteString(packets); err != nil {
				return // the rest count as lost
			}
		}
	}()
	return began
}

func lossFinding(measure string, lost figures, swipes, late int) finding {
	return finding{Measure: measure + ": swipes lost", Figures: lost, Target: "none", Met: lost[redbee].Value == 0,
		Note: fmt.Sprintf("Redbee was sent %s swipes, and published %s on `late/`.", number(float64(swipes)), number(float64(late)))}
}

// feed keeps a paced line full of swipes.
type feed struct {
	*peer
	tally            *tally
	sent             int
	delivered, bytes atomic.Int64
	resident         []float64
}

func (f *feed) topUp() {
	const ahead = 24 // 70 ms of the line
	for ; f.sent < int(f.delivered.Load())+ahead; f.sent++ {
		f.t.check(f.line.server.Do(fmt.Sprintf("swipe %d %s", 1+f.sent%f.line.readers, tag(firstSwiped+f.sent))))
	}
}

func measureFullLine(t *trial) {
	const baud, weighings = 115200, 100
	b := t.startBroker()
	_, peers := t.startPeers(b, func() *line { return t.pacedLine(network(loadReaders, baud, fullList())) })
	var feeds []*feed
	for _, p := range peers {
		f := &feed{peer: p, tally: p.countSwipes(b)}
		p.line.server.OnBytes(func(fromHost bool, chunk []byte) {
			if !fromHost {
				f.bytes.Add(int64(len(chunk)))
				f.delivered.Add(int64(bytes.Count(chunk, []byte("T")))) // no other packet has one
			}
		})
		feeds = append(feeds, f)
	}
	began := time.Now()
	for ; len(feeds[0].resident) < weighings; t.pause(5 * time.Millisecond) {
		weigh := time.Since(began) >= t.tenMinutes()/weighings*time.Duration(len(feeds[0].resident)+1)
		for _, f := range feeds {
			if f.topUp(); weigh {
				f.resident = append(f.resident, f.residentMiB())
			}
		}
	}
	fullness := float64(feeds[0].bytes.Load()) * 10 / baud / time.Since(began).Seconds()

	lost, resident, late := figures{}, figures{}, 0
	for _, f := range feeds {
		missing, delayed, _ := f.tally.take(t, firstSwiped, f.sent)
		lost[f.name], resident[f.name], late = exactly(float64(missing)), medianAndRange(f.resident[90:]), late+delayed
	}
	b.mustHaveDroppedNone()
	measure := fmt.Sprintf("a full 115200 baud line for %.0f s", t.tenMinutes().Seconds())
	loss := lossFinding(measure, lost, feeds[0].sent, late)
	loss.Note += fmt.Sprintf(" Its line was %.1f%% full; under 98%% is a miss.", 100*fullness)
	loss.Met = loss.Met && fullness >= 0.98
	growth := resident[redbee].Value / quantile(feeds[0].resident[20:30], 0.5)
	t.report(loss, finding{Measure: measure + ": resident memory in the last tenth", Unit: "MiB", Figures: resident,
		Ratio: fmt.Sprintf("%.2f ×", growth), Target: "flat: ≤ 1.05 × the third tenth", Met: growth <= 1.05})
}
