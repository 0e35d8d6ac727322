package door

import (
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/device"
)

// openEnded is how long a reader is to time a start that turns into a hold, which renews it.
const openEnded = 30 * time.Second

// Stance is what a reader has to know of the door that it opens.
type Stance struct{ Lockdown, Unlocked bool }

// Stance returns how this door stands.
func (d *Door) Stance() Stance { return Stance{Lockdown: d.lock.lockdown, Unlocked: d.lock.holding()} }

// Serve tells a reader how the door stands that it opens. It counts from the next step.
func (d *Door) Serve(stance Stance) { d.served = stance }

// stance returns how the door stands that tags open here.
func (d *Door) stance() Stance {
	if d.settings.Opens == 0 {
		return d.Stance()
	}
	return Stance{Lockdown: d.served.Lockdown || d.lock.lockdown, Unlocked: d.served.Unlocked}
}

// want works out all that the device is to do.
func (d *Door) want() *device.Wants {
	w, s := &d.wants, &d.settings
	stance := d.stance()
	w.DID, w.Name, w.Lock, w.Reads = d.did, d.name(), s.DoorPin(), s.Reads
	w.Lockdown, w.Configured, w.Watched, w.Leaving = stance.Lockdown, s.Configured(), s.IsMachine(), d.shutdown.begun()
	switch {
	case stance.Lockdown:
		w.Light = device.LightLockdown
	case stance.Unlocked || d.machine.running():
		w.Light = device.LightUnlocked
	default:
		w.Light = device.LightLocked
	}
	for _, p := range d.pins[1:] {
		w.Pins[p.n] = d.wantPin(p)
	}
	w.List = d.wantList()
	return w
}

// wantPin is the one place that says how a pin should be. Whatever makes it active has been through the gate.
func (d *Door) wantPin(p *pin) device.Pin {
	wiring, armed := p.wiring(), d.mayActivate(p, causeArming)
	want := device.Pin{
		ActiveLow: wiring.ActiveLow, Pulse: wiring.PulseLength(), Exit: p.Role == api.RoleExit, Output: p.RestsIdle() || p.Role == api.RoleOutput,
		Tags: armed, Vital: p.RestsIdle() && !armed && p.pulse == nil, Urgent: d.awaited(p),
	}
	switch {
	case d.unaccepted(p) && p.release == nil:
		want.Vital = false
	case p.awaitsSave && p.pulse != nil:
		want.StartBy = p.pulse.sendBy
	case p.awaitsSave && d.holdsOpen(p):
	case d.starting(p):
		want.Mode, want.Serial, want.StartBy, want.Length = device.Start, p.pulse.serial, p.pulse.sendBy, d.startLength(p)
	case d.holdsOpen(p):
		want.Mode, want.Until, want.Urgent = device.Hold, d.lock.holdUntil(), true
	case p.pulse.running():
		want.Mode, want.Until = device.Keep, p.pulse.until
	case d.keepsRunning(p):
		want.Mode, want.Until = device.Keep, d.machine.began+d.settings.SessionLength()
	case armed:
		want.Mode = device.Armed
	case p.RestsIdle() || p.release != nil:
		want.Mode = device.Idle
	case p.Role == api.RoleOutput:
		want.Mode, want.Until = d.outputMode(p), device.Never
	case p.IsInput():
		want.Mode = device.Read
	}
	return want
}

// awaited reports whether a pin can't wait until the reader is known to be there.
func (d *Door) awaited(p *pin) bool {
	forgetting := d.shutdown.forgetting() && d.state.Online
	return p.mayBeActive || p.pulse != nil || len(d.lock.callers) > 0 || d.requests.awaitsIdle == p || forgetting
}

// starting reports whether a pin has a pulse that may still begin.
func (d *Door) starting(p *pin) bool {
	state := &d.state.Pins[p.n]
	return p.pulse != nil && !p.pulse.running() && (d.now.Mono < p.pulse.sendBy || state.Activating || state.Is == device.Keep)
}

// startLength is how long the reader is to keep a pin active if it hears no more.
func (d *Door) startLength(p *pin) time.Duration {
	switch next := p.pulse; {
	case p.Role == api.RoleMachine:
		return d.settings.SessionLength()
	case next.hold != nil && next.hold.length != 0:
		return min(next.hold.length, openEnded)
	case next.hold != nil, next.resumes, next.stays:
		return openEnded
	}
	return p.pulse.length
}

// outputMode keeps an output at the level that a user last gave it.
func (d *Door) outputMode(p *pin) device.Mode {
	switch {
	case p.output == device.Unknown:
		return device.Leave
	case !p.IsActive(p.output == device.Yes):
		return device.Idle
	case !d.mayActivate(p, causeOutput):
		return device.Leave
	case p.StaysOff && d.state.Pins[p.n].Is != device.Keep: // the reader may have restarted unseen
		return device.Keep
	}
	return device.Hold
}
