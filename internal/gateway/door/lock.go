package door

import (
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/device"
)

const (
	// A door may open this long after its strike has locked again: the latch is often half out.
	strikeGrace = 2 * time.Second
	// A garage door's contact may take this long to move after the press.
	openerGrace = time.Minute
)

// lockCause is why the door is about to lock, and who sent the command, if one did it.
type lockCause struct{ cause, by string }

// lock is the strike or opener as last published, and what keeps it locked or unlocked.
type lock struct {
	unlocked   device.Tristate
	cause      lockCause
	openedBy   api.Event // the cause of the last unlock
	graceUntil time.Duration

	hold     *hold
	window   windowPhase
	ends     holdEnds
	wasHeld  bool // since it was last locked
	lockdown bool
	callers  []Caller // wait for the reader to confirm a lock or lockdown

	relockFailed bool
	travel       travel
}

func (l *lock) willLock(cause string) { l.cause = lockCause{cause: cause} }

func (d *Door) emitDoor(action string, event api.Event) {
	l := &d.lock
	held := l.wasHeld || l.holding() // a hold lasts from its unlock to its lock
	l.wasHeld = held && action != api.DoorLocked
	event.Type, event.Action, event.Held = api.EventDoor, action, held
	d.emit(event)
}

// unlocked follows a pin's going active.
func (d *Door) unlocked(p *pin, by api.Event) {
	l := &d.lock
	switch p.Role {
	case api.RoleStrike:
		l.unlocked, l.cause = device.Yes, lockCause{cause: api.CauseTimer}
	case api.RoleOpener:
		l.graceUntil = d.now.Mono + openerGrace
	default:
		return
	}
	l.openedBy = by
	d.emitDoor(api.DoorUnlocked, by)
}

// unlockedByItself follows a pulse of the reader's own. An old one is long over.
func (d *Door) unlockedByItself(p *pin, by api.Event) {
	d.unlocked(p, by)
	if d.seen.Old {
		d.relocked(p)
	}
}

// unlockedTooLate logs an unlock that was already on its way when it was called off.
func (d *Door) unlockedTooLate(p *pin, by api.Event) {
	switch {
	case p.wiring().Role == api.RoleMachine:
		d.switchedOnTooLate(p, by)
	case d.lock.unlocked != device.Yes:
		why := d.lock.cause
		d.unlocked(p, by)
		d.lock.cause = why
	}
}

// relocked follows a pin's going idle.
func (d *Door) relocked(p *pin) {
	l := &d.lock
	if !p.wiring().WorksDoor() {
		return
	}
	was := l.unlocked
	if l.unlocked = device.No; was == device.Yes {
		l.graceUntil = d.now.Mono + strikeGrace
		d.emitDoor(api.DoorLocked, api.Event{Cause: l.cause.cause, By: l.cause.by})
	}
}

func (d *Door) relockFailed(p *pin) {
	if p.mayBeActive && p.wiring().SwitchesLoad() && !d.lock.relockFailed {
		d.lock.relockFailed = true
		d.alarm(api.AlarmRelockFailed)
	}
}
