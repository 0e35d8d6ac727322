package door

import (
	"cmp"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/device"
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
	open    device.Tristate
	since   time.Duration
	held    heldPhase
	forced  bool
	atStart bool // it was set up in an earlier run, and has not been read in this one
}

func (d *Door) watchContact() {
	p, c := d.pins[d.settings.PinWith(api.RoleContact)], &d.contact
	if p.n == 0 {
		return
	}
	open := d.inputLevel(p)
	switch {
	case d.state.Pins[p.n].Fault != device.Fault{}:
		*c = contact{}
	case open != device.Unknown && open != c.open && (c.open == device.Unknown || p.input.bounce.settled(open == device.Yes, &d.clock)):
		d.doorMoved(open)
	}
	if c.open == device.Yes && c.held != heldAlarmed && d.settings.HeldOpen != 0 {
		d.timeOpenDoor(p)
	}
}

func (d *Door) timeOpenDoor(p *pin) {
	c := &d.contact
	c.since = min(c.since, d.now.Mono)
	switch {
	case d.lock.holding():
		c.since, c.held = device.Never, heldTiming
	case !d.clock.Due(c.since + d.settings.HeldOpen):
	case c.held == heldTiming && d.state.Online:
		c.held = heldRereading
		d.device.Recheck(p.n)
		d.clock.Wake = d.now.Mono // the device may answer at once
	case d.state.Pins[p.n].Is == device.Read || !d.state.Online:
		c.held = heldAlarmed
		d.alarm(api.AlarmHeldOpen)
	}
}

func (d *Door) doorMoved(open device.Tristate) {
	l, strike := &d.lock, d.doorPin()
	first := d.contact.open == device.Unknown
	// A pulse that is only wanted counts: the door can open before the reader's confirmation has got here.
	expected := l.unlocked == device.Yes || d.now.Mono < l.graceUntil || strike.pulse != nil
	forced := open == device.Yes && !expected && (!first || (d.contact.atStart && !l.holding()))
	d.contact = contact{open: open, since: d.now.Mono, forced: forced && d.settings.ForcedAlarm}
	var by api.Event
	if expected && (open == device.Yes || strike.Role == api.RoleOpener) {
		if by = l.openedBy; strike.pulse != nil {
			by = strike.pulse.event
		}
	}
	by.Cause = cmp.Or(by.Cause, api.CauseManual)
	switch {
	case first:
	case open == device.No:
		d.emitDoor(api.DoorClosed, by)
	default:
		d.emitDoor(api.DoorOpened, by)
	}
	if d.contact.forced {
		d.alarm(api.AlarmForced)
	}
}
