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

// doorSlack is how far a door's moving may be from its cause: a door rebounds as it shuts, and a handle's
// switch may close after the contact has opened.
const doorSlack = 700 * time.Millisecond

// contact is the door's sensor.
type contact struct {
	open   device.Tristate
	since  time.Duration
	held   heldPhase
	forced bool
	// alarmAt is when an opening that has had no cause so far counts as forced, or 0.
	alarmAt time.Duration
	// closedAt is when it last shut after an opening that had a cause, and exitAt when an exit button last moved. 0 is never.
	closedAt, exitAt time.Duration

	atStart bool // it was set up in an earlier run, and has not been read in this one
	wasOpen bool // when that run ended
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
		d.doorMoved(open == device.Yes, p.input.bounce.changedAt)
	}
	if c.alarmAt != 0 {
		d.awaitCause()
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

// released reports whether the lock lets the door open. A pulse that is only wanted counts: the door can
// open before the reader's confirmation has got here.
func (d *Door) released() bool {
	return d.lock.unlocked == device.Yes || d.now.Mono < d.lock.graceUntil || d.doorPin().pulse != nil
}

// exitUsed reports whether an exit button accounts for an opening that began at a time.
func (d *Door) exitUsed(at time.Duration) bool {
	return d.leaving() || (d.contact.exitAt != 0 && at-d.contact.exitAt <= doorSlack)
}

// doorMoved follows a level that has settled. changedAt is when the reader last reported a change.
func (d *Door) doorMoved(open bool, changedAt time.Duration) {
	c, was := &d.contact, d.contact
	at := d.now.Mono
	if at-changedAt <= doorSlack { // else that was an earlier change, and this one was found by a read
		at = changedAt
	}
	*c = contact{open: device.Known(open), since: d.now.Mono, alarmAt: was.alarmAt, exitAt: was.exitAt}
	switch {
	case was.open == device.Unknown && was.wasOpen && open:
		c.forced = was.forced
	case was.open == device.Unknown && !was.wasOpen:
		if open && was.atStart && !d.lock.holding() && !d.released() {
			c.alarmAt = d.now.Mono + doorSlack // for the exit button to be read too
		}
	case !open:
		if !was.forced && was.alarmAt == 0 {
			c.closedAt = at
		}
		d.emitDoor(api.DoorClosed, d.movedBy(d.doorPin().Role == api.RoleOpener))
	default:
		by := d.movedBy(true)
		if !d.released() && d.exitUsed(at) {
			by.Cause = api.CauseExit
		}
		rebound := was.closedAt != 0 && at-was.closedAt <= doorSlack
		if !d.released() && !d.exitUsed(at) && !rebound {
			c.alarmAt = cmp.Or(c.alarmAt, at+doorSlack)
		}
		d.emitDoor(api.DoorOpened, by)
	}
}

// movedBy returns the cause of a door's moving, which may be that of its last unlock.
func (d *Door) movedBy(followsUnlock bool) (by api.Event) {
	if followsUnlock && d.released() {
		by = d.lock.openedBy
		if pulse := d.doorPin().pulse; pulse != nil {
			by = pulse.event
		}
	}
	by.Cause = cmp.Or(by.Cause, api.CauseManual)
	return by
}

// awaitCause raises the alarm for an opening, unless its cause turns up in time. A door that has shut again was forced all the same.
func (d *Door) awaitCause() {
	c := &d.contact
	switch {
	case !d.settings.ForcedAlarm || d.exitUsed(c.alarmAt-doorSlack) || d.released():
		c.alarmAt = 0
	case d.clock.Due(c.alarmAt):
		c.alarmAt, c.forced = 0, c.open == device.Yes
		d.alarm(api.AlarmForced)
	}
}
