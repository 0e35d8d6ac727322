package door

import (
	"cmp"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/device"
)

// pulse is a pulse by the gateway: first wanted, then, once the reader has confirmed, running.
type pulse struct {
	length time.Duration // 0 for the pin's own
	sendBy time.Duration
	event  api.Event // the fields that its door event gets
	caller bool      // the running request waits for it to begin

	// What it turns into, if anything.
	hold    *hold // an unlock
	resumes bool  // the schedule's window
	stays   bool  // an output that is on

	serial  int
	until   time.Duration // 0 until it runs
	failure error         // of the last try
}

func (p *pulse) running() bool { return p != nil && p.until != 0 }

// deadline is when it is too late to move a pin for the report in hand.
func (d *Door) deadline() time.Duration { return d.seen.At + device.MaxDelay }

// activate pulses a pin, if the gate allows it.
func (d *Door) activate(p *pin, why cause, next pulse) {
	err := d.gateError(p, why)
	pressed := p.Role == api.RoleOpener && (p.pulse.running() || d.firing(p)) // a second press would stop the door again
	if err != nil || pressed {
		d.answerPulse(&next, err)
		return
	}
	d.addPulse(p, next)
}

// firing reports whether the reader is pulsing a pin by itself.
func (d *Door) firing(p *pin) bool {
	return p.pulse == nil && !p.mayBeActive && d.level(p) == device.Yes
}

// addPulse starts a pulse, or adds to the one that is there.
func (d *Door) addPulse(p *pin, next pulse) {
	next.length = cmp.Or(next.length, p.PulseLength())
	switch old := p.pulse; {
	case old.running():
		next.length = max(next.length, old.until-d.now.Mono)
	case old != nil:
		old.length, old.sendBy = max(old.length, next.length), max(old.sendBy, next.sendBy)
		if next.caller {
			old.caller, old.hold, old.resumes, old.stays, old.event = true, next.hold, next.resumes, next.stays, next.event
		}
		return
	}
	d.requests.serial++
	next.serial, p.pulse = d.requests.serial, &next
	// A restart sets idle only the pins whose role says so. Any other needs a release on disk first.
	needed := release{wiring: p.Wiring}
	if !p.RestsIdle() && !next.stays && (p.release == nil || *p.release != needed) {
		p.release, p.awaitsSave = &needed, true
	}
	if p.Role == api.RoleOutput {
		p.output = device.Known(p.ActiveLow)
	}
}

// beginPulse follows the reader's confirming a pulse that was wanted.
func (d *Door) beginPulse(p *pin) {
	wanted := p.pulse
	d.answerPulse(wanted, nil)
	// A confirmation that is read late, as after a pause, must not add to the time that the door is open.
	began := min(d.now.Mono, wanted.sendBy+device.MaxDelay)
	wanted.until, p.mayBeActive = began+wanted.length, true
	switch {
	case wanted.hold != nil:
		p.pulse = nil
		d.lock.beginHold(*wanted.hold, d.now.at(began))
	case wanted.resumes:
		d.lock.window = windowOpen
	case wanted.stays:
		p.setByUser(!p.ActiveLow)
	case p.Role == api.RoleMachine:
		p.pulse = nil
		d.switchedOn(p, wanted.event)
	}
	d.unlocked(p, wanted.event)
}

// pulseFailed keeps the failure that says most. The device tries again until the pulse's time is up.
func (d *Door) pulseFailed(p *pin, failure device.Failed) {
	if p.pulse == nil || p.pulse.running() {
		return
	}
	if p.pulse.failure == nil || mayHaveRun(failure.Err) {
		p.pulse.failure = failure.Err
	}
	if failure.Final {
		d.dropPulse(p, p.pulse.failure)
	}
}

func mayHaveRun(err error) bool { return err != nil && apierr.Code(err) == api.CodeTimeout }

// expirePulse gives up on a pulse that can't begin in time, and reports whether it did.
func (d *Door) expirePulse(p *pin) bool {
	switch {
	case p.pulse.running() || d.state.Pins[p.n].Activating:
		return false
	case !d.reachable():
		d.dropPulse(p, cmp.Or(p.pulse.failure, d.state.Unreachable))
	case d.clock.Due(p.pulse.sendBy):
		d.dropPulse(p, cmp.Or(p.pulse.failure, device.TooLate(d.did)))
	}
	return p.pulse == nil
}

// dropPulse ends a pulse, or gives up on one that has not begun.
func (d *Door) dropPulse(p *pin, err error) {
	if p.pulse == nil {
		return
	}
	if d.state.Pins[p.n].Activating || mayHaveRun(p.pulse.failure) {
		err = device.NoAnswer(d.did) // it has been sent, whatever ends it now
	}
	d.answerPulse(p.pulse, err)
	p.pulse = nil
}

// answerPulse ends the request that waits for a pulse to begin, if there is one.
func (d *Door) answerPulse(p *pulse, err error) {
	if !p.caller || p.running() {
		return
	}
	if c := d.requests.running.Command; c.Op == opGarage && (err == nil || mayHaveRun(err)) {
		d.lock.travel = travel{toOpen: c.toOpen, until: d.now.Mono + travelTime}
	}
	d.endRequest(nil, err)
}
