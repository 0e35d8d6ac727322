package door

import (
	"cmp"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/directory"
)

const (
	// warningTime is how long before its end a session is warned of, or a quarter of it if that is less.
	warningTime = time.Minute
	// heardStep is how often the disk is told that a running machine is still heard.
	heardStep = time.Minute
)

// session is one person's use of a machine, from the reader's confirming the relay on to its
// confirming it off. It is stored, so that a restart can close it, and never changed in place.
type session struct {
	about api.Event // the tag and its person
	pin   int
	since time.Time
}

// machine is a reader's relay, and who has it on. The relay is sent on only for a swipe, and is then
// left alone: if the reader loses it, it stays off.
type machine struct {
	session  *session
	began    time.Duration // on the Mono clock
	restored bool          // the session comes from the disk, so only the wall clock can time it
	warned   bool
	endCause string // set while the relay is to be off
	endBy    string

	// On the Mono clock, when the reader was heard before its last sign of life, and when it was last heard
	// before the relay may have dropped unseen. The second is 0 while the relay has been watched throughout.
	heardBefore, unseenFrom time.Duration
	heardFor                time.Duration // how far into the session it has been heard, in steps of heardStep

	field field
}

func (m *machine) running() bool { return m.session != nil && m.endCause == "" }

// end has the relay switched off. The first cause stands.
func (m *machine) end(cause, by string) {
	if m.running() {
		m.endCause, m.endBy = cause, by
	}
}

// heard notes a sign of life. A silence in which the session ended hides when the relay dropped.
func (m *machine) heard(now time.Duration) {
	m.heardBefore = m.field.heardAt
	m.field.heard(now)
	switch {
	case m.running():
		m.heardFor = (now - m.began).Truncate(heardStep)
	case m.session != nil && now-m.heardBefore > maxSilence:
		m.unseenFrom = cmp.Or(m.unseenFrom, m.heardBefore)
	}
}

// restarted ends the session. Unless a command did it, the power may have been gone since the reader was last heard.
func (m *machine) restarted(by string) {
	if m.session == nil || m.restored {
		return
	}
	if by == "" {
		m.unseenFrom = cmp.Or(m.unseenFrom, m.heardBefore)
	}
	if m.endCause == "" || m.endCause == api.CauseTimer {
		m.endCause, m.endBy = api.CauseRestart, by
	}
}

// length returns how long the session has run, and whether that is an estimate.
func (m *machine) length(now Now, limit time.Duration, byTimer bool) (length time.Duration, estimated bool) {
	switch length = now.Mono - m.began; {
	case m.restored:
		length = max(0, now.Wall.Sub(m.session.since))
		if length > m.heardFor+2*heardStep { // the gateway was away for more than a restart
			length = m.heardFor
		}
		return min(length, limit), true
	case byTimer: // the reader has kept the time itself
		return min(length, limit), false
	case m.unseenFrom != 0:
		return max(0, m.unseenFrom-m.began), true
	}
	return length, false
}

// ownedBy reports whether a tag is the session's, or another of its person's.
func (m *machine) ownedBy(about api.Event) bool {
	if !m.running() {
		return false
	}
	owner := m.session.about
	return owner.Credential == about.Credential || (about.Person != "" && owner.Person == about.Person)
}

// machinePin returns the pin with the role machine, or pin 0.
func (d *Door) machinePin() *pin { return d.pins[d.settings.PinWith(api.RoleMachine)] }

// keepsRunning reports whether a pin is a relay that a session has on.
func (d *Door) keepsRunning(p *pin) bool { return d.machine.running() && d.machine.session.pin == p.n }

// arrivalAtMachine asks less of the tag that would switch the machine off: late is better than never for that.
func (d *Door) arrivalAtMachine(swipe device.Swipe, verdict directory.Verdict) arrival {
	how := d.machine.field.sight(swipe, d.now.Mono)
	if how == unproven && !swipe.Unsure && d.machine.ownedBy(d.about(verdict).event()) {
		return arrived
	}
	return how
}

// takeMachineSwipe switches the machine for a tag that has just been brought to the reader.
func (d *Door) takeMachineSwipe(pass Admit, granted bool, how arrival) {
	switch {
	case how != arrived:
	case d.machine.ownedBy(pass.Event):
		d.switchOff(api.CauseTag, "")
	case granted:
		// In a session this sends on what is on, in case the reader has restarted unseen.
		d.device.Recheck(d.machinePin().n)
		d.admit(pass, device.Swipe{}, false)
	}
}

// switchOff ends the session, and calls off a start that is under way.
func (d *Door) switchOff(cause, by string) {
	d.machine.end(cause, by)
	d.dropPulse(d.machinePin(), nil)
	d.device.Recheck(d.machinePin().n)
}

// switchedOn follows the reader's confirming the relay on. A session that ran is taken over.
func (d *Door) switchedOn(p *pin, by api.Event) {
	d.closeSession(api.CauseTakeover)
	about := by
	about.Cause = ""
	d.machine = machine{session: &session{about: about, pin: p.n, since: d.now.Wall}, began: d.now.Mono, field: d.machine.field}
	by.Type, by.Action = api.EventSession, api.SessionStarted
	d.emit(by)
}

// switchedOnTooLate logs a start that was already on its way when it was called off, and ends it.
func (d *Door) switchedOnTooLate(p *pin, by api.Event) {
	if d.machine.session == nil {
		d.switchedOn(p, by)
		d.machine.end(api.CauseCommand, "")
	}
}

// closeSession logs the end of the session, if there is one, with this cause unless it has one already.
func (d *Door) closeSession(cause string) {
	m := &d.machine
	if m.session == nil {
		return
	}
	length, estimated := m.length(d.now, d.settings.SessionLength(), cause == api.CauseTimer)
	event := m.session.about
	event.Estimated = estimated
	event.Type, event.Action, event.Cause, event.By = api.EventSession, api.SessionEnded, cmp.Or(m.endCause, cause), m.endBy
	event.Started, event.DurationS = &api.Time{Time: m.session.since}, new(int64(length.Round(time.Second).Seconds()))
	d.emit(event)
	d.machine = machine{field: m.field}
}

// watchSession warns of a session's end, and ends it.
func (d *Door) watchSession() {
	m, length := &d.machine, d.settings.SessionLength()
	switch {
	case !m.running():
	case d.clock.Due(m.began + length):
		m.end(api.CauseTimer, "")
	case !m.warned && d.clock.Due(m.began+length-min(warningTime, length/4)):
		m.warned = true
		d.pulseLamps(d.now.Mono + device.MaxDelay)
	}
}

// pulseLamps pulses the pins that have the role pulse.
func (d *Door) pulseLamps(sendBy time.Duration) {
	for _, p := range d.pins[1:] {
		if p.Role == api.RolePulse {
			d.activate(p, causeCommand, pulse{sendBy: sendBy})
		}
	}
}

// stopMachine is the command stop. It is answered like a lock, once the reader has confirmed.
func (d *Door) stopMachine(req Request) error {
	if !d.settings.IsMachine() {
		return apierr.Advise(apierr.Invalid("%v is no machine, so there is nothing to stop", apierr.Reader(d.did)),
			"to lock a door, send lock")
	}
	if len(d.lock.callers) >= maxRequests {
		return d.busyError()
	}
	d.switchOff(api.CauseCommand, req.Command.By)
	d.lock.callers = append(d.lock.callers, req.Caller)
	return nil
}

// guardMachine refuses the device's own commands that could switch a machine on in a roundabout way.
func (d *Door) guardMachine(c *device.Command) error {
	switch n := d.machinePin().n; {
	case n == 0:
	case c.Stores:
		return apierr.With(api.CodeForbidden, "%v is a machine, and stores no tag", apierr.Reader(d.did))
	case c.Reads.Has(n):
		return apierr.With(api.CodeForbidden, "pin %d switches a machine, and reading it would let it float", n)
	}
	return nil
}

// machineOn returns whether the machine is confirmed to be on.
func (d *Door) machineOn() device.Tristate {
	m, p := &d.machine, d.machinePin()
	switch {
	case !d.state.Online || m.endCause == api.CauseRestart:
		return device.Unknown
	case m.session != nil:
		return device.Yes
	case p.mayBeActive:
		return device.Unknown
	}
	return d.level(p)
}
