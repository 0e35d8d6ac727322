package door

import (
	"cmp"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/directory"
)

type holdPhase uint8

const (
	holdRunning   holdPhase = iota
	holdRestored            // it comes from the disk, so only the wall clock can time it
	holdSuspended           // restored, and waiting for the clock to show whether its time is up
)

// hold is an unlock command in force.
type hold struct {
	length       time.Duration // 0 for "until lock"
	since, until time.Time
	ends         time.Duration // on the Mono clock; 0 until a restored one has been timed
	phase        holdPhase
}

// windowPhase is where the door stands in its unlock schedule.
type windowPhase uint8

const (
	windowClosed   windowPhase = iota
	windowOpen                 // the schedule holds the door
	windowCutShort             // a lock has ended this window
)

func (l *lock) commanded() bool { return l.hold != nil && l.hold.phase != holdSuspended }
func (l *lock) holding() bool   { return l.window == windowOpen || l.commanded() }

// holdUntil returns when the reader is to lock by itself. While the schedule holds the door, the gateway says when.
func (l *lock) holdUntil() time.Duration {
	if l.window == windowOpen || l.hold.ends == 0 {
		return device.Never
	}
	return l.hold.ends
}

func (l *lock) holdEvent() api.Event {
	if l.hold != nil {
		return api.Event{Cause: api.CauseCommand}
	}
	return api.Event{Cause: api.CauseSchedule}
}

func (l *lock) beginHold(h hold, now Now) {
	h.since = now.Wall
	if h.length != 0 {
		h.until, h.ends = now.Wall.Add(h.length), now.Mono+h.length
	}
	l.hold = &h
}

func (l *lock) endHold(cause string) {
	l.hold, l.cause = nil, lockCause{cause: cause}
	l.leaveWindow(windowOpen)
}

// over reports whether a timed hold has ended. A restored one also ends if the wall clock makes no sense.
func (h *hold) over(now Now, clock *device.Clock) bool {
	if h.phase == holdRunning {
		return clock.Due(h.ends)
	}
	h.ends, h.phase = cmp.Or(h.ends, now.Mono+h.until.Sub(now.Wall)), holdRestored
	clock.Due(now.Mono + time.Minute)
	// After a power cut, a Pi's clock goes on from where it stopped, however long that was.
	if !now.Trusted && now.Booted.After(h.since) {
		h.phase = holdSuspended
	}
	return now.Moment().Wrong || now.Wall.Before(h.since) || !now.Wall.Before(h.until) || clock.Due(h.ends)
}

func (l *lock) leaveWindow(phase windowPhase) {
	if l.window == phase {
		l.window = windowClosed
	}
}

// holdsOpen reports whether a pin is a strike that is to stay open.
func (d *Door) holdsOpen(p *pin) bool {
	return (d.lock.commanded() && d.mayActivate(p, causeHold)) || (d.lock.window == windowOpen && d.mayActivate(p, causeSchedule))
}

func (d *Door) inWindow() bool {
	return d.settings.UnlockSchedule != "" && d.dir.Covers(d.settings.UnlockSchedule, d.now.Wall)
}

// updateHold ends an unlock whose time is up, and follows the unlock schedule.
func (d *Door) updateHold() {
	l := &d.lock
	if l.hold != nil && !l.hold.until.IsZero() && l.hold.over(d.now, &d.clock) {
		l.hold, l.cause = nil, lockCause{cause: api.CauseTimer}
	}
	if d.settings.UnlockSchedule != "" {
		nextMinute := d.now.Wall.Truncate(time.Minute).Add(time.Minute)
		d.clock.Due(d.now.Mono + nextMinute.Sub(d.now.Wall))
	}
	within := d.inWindow() && d.now.Reliable()
	switch {
	case l.window == windowCutShort:
		if !within && d.now.Reliable() {
			l.window = windowClosed
		}
	case within && d.mayActivate(d.doorPin(), causeSchedule):
		l.window = windowOpen
	case l.window == windowOpen:
		l.window = windowClosed
		if !d.shutdown.begun() {
			l.willLock(api.CauseSchedule)
		}
	}
}

// holdEnds is when the schedule's present window ends, and when a timed unlock will leave the door
// locked. Either is zero if there is none, or it has no end.
type holdEnds struct {
	window, lock time.Time
	basis        holdBasis
}

// holdBasis is all that holdEnds are worked out from.
type holdBasis struct {
	dir    *directory.Snapshot
	hold   *hold
	phase  windowPhase
	minute int64
}

// timeHolds keeps the ends up to date.
func (d *Door) timeHolds() {
	l, schedule := &d.lock, d.settings.UnlockSchedule
	ends := holdEnds{basis: holdBasis{dir: d.dir, hold: l.hold, phase: l.window, minute: d.now.Wall.Unix() / 60}}
	if ends.basis == l.ends.basis {
		return
	}
	if l.window != windowClosed {
		ends.window = d.dir.CoveredUntil(schedule, d.now.Wall)
	}
	if l.hold != nil && !l.hold.until.IsZero() {
		ends.lock = l.hold.until
		paused := l.window == windowCutShort && (ends.window.IsZero() || ends.lock.Before(ends.window))
		if !paused {
			ends.lock = d.dir.CoveredUntil(schedule, ends.lock.In(d.now.Wall.Location()))
		}
	}
	l.ends = ends
}

// startResume is the command resume: the schedule takes the door again, from the moment that it is unlocked.
func (d *Door) startResume(req request) error {
	if d.lock.window != windowCutShort || !d.inWindow() {
		return apierr.Invalid("no unlock schedule is paused at %v", apierr.Reader(d.did))
	}
	return d.startPulse(req, d.doorPin())
}

// endHolds resumes nothing that someone may have ended.
func (d *Door) endHolds() {
	d.shut(lockCause{cause: api.CauseRestart})
	if d.settings.UnlockSchedule != "" { // the clock may yet turn out to be in a window
		d.lock.window = windowCutShort
	}
	for _, p := range d.pins[1:] {
		p.output = device.Unknown
	}
}

// shut ends an unlock command, and the schedule's present window.
func (d *Door) shut(why lockCause) {
	if d.inWindow() {
		d.lock.window = windowCutShort
	}
	d.lock.endHold(why.cause)
	d.lock.cause = why
}
