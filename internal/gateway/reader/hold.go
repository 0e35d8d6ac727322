package reader

import (
	"cmp"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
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

func (d *door) commanded() bool { return d.hold != nil && d.hold.phase != holdSuspended }
func (d *door) holding() bool   { return d.window == windowOpen || d.commanded() }

func (d *door) holdEvent() api.Event {
	if d.hold != nil {
		return api.Event{Cause: api.CauseCommand}
	}
	return api.Event{Cause: api.CauseSchedule}
}

func (d *door) beginHold(h hold, now Now) {
	h.since = now.Wall
	if h.length != 0 {
		h.until, h.ends = now.Wall.Add(h.length), now.Mono+h.length
	}
	d.hold = &h
}

func (d *door) endHold(cause string) {
	d.hold, d.lockCause = nil, lockCause{cause: cause}
	d.leaveWindow(windowOpen)
}

func (d *door) expireHold(now *clock) {
	if d.hold != nil && !d.hold.until.IsZero() && d.hold.over(now) {
		d.hold, d.lockCause = nil, lockCause{cause: api.CauseTimer}
	}
}

// over reports whether a timed hold has ended. A restored one also ends if the wall clock makes no sense.
func (h *hold) over(now *clock) bool {
	if h.phase == holdRunning {
		return now.due(h.ends)
	}
	h.ends, h.phase = cmp.Or(h.ends, now.Mono+h.until.Sub(now.Wall)), holdRestored
	now.due(now.Mono + time.Minute)
	// After a power cut, a Pi's clock goes on from where it stopped, however long that was.
	if !now.Trusted && now.Booted.After(h.since) {
		h.phase = holdSuspended
	}
	return now.Moment().Wrong || now.Wall.Before(h.since) || !now.Wall.Before(h.until) || now.due(h.ends)
}

func (d *door) enterWindow(phase windowPhase) { d.window = phase }

func (d *door) leaveWindow(phase windowPhase) {
	if d.window == phase {
		d.window = windowClosed
	}
}

// holdsOpen reports whether a pin is a strike that is to stay open.
func (r *Reader) holdsOpen(p *pin) bool {
	return (r.door.commanded() && r.mayActivate(p, causeHold)) || (r.door.window == windowOpen && r.mayActivate(p, causeSchedule))
}

func (r *Reader) inWindow() bool {
	return r.settings.unlockSchedule != "" && r.dir.Covers(r.settings.unlockSchedule, r.now.Wall)
}

// updateHold ends an unlock whose time is up, and follows the unlock schedule.
func (r *Reader) updateHold() {
	d := &r.door
	d.expireHold(&r.now)
	if r.settings.unlockSchedule != "" {
		r.now.due(r.now.Mono + r.now.Wall.Truncate(time.Minute).Add(time.Minute).Sub(r.now.Wall))
	}
	switch within := r.inWindow() && r.now.Reliable(); {
	case d.window == windowCutShort:
		if !within && r.now.Reliable() {
			d.leaveWindow(windowCutShort)
		}
	case within && r.mayActivate(r.doorPin(), causeSchedule):
		d.enterWindow(windowOpen)
	case d.window == windowOpen:
		d.leaveWindow(windowOpen)
		if !r.shutdown.begun() {
			d.willLock(api.CauseSchedule)
		}
	}
}

// holdEnds is when the schedule's present window ends, and when a timed unlock will leave the door
// locked. Either is zero if there is none, or it has no end.
type holdEnds struct {
	window, lock time.Time

	// What they were worked out for.
	dir      *directory.Snapshot
	schedule string
	hold     *hold
	phase    windowPhase
	minute   int64
}

func (d *door) setEnds(ends holdEnds) { d.ends = ends }

// timeHolds keeps the ends up to date.
func (r *Reader) timeHolds() {
	d, was := &r.door, r.door.ends
	next := holdEnds{window: was.window, lock: was.lock, dir: r.dir, schedule: r.settings.unlockSchedule, hold: d.hold, phase: d.window, minute: r.now.Wall.Unix() / 60}
	if next == was {
		return
	}
	next.window, next.lock = time.Time{}, time.Time{}
	if d.window != windowClosed {
		next.window = r.dir.CoveredUntil(next.schedule, r.now.Wall)
	}
	if d.hold != nil && !d.hold.until.IsZero() {
		next.lock = d.hold.until
		if paused := d.window == windowCutShort && (next.window.IsZero() || next.lock.Before(next.window)); !paused {
			next.lock = r.dir.CoveredUntil(next.schedule, next.lock.In(r.now.Wall.Location()))
		}
	}
	d.setEnds(next)
}

// startResume is the command resume: the schedule takes the door again, from the moment that it is unlocked.
func (r *Reader) startResume(req request) error {
	if r.door.window != windowCutShort || !r.inWindow() {
		return apierr.Invalid("no unlock schedule is paused at reader %d", r.did)
	}
	return r.startPulse(req, r.doorPin())
}

// shut ends an unlock command, and the schedule's present window.
func (r *Reader) shut(why lockCause) {
	if r.inWindow() {
		r.door.enterWindow(windowCutShort)
	}
	r.door.endHold(why.cause)
	r.door.willLockFor(why)
}
