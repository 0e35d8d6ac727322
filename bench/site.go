//go:build linux

package main

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/sim"
)

const (
	mostLines = 16
	// busyEvery keeps a line about two thirds full of swipes.
	busyEvery    = 50 * time.Millisecond
	lockedDoors  = 100
	quickStrikes = 100 // ms
)

// timedDoor is reader 1 of a gateway, whose strike is watched.
type timedDoor struct {
	*doorWatch
	line    *line
	gateway *gateway
	took    []float64
}

// startTimedDoor starts a gateway with the door on its first line, and one more reader on each other line.
func (t *trial) startTimedDoor(others []*line) *timedDoor {
	w := &doorWatch{unlocked: make(chan unlocking, 1), armed: make(chan struct{}, 1)}
	config := network(1, wireBaud, fullList())
	config.OnSwipe, config.OnPin = w.onSwipe, w.onPin
	d := &timedDoor{doorWatch: w, line: t.pacedLine(config)}
	paths := []string{d.line.path}
	for _, l := range others {
		paths = append(paths, l.path)
	}
	d.gateway = t.startDoors(t.startBroker(), &line{path: strings.Join(paths, ","), baud: wireBaud, readers: len(paths)}, entries)
	d.gateway.call("readers/set", object{"did": 1, "pins": object{"1": object{"role": "strike", "ms": quickStrikes}}}, nil)
	return d
}

// measureLines takes turns between two gateways, so that both meet the same machine.
func measureLines(t *trial) {
	var others []*line
	for did := 2; did <= mostLines; did++ {
		config := network(1, wireBaud, fullList())
		config.Readers[0].ID = did
		others = append(others, t.pacedLine(config))
	}
	alone, among := t.startTimedDoor(nil), t.startTimedDoor(others)
	var swipes atomic.Int64
	for i, l := range others {
		go l.keepBusy(i+2, &swipes)
	}
	began := time.Now()
	for n := range t.count(40, 5) {
		for _, d := range []*timedDoor{alone, among} {
			receive(t, "the strike to be locked and armed", d.armed)
			t.pauseBetween(30*time.Millisecond, 80*time.Millisecond)
			t.check(d.line.server.Do("swipe 1 " + swiped(n+1).String()))
			d.took = append(d.took, ms(receive(t, "the strike to move", d.unlocked).took))
		}
	}
	rate := float64(swipes.Load()) / time.Since(began).Seconds()
	var heard api.List[api.Event]
	if among.gateway.call("history", object{"did": mostLines, "type": api.EventSwipe, "limit": 1}, &heard); len(heard.Items) == 0 {
		t.fail("the gateway has heard no swipe on its last line")
	}
	one, all := medianAndRange(alone.took), medianAndRange(among.took)
	ratio := all.Value / one.Value
	t.report(finding{
		Measure: fmt.Sprintf("swipe to unlock with %d busy lines, median", mostLines), Unit: "ms", Figures: figures{redbee: all},
		Ratio: fmt.Sprintf("%.3f ×", ratio), Target: "≤ 1.1 × one line", Met: ratio <= 1.1,
		Note: fmt.Sprintf("With one line it took %s. The other lines carried %.0f swipes a second.", one.text("ms"), rate),
	})
}

// keepBusy swipes one member's tag after another until the trial ends.
func (l *line) keepBusy(did int, swipes *atomic.Int64) {
	ticks := time.NewTicker(busyEvery)
	defer ticks.Stop()
	for n := 1; ; n++ {
		select {
		case <-l.t.ctx.Done():
			return
		case <-ticks.C:
			if l.server.Do(fmt.Sprintf("swipe %d %s", did, swiped(n))) == nil {
				swipes.Add(1)
			}
		}
	}
}

func measureLockdown(t *trial) {
	l := t.pacedLine(network(lockedDoors, wireBaud, nil))
	var lastSent atomic.Int64
	l.server.OnBytes(func(bool, []byte) { lastSent.Store(time.Now().UnixNano()) })
	g := t.startRedbee(t.startBroker(), l, redbee, t.folder())
	for did := 1; did <= lockedDoors; did++ {
		g.call("readers/set", object{"did": did, "pins": object{"1": object{"role": "strike"}}}, nil)
	}
	var took []float64
	for run := range t.count(2, 1) {
		if run > 0 {
			g.call("doors/command", object{"cmd": "lock"}, nil)
		}
		t.await("every strike to be armed, and the line to be quiet", func() bool {
			return l.everyStrike(sim.PinAutopulse) && time.Since(time.Unix(0, lastSent.Load())) > 300*time.Millisecond
		})
		var doors []api.DoorOutcome
		began := time.Now()
		g.call("doors/command", object{"cmd": "lockdown"}, &doors)
		took = append(took, time.Since(began).Seconds())
		if len(doors) != lockedDoors || slices.ContainsFunc(doors, func(d api.DoorOutcome) bool { return !d.OK }) || !l.everyStrike(sim.PinOutput) {
			t.fail("the gateway says that the lockdown is confirmed, and a strike is still armed")
		}
	}
	t.report(against(fmt.Sprintf("a lockdown of %d doors on one line", lockedDoors), "s",
		figures{redbee: medianAndRange(took), wire: exactly(wireToLockDown(lockedDoors).Seconds())}, wire, 1.2))
}

func (l *line) everyStrike(mode sim.PinMode) bool {
	for did := 1; did <= l.readers; did++ {
		if reader, _ := l.server.Reader(did); reader.Pins[0].Mode != mode {
			return false
		}
	}
	return true
}
