package reader

import (
	"time"

	"github.com/redbee-rfid/redbee/api"
)

const (
	// A door may open this long after its strike has locked again: the latch is often half out.
	strikeGrace = 2 * time.Second
	// A garage door's contact may take this long to move after the press.
	openerGrace = time.Minute
)

// lockCause is why the door is about to lock, and who sent the command, if one did it.
type lockCause struct{ cause, by string }

// door is the lock as last published, and what keeps it locked or unlocked.
type door struct {
	unlocked   tristate
	lockCause  lockCause
	openedBy   api.Event // the cause of the last unlock
	graceUntil time.Duration

	hold        *hold
	window      windowPhase
	ends        holdEnds
	wasHeld     bool // since it was last locked
	lockdown    bool
	lockCallers []Caller // wait for the reader to confirm a lock or lockdown

	relockFailed bool
	contact      contact
	travel       travel
}

func (d *door) willLock(cause string)       { d.lockCause = lockCause{cause: cause} }
func (d *door) willLockFor(why lockCause)   { d.lockCause = why }
func (d *door) setRelockFailed(failed bool) { d.relockFailed = failed }

func (d *door) unlock(role string, by api.Event, now time.Duration) {
	d.openedBy = by
	if role == api.RoleStrike {
		d.unlocked, d.lockCause = yes, lockCause{cause: api.CauseTimer}
	} else {
		d.graceUntil = now + openerGrace
	}
}

// relock reports whether the door was unlocked.
func (d *door) relock(now time.Duration) bool {
	was := d.unlocked == yes
	d.unlocked = no
	if was {
		d.graceUntil = now + strikeGrace
	}
	return was
}

// heldFor reports whether an event is part of a hold: from its unlock to its lock.
func (d *door) heldFor(action string) bool {
	held := d.wasHeld || d.holding()
	d.wasHeld = held && action != api.DoorLocked
	return held
}

// rewired follows a pin's new role or level.
func (d *door) rewired(old, next pinSettings) {
	if old.worksDoor() {
		d.endHold(api.CauseSettings)
		if d.unlocked != yes || next.pulsed() {
			d.unlocked = unknown
		}
	}
	if old.role == api.RoleContact || next.role == api.RoleContact {
		d.contact = contact{}
	}
}

func (r *Reader) emitDoor(action string, event api.Event) {
	event.Type, event.Action, event.Held = api.EventDoor, action, r.door.heldFor(action)
	r.emit(event)
}

func (r *Reader) alarm(alarm string) { r.emit(api.Event{Type: api.EventAlarm, Alarm: alarm}) }

// unlocked follows a pin's going active.
func (r *Reader) unlocked(p *pin, by api.Event) {
	if p.worksDoor() {
		r.door.unlock(p.role, by, r.now.Mono)
		r.emitDoor(api.DoorUnlocked, by)
	}
}

// unlockedTooLate logs an unlock that was already on its way when it was called off.
func (r *Reader) unlockedTooLate(p *pin, by api.Event) {
	if p.wiring().role == api.RoleMachine {
		r.switchedOnTooLate(p, by)
	} else if why := r.door.lockCause; r.door.unlocked != yes {
		r.unlocked(p, by)
		r.door.willLockFor(why)
	}
}

// relocked follows a pin's going idle.
func (r *Reader) relocked(p *pin) {
	if p.wiring().worksDoor() && r.door.relock(r.now.Mono) {
		r.emitDoor(api.DoorLocked, api.Event{Cause: r.door.lockCause.cause, By: r.door.lockCause.by})
	}
}

func (r *Reader) relockFailed(p *pin) {
	if p.mayBeActive && p.wiring().switchesLoad() && !r.door.relockFailed {
		r.door.setRelockFailed(true)
		r.alarm(api.AlarmRelockFailed)
	}
}

// watchDoor follows the end of the reader's own pulses, and the contact.
func (r *Reader) watchDoor() {
	r.door.setRelockFailed(r.door.relockFailed && r.mayBeActive())
	for _, p := range r.pins[1:] {
		if p.autopulseEnds(&r.now) {
			r.relocked(p)
		}
	}
	if n := r.settings.pinWith(api.RoleContact); n != 0 {
		r.watchContact(r.pins[n])
	}
}
