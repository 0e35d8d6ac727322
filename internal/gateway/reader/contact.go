package reader

import (
	"cmp"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

// heldPhase is how far an open door has come towards the held_open alarm.
type heldPhase uint8

const (
	heldTiming    heldPhase = iota
	heldRereading           // the event for its closing may have been lost
	heldAlarmed
)

// contact is the door's sensor.
type contact struct {
	open    tristate
	since   time.Duration
	held    heldPhase
	forced  bool
	atStart bool // it was set up in an earlier run, and has not been read in this one
}

func (c *contact) moved(open tristate, forced bool, now time.Duration) {
	*c = contact{open: open, since: now, forced: forced}
}
func (c *contact) pauseTimer()                 { c.since, c.held = Never, heldTiming }
func (c *contact) runTimer(now time.Duration)  { c.since = min(c.since, now) }
func (c *contact) enterHeldPhase(to heldPhase) { c.held = to }

func (r *Reader) watchContact(p *pin) {
	c := &r.door.contact
	switch open := p.isActive(p.level == yes); {
	case p.misreads():
		c.moved(unknown, false, 0)
	case p.level != unknown && maybe(open) != c.open && (c.open == unknown || p.input.settled(open, &r.now)):
		r.doorMoved(maybe(open))
	}
	if c.open != yes || c.held == heldAlarmed || r.settings.heldOpen == 0 {
		return
	}
	c.runTimer(r.now.Mono)
	switch {
	case r.door.holding():
		c.pauseTimer()
	case !r.now.due(c.since + r.settings.heldOpen):
	case c.held == heldTiming:
		c.enterHeldPhase(heldRereading)
		p.doubt()
	case p.known.mode == modeInput || !r.presence.online():
		c.enterHeldPhase(heldAlarmed)
		r.alarm(api.AlarmHeldOpen)
	}
}

func (r *Reader) doorMoved(open tristate) {
	d, lock := &r.door, r.doorPin()
	first := d.contact.open == unknown
	// A pulse that is only wanted counts: the door can open before the reader's ACK has got here.
	expected := d.unlocked == yes || r.now.Mono < d.graceUntil || lock.pulse != nil
	forced := open == yes && !expected && (!first || (d.contact.atStart && !d.holding()))
	d.contact.moved(open, forced && r.settings.forcedAlarm, r.now.Mono)
	var by api.Event
	if expected && (open == yes || lock.role == api.RoleOpener) {
		if by = d.openedBy; lock.pulse != nil {
			by = lock.pulse.event
		}
	}
	by.Cause = cmp.Or(by.Cause, api.CauseManual)
	switch {
	case first:
	case open == no:
		r.emitDoor(api.DoorClosed, by)
	default:
		r.emitDoor(api.DoorOpened, by)
	}
	if d.contact.forced {
		r.alarm(api.AlarmForced)
	}
}
