package clock

import (
	"sync"
	"time"
)

// earliest is before this program was written. A Pi with no clock chip starts in 1970.
var earliest = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

// Watch knows how far the wall clock can be trusted. It may be used from any goroutine.
type Watch struct {
	vouchedFor bool

	mu     sync.Mutex
	floor  time.Time
	synced bool
	// The last poll, on the monotonic clock and on the wall's.
	polled, polledWall time.Time
	uptime             time.Duration // of the machine, then
}

// Reading is the wall clock, with what is known about it.
type Reading struct {
	Wall time.Time
	// Floor is the last time that was seen while the clock was synchronised.
	Floor   time.Time
	Trusted bool
	Booted  time.Time // when the machine started, by this clock
}

// NewWatch takes the Floor of the run before, and whether the user vouches for the clock.
func NewWatch(floor time.Time, vouchedFor bool) *Watch {
	if floor.Before(earliest) {
		floor = earliest
	}
	w := &Watch{floor: floor, vouchedFor: vouchedFor}
	w.Poll()
	return w
}

// Poll asks the kernel again. A synchronised clock is right even if it is behind the floor.
func (w *Watch) Poll() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.poll()
}

func (w *Watch) poll() {
	w.polled, w.polledWall, w.uptime = time.Now(), wall().Round(0), uptime()
	if w.synced = inSync(); w.synced {
		w.floor = w.polledWall
	}
}

// Read returns the time. What the kernel said of the clock before it jumped doesn't count.
func (w *Watch) Read() Reading {
	w.mu.Lock()
	defer w.mu.Unlock()
	now := wall().Round(0)
	if (now.Sub(w.polledWall) - time.Since(w.polled)).Abs() > time.Second {
		w.poll()
	}
	return Reading{Wall: now, Floor: w.floor, Trusted: w.synced || w.vouchedFor, Booted: w.polledWall.Add(-w.uptime)}
}
