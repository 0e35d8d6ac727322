//go:build linux

package main

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/internal/sim"
)

// unlocking is a swipe that moved the strike.
type unlocking struct{ took, wire time.Duration }

// doorWatch follows reader 1 by the simulator's clock. The simulator calls it with its lock held.
type doorWatch struct {
	stored   []string
	last     *exchange
	swipe    sim.SwipeEvent
	arriving []byte    // what has reached the host since the swipe; nil once the swipe has
	inFlight *exchange // the last command that the host sent before it could know of the swipe

	unlocked chan unlocking
	armed    chan struct{}
}

func (w *doorWatch) onCommand(e sim.CommandEvent) {
	reply := "ACK"
	switch verb, argument, _ := strings.Cut(e.Command, " "); verb {
	case "st":
		w.stored = append(w.stored, argument)
	case "rm":
		w.stored = slices.DeleteFunc(w.stored, func(tag string) bool { return tag == argument })
	case "ls":
		reply = listReply(w.stored)
	case "fw":
		reply = "1.0.0"
	}
	if w.last != nil {
		w.last.at, w.last.command, w.last.reply = e.At+thinkTime-commandTime(e.Command), e.Command, reply
	}
}

func (w *doorWatch) onSwipe(e sim.SwipeEvent) { w.swipe, w.arriving = e, []byte{} }

func (w *doorWatch) onBytes(fromHost bool, p []byte) {
	if fromHost {
		w.last = &exchange{} // filled in when it reaches the reader
	} else if w.arriving != nil {
		w.arriving = append(w.arriving, p...)
		if strings.Contains(string(w.arriving), swipePacket(1, w.swipe.Tag)) {
			w.arriving, w.inFlight = nil, w.last
		}
	}
}

func (w *doorWatch) onPin(e sim.PinEvent) {
	switch {
	case e.Cause == sim.CauseAp && len(w.armed) == 0:
		w.armed <- struct{}{}
	case e.Cause == sim.CauseSio && e.Level == 1 && len(w.unlocked) == 0:
		w.unlocked <- unlocking{e.At - w.swipe.At, wireToUnlock(w.swipe.At, w.swipe.Tag, w.inFlight)}
	}
}

func measureUnlock(t *trial) {
	w := &doorWatch{unlocked: make(chan unlocking, 1), armed: make(chan struct{}, 1)}
	for _, tag := range fullList() {
		w.stored = append(w.stored, tag.String())
	}
	config := network(1, wireBaud, fullList())
	config.OnCommand, config.OnSwipe, config.OnPin = w.onCommand, w.onSwipe, w.onPin
	l := t.pacedLine(config)
	l.server.OnBytes(w.onBytes)
	g := t.startDoors(t.startBroker(), l, entries)
	g.call("readers/set", object{"did": 1, "pins": object{"1": object{"role": "strike", "ms": 100}}}, nil)

	swipes := 0
	sample := func(count int, longestPause time.Duration, prepare func()) (samples []unlocking) {
		for range count {
			receive(t, "the strike to be locked and armed", w.armed)
			prepare()
			t.pauseBetween(30*time.Millisecond, longestPause)
			swipes++
			t.check(l.server.Do("swipe 1 " + swiped(swipes).String()))
			samples = append(samples, receive(t, "the strike to move", w.unlocked))
		}
		return samples
	}
	t.reportUnlocks("swipe to unlock", sample(t.count(20, 5), 80*time.Millisecond, func() {}))

	priority := 0
	t.reportUnlocks("swipe to unlock during a list sync", sample(t.count(35, 8), 500*time.Millisecond, func() {
		if g.allReaders(inSync) { // so have all 48 replaced
			priority = sim.MaxTags - priority
			g.call("tags/import", object{"csv": membersCSV(2*sim.MaxTags, priority)}, nil)
			if g.allReaders(inSync) {
				t.fail("a change of priority began no list sync")
			}
		}
	}))
}

func (t *trial) reportUnlocks(measure string, samples []unlocking) {
	var took, wires []float64
	worst := samples[0]
	for _, s := range samples {
		took, wires = append(took, ms(s.took)), append(wires, ms(s.wire))
		if ms(s.took)/ms(s.wire) > ms(worst.took)/ms(worst.wire) {
			worst = s
		}
	}
	t.report(
		against(measure+", median", "ms", figures{redbee: medianAndRange(took), wire: medianAndRange(wires)}, wire, 1.3),
		against(fmt.Sprintf("%s, the worst ratio of %d", measure, len(samples)), "ms",
			figures{redbee: exactly(ms(worst.took)), wire: exactly(ms(worst.wire))}, wire, 1.3))
}
