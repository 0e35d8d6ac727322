package door

import (
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/directory/settings"
)

// pin is the door's part of one pin. What the reader has confirmed of it is the device's.
type pin struct {
	*settings.Pin // in the door's settings
	n             int

	input  input
	output device.Tristate // the level that a user last gave an output

	pulse      *pulse
	release    *release
	activation *api.Event // the cause of the command that is making it active

	awaitsSave  bool          // it stays idle until the disk knows that a restart must set it idle
	mayBeActive bool          // it has been sent active, and not been seen idle since
	recheckAt   time.Duration // 0 for never
}

// release is a pin that must be set idle once, though its role doesn't say so: it had another role,
// or was pulsed by command. It is stored, so that a restart finishes the job, and never changed in place.
type release struct {
	wiring settings.Wiring
	arm    bool
}

// wiring says which level is active: the old one, until a release is done.
func (p *pin) wiring() settings.Wiring {
	if p.release != nil {
		return p.release.wiring
	}
	return p.Wiring
}

// setByUser takes a confirmed level as the one to keep, in place of all that was under way.
func (p *pin) setByUser(high bool) {
	p.pulse, p.release, p.mayBeActive, p.output = nil, nil, false, device.Known(high)
}

// switchOutputOff has an output be idle from now on, if a user has given it a level.
func (p *pin) switchOutputOff() {
	if p.output != device.Unknown {
		p.output = device.Known(p.ActiveLow)
	}
}

func (d *Door) doorPin() *pin { return d.pins[d.settings.DoorPin()] }

// mainPin returns the pin that works the door or the machine, or pin 0.
func (d *Door) mainPin() *pin { return d.pins[d.settings.MainPin()] }

func (d *Door) anyPin(which func(*pin) bool) bool { return slices.ContainsFunc(d.pins[1:], which) }

func (d *Door) mayBeActive() bool { return d.anyPin(func(p *pin) bool { return p.mayBeActive }) }

// level returns whether a pin is at its active level.
func (d *Door) level(p *pin) device.Tristate {
	high := d.state.Pins[p.n].High
	if high == device.Unknown {
		return high
	}
	return device.Known(p.IsActive(high == device.Yes))
}

// activating follows a command that is on its way to make a pin active.
func (d *Door) activating(p *pin) {
	switch {
	case p.pulse != nil:
		p.activation, p.mayBeActive = new(p.pulse.event), true
	case d.holdsOpen(p):
		p.activation, p.mayBeActive = new(d.lock.holdEvent()), true
	}
}

// switched follows an output that the reader has confirmed.
func (d *Door) switched(p *pin, report device.Switched) {
	switch {
	case !report.Active:
		d.wentIdle(p, report.Timer)
	case p.pulse != nil && !p.pulse.running() && !p.awaitsSave:
		d.beginPulse(p)
	case d.holdsOpen(p):
		if p.mayBeActive = true; d.lock.unlocked != device.Yes {
			d.unlocked(p, d.lock.holdEvent())
		}
	case p.activation != nil && p.pulse == nil && !d.keepsRunning(p):
		d.unlockedTooLate(p, *p.activation)
	case p.RestsIdle():
		p.mayBeActive = true
	}
}

func (d *Door) wentIdle(p *pin, byTimer bool) {
	cause := api.CauseCommand
	if byTimer {
		cause = api.CauseTimer
	}
	// A command that makes it active again may be on its way.
	p.mayBeActive = p.mayBeActive && d.state.Pins[p.n].Activating
	if p.StaysOff {
		p.switchOutputOff()
	}
	d.relocked(p)
	if s := d.machine.session; s != nil && s.pin == p.n {
		d.closeSession(cause)
	}
}

func (d *Door) pinFailed(p *pin, failure device.Failed) {
	if failure.Active {
		d.pulseFailed(p, failure)
		return
	}
	d.relockFailed(p)
	d.failLocks(failure.Err)
	if d.requests.awaitsIdle == p {
		d.endRequest(nil, failure.Err)
	}
}

// watchPin does what the passing of time calls for.
func (d *Door) watchPin(p *pin) {
	is := d.state.Pins[p.n].Is
	switch {
	case p.pulse == nil:
	case !p.pulse.running():
		if !d.starting(p) { // now, or a hold's next try would pass for its start
			d.expirePulse(p)
		}
	case d.clock.Due(p.pulse.until):
		if p.pulse = nil; p.WorksDoor() {
			d.lock.willLock(api.CauseTimer)
		}
	case is != device.Keep:
		p.pulse = nil // something has ended it, and it isn't started again
	}
	if p.recheckAt != 0 && d.clock.Due(p.recheckAt) {
		if p.recheckAt = 0; is == device.Armed {
			d.device.Recheck(p.n)
		}
	}
}

// settlePin gives up on a pulse that can't begin, and ends a release that is done. It reports whether it did.
func (d *Door) settlePin(p *pin) (changed bool) {
	state, wanted := &d.state.Pins[p.n], d.wants.Pins[p.n].Mode
	stranded := p.mayBeActive && !d.reachable() && !state.Busy && (wanted == device.Idle || wanted == device.Armed)
	if stranded && d.clock.Due(d.health.startedAt+linkTime) {
		d.relockFailed(p)
	}
	switch {
	case p.pulse != nil:
		return d.expirePulse(p)
	case p.release != nil && state.Is == wanted && !wanted.Active() && !state.Busy:
		p.release = nil
		return true
	}
	return false
}
