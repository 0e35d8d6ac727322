//go:build linux

package main

import (
	"bytes"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/redbee-rfid/redbee/internal/sim"
)

const (
	packetLoss = 0.1
	// longestUnlock is the gateway's 2 s for an unlock, and the wire.
	longestUnlock = 2200 * time.Millisecond
)

// restingTag is in no directory.
var restingTag = sim.Tag{128, 64, 246, 54, 92}

// radioSetups are the two results of "redbee setup xbee".
var radioSetups = []struct {
	name    string
	retries bool
}{{"all broadcast", false}, {"with roles", true}}

// airDoor is reader 1 of three, with a tag resting on reader 2.
type airDoor struct {
	t      *trial
	line   *line
	swipes int

	// The simulator sets these with its lock held.
	swipe, restedBefore, rested sim.SwipeEvent
	arriving                    []byte // what has reached the host since the swipe; nil once the swipe has

	arrived  atomic.Int32
	unlocked chan unlocking
}

func (t *trial) startAirDoor(retries bool) (*airDoor, *gateway) {
	d := &airDoor{t: t, unlocked: make(chan unlocking, 1)}
	config := network(3, wireBaud, fullList())
	config.Quirks = sim.Quirks{RestPeriod: 100 * time.Millisecond, ReadersToGateway: retries, GatewayRepeats: retries}
	config.OnSwipe, config.OnPin = d.onSwipe, d.onPin
	d.line = t.pacedLine(config)
	d.line.server.OnBytes(d.onBytes)
	g := t.startDoors(t.startBroker(), d.line, entries)
	g.call("readers/set", object{"did": 1, "pins": object{"1": object{"role": "strike", "ms": 100}}}, nil)
	t.check(d.line.server.Do("rest 2 " + restingTag.String()))
	return d, g
}

func (d *airDoor) onSwipe(e sim.SwipeEvent) {
	if e.ID != 1 {
		d.rested = e
		return
	}
	d.swipe, d.restedBefore, d.arriving = e, d.rested, []byte{}
}

func (d *airDoor) onBytes(fromHost bool, p []byte) {
	if fromHost || d.arriving == nil {
		return
	}
	d.arriving = append(d.arriving, p...)
	if bytes.Contains(d.arriving, []byte(swipePacket(1, d.swipe.Tag))) {
		d.arriving = nil
		d.arrived.Add(1)
	}
}

func (d *airDoor) onPin(e sim.PinEvent) {
	if e.ID == 1 && e.Cause == sim.CauseSio && e.Level == 1 && e.Changed && len(d.unlocked) == 0 {
		d.unlocked <- unlocking{e.At - d.swipe.At, wireBesideRestingTag(d.swipe, d.restedBefore)}
	}
}

// try shows the locked door a new tag, once, and reports whether it opened.
func (d *airDoor) try() (unlocking, bool) {
	d.t.await("the strike to be locked and armed", func() bool {
		state, _ := d.line.server.Reader(1)
		return state.Pins[0].Mode == sim.PinAutopulse && state.Pins[0].Level == 0
	})
	d.t.pauseBetween(100*time.Millisecond, 200*time.Millisecond)
	drain(d.unlocked)
	d.swipes++
	d.t.check(d.line.server.Do("swipe 1 " + swiped(d.swipes).String()))
	select {
	case sample := <-d.unlocked:
		return sample, true
	case <-time.After(longestUnlock):
		return unlocking{}, false
	}
}

func measureSharedAir(t *trial) {
	for _, setup := range radioSetups {
		door, g := t.startAirDoor(setup.retries)
		var took, wires []float64
		for range t.count(200, 10) {
			sample, opened := door.try()
			if !opened {
				t.fail("swipe %d opened nothing, on a radio that loses nothing", door.swipes)
			}
			took, wires = append(took, ms(sample.took)), append(wires, ms(sample.wire))
		}
		g.stop()
		atQuantile := func(statistic string, share, most float64) finding {
			return against(fmt.Sprintf("swipe to unlock beside a resting tag, %s, %s", setup.name, statistic), "ms",
				figures{redbee: quantileByFifths(took, share), wire: quantileByFifths(wires, share)}, wire, most)
		}
		t.report(atQuantile("median", 0.5, 1.1), atQuantile("p99", 0.99, 1.5))
	}
}

// measureLoss compares with the swipes that reached the gateway, since nothing can mend the others.
func measureLoss(t *trial) {
	const least = 0.99
	for _, setup := range radioSetups {
		door, g := t.startAirDoor(setup.retries)
		t.check(door.line.server.Do(fmt.Sprint("radio loss ", packetLoss)))
		swipes, opened := t.count(200, 10), 0
		for range swipes {
			if _, ok := door.try(); ok {
				opened++
			}
		}
		g.stop()
		percent := func(count int) figure { return exactly(100 * float64(count) / float64(swipes)) }
		arrived := int(door.arrived.Load())
		ratio := float64(opened) / float64(max(1, arrived))
		t.report(finding{
			Measure: fmt.Sprintf("swipes of %d that open the door at 10%% packet loss, %s", swipes, setup.name), Unit: "%",
			Figures: figures{redbee: percent(opened), wire: percent(arrived)},
			Ratio:   fmt.Sprintf("%.3f ×", ratio), Target: fmt.Sprintf("≥ %g × %s", least, columns[wire]), Met: ratio >= least,
		})
	}
}
