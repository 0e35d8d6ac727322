package reader

import (
	"cmp"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
)

const (
	// A door may open this long after its strike has locked again: the latch is often half out.
	strikeGrace = 2 * time.Second
	// A garage door's contact may take this long to move after the press.
	openerGrace = time.Minute
)

type door struct {
	unlocked   tristate // as last published
	lockCause  string   // why it is about to lock
	openCause  api.Event
	graceUntil time.Duration

	hold        *hold
	scheduled   bool // the unlock schedule holds it
	scheduleOff bool // a lock has ended this window of the schedule
	lockdown    bool
	lockers     []Caller // wait for the reader to confirm a lock or lockdown

	relockFailed bool
	contact      contact
	travel       travel
}

type contact struct {
	open              tristate
	since             time.Duration
	asked             bool // the contact is being read again, before the alarm
	forced, heldAlarm bool
}

// movesDoor also holds for a pin that has just lost that role, and may not be idle yet.
func (s *Reader) movesDoor(n int) bool {
	if r := s.pins[n].release; r != nil {
		return r.settings.worksDoor()
	}
	return s.settings.pins[n].worksDoor()
}

func (d *door) leaveStrike(next pinSettings) {
	if d.unlocked != yes || next.pulsed() {
		d.unlocked = unknown
	}
}

func (s *Reader) emitDoor(action string, cause api.Event) {
	cause.Type, cause.Action = api.EventDoor, action
	s.emit(cause)
}

func (s *Reader) alarm(alarm string) { s.emit(api.Event{Type: api.EventAlarm, Alarm: alarm}) }

// unlocked follows a pin's going active.
func (s *Reader) unlocked(n int, cause api.Event) {
	d := &s.door
	switch s.settings.pins[n].role {
	case api.RoleStrike:
		d.unlocked, d.lockCause = yes, api.CauseTimer
	case api.RoleOpener:
		d.graceUntil = s.now.Mono + openerGrace
	default:
		return
	}
	d.openCause = cause
	s.emitDoor(api.DoorUnlocked, cause)
}

// unlockedTooLate logs an unlock that was already on its way when it was called off.
func (s *Reader) unlockedTooLate(n int, cause api.Event) {
	if why := s.door.lockCause; s.door.unlocked != yes {
		s.unlocked(n, cause)
		s.door.lockCause = why
	}
}

// relocked follows a pin's going idle.
func (s *Reader) relocked(n int) {
	d := &s.door
	if !s.movesDoor(n) {
		return
	}
	if d.unlocked == yes {
		d.graceUntil = s.now.Mono + strikeGrace
		s.emitDoor(api.DoorLocked, api.Event{Cause: d.lockCause})
	}
	d.unlocked = no
}

func (s *Reader) relockFailed(n int) {
	if s.pins[n].owed && s.movesDoor(n) && !s.door.relockFailed {
		s.door.relockFailed = true
		s.alarm(api.AlarmRelockFailed)
	}
}

// autopulsed follows a pulse that the reader has fired by itself.
func (s *Reader) autopulsed(n int, cause api.Event, fresh bool) {
	p, set := &s.pins[n], s.settings.pins[n]
	if !fresh && s.now.Mono >= p.autoUntil {
		fresh = set.role == api.RoleStrike // a tag that rests there has opened it again
	}
	p.autoUntil, p.level = s.now.Mono+set.pulseLength(), maybe(!set.activeLow)
	if fresh {
		s.unlocked(n, cause)
	}
}

func (s *Reader) tendDoor() {
	s.door.relockFailed = s.door.relockFailed && s.mayBeActive()
	for n := 1; n <= bpan.Pins; n++ {
		if p := &s.pins[n]; p.autoUntil != 0 && s.due(p.autoUntil) {
			p.autoUntil, p.level = 0, maybe(s.settings.pins[n].activeLow)
			s.relocked(n)
		}
	}
	if n := s.settings.pinWith(api.RoleContact); n != 0 {
		s.tendContact(n)
	}
}

func (s *Reader) tendContact(n int) {
	d, p := &s.door, &s.pins[n]
	if open := maybe(s.settings.pins[n].isActive(p.level == yes)); p.level != unknown && open != d.contact.open {
		s.doorMoved(open)
	}
	c := &d.contact
	if c.open != yes || c.heldAlarm || s.settings.heldOpen == 0 {
		return
	}
	if d.holding() {
		c.since, c.asked = Never, false
		return
	}
	c.since = min(c.since, s.now.Mono)
	switch {
	case !s.due(c.since + s.settings.heldOpen):
	case !c.asked: // the event for its closing may have been lost
		c.asked, p.known = true, pinState{}
	case p.known.mode == modeInput || !s.presence.online:
		c.heldAlarm = true
		s.alarm(api.AlarmHeldOpen)
	}
}

func (s *Reader) doorMoved(open tristate) {
	d := &s.door
	first := d.contact.open == unknown
	d.contact = contact{open: open, since: s.now.Mono}
	if first {
		return
	}
	n := s.settings.doorPin()
	pending := s.pins[n].activation // the door can open before the reader's ACK has got here
	expected := d.unlocked == yes || s.now.Mono < d.graceUntil || pending != nil
	cause := api.Event{Cause: api.CauseManual}
	if expected && (open == yes || s.settings.pins[n].role == api.RoleOpener) {
		if cause = d.openCause; pending != nil {
			cause = pending.cause
		}
		cause.Cause = cmp.Or(cause.Cause, api.CauseManual)
	}
	if open == no {
		s.emitDoor(api.DoorClosed, cause)
		return
	}
	s.emitDoor(api.DoorOpened, cause)
	if !expected && s.settings.forcedAlarm {
		d.contact.forced = true
		s.alarm(api.AlarmForced)
	}
}
