//go:build linux

package main

import (
	"bytes"
	"errors"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/internal/sim"
)

// perfectHost drives simulated readers in virtual time, and takes none itself.
type perfectHost struct {
	*sim.Network
	now   time.Duration
	heard []byte
}

func (h *perfectHost) send(command string) { h.Write(h.now, []byte(command+"\r")) }

// hear runs until so many prompts have come in all.
func (h *perfectHost) hear(prompts int) {
	for bytes.Count(h.heard, []byte(">")) < prompts {
		next, more := h.Next()
		if !more {
			panic("the readers have fallen silent")
		}
		h.now = next
		h.heard = append(h.heard, h.Advance(next)...)
	}
}

func wantWire(t *testing.T, what string, computed, simulated time.Duration) {
	t.Helper()
	if (computed - simulated).Abs() > time.Microsecond {
		t.Errorf("%s: the formula gives %v, and the simulator %v", what, computed, simulated)
	}
}

func TestWireToFind(t *testing.T) {
	h := &perfectHost{Network: sim.New(network(sim.MaxID, wireBaud, nil))}
	h.send("@0:ping")
	h.hear(sim.MaxID)
	wantWire(t, "finding", wireToFind(sim.MaxID), h.now)
}

func TestWireToWrite(t *testing.T) {
	h := &perfectHost{Network: sim.New(network(1, wireBaud, nil))}
	var commands []string
	for _, tag := range fullList() {
		commands = append(commands, "st "+tag.String())
	}
	for i, command := range append(commands, "ls", "ls") {
		h.send("@0/1:" + command)
		h.hear(i + 1)
	}
	wantWire(t, "writing", wireToWrite(fullList()), h.now)
}

func TestWireToUnlock(t *testing.T) {
	var list []string
	for _, tag := range fullList() {
		list = append(list, tag.String())
	}
	for _, inFlight := range []exchange{{0, "st " + tag(0).String(), "ACK"}, {0, "ls", listReply(list)}} {
		for at := time.Duration(0); at < 1200*time.Millisecond; at += 7 * time.Millisecond {
			var moved time.Duration
			config := network(1, wireBaud, fullList())
			config.OnPin = func(e sim.PinEvent) { moved = e.At }
			h := &perfectHost{Network: sim.New(config)}
			h.send("@0/1:" + inFlight.command)
			if err := h.Swipe(at, 1, swiped(0)); err != nil {
				t.Fatal(err)
			}
			h.hear(2)
			h.send("@0/1:" + unlock)
			h.hear(3)
			wantWire(t, at.String()+" into "+inFlight.command, wireToUnlock(at, swiped(0), &inFlight), moved-at)
		}
	}
}

func TestWireBesideRestingTag(t *testing.T) {
	for at := time.Duration(0); at < 50*time.Millisecond; at += 7 * time.Millisecond {
		var moved time.Duration
		var swipes []sim.SwipeEvent
		config := network(3, wireBaud, nil)
		config.Quirks.RestartsAtSign = true
		config.OnPin = func(e sim.PinEvent) { moved = e.At }
		config.OnSwipe = func(e sim.SwipeEvent) { swipes = append(swipes, e) }
		h := &perfectHost{Network: sim.New(config)}
		if err := errors.Join(h.Swipe(0, 2, restingTag), h.Swipe(at, 1, swiped(0))); err != nil {
			t.Fatal(err)
		}
		h.hear(2)
		h.send("@0/1:" + unlock)
		h.hear(3)
		wantWire(t, at.String()+" after a resting tag", wireBesideRestingTag(swipes[1], swipes[0]), moved-at)
	}
}

func TestWireToLockDown(t *testing.T) {
	config := network(lockedDoors, wireBaud, nil)
	config.Quirks.RestartsAtSign = true
	h := &perfectHost{Network: sim.New(config)}
	for did := 1; did <= lockedDoors; did++ {
		h.send("@0/" + itoa(did) + ":sio 1:0")
	}
	h.hear(lockedDoors)
	wantWire(t, "a lockdown", wireToLockDown(lockedDoors), h.now)
}
