package door

import (
	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/directory/settings"
)

// Renumber gives the reader its new id, once the directory has its settings there.
func (d *Door) Renumber(to int) {
	d.did, d.requests.paused = to, false
	d.stage, d.newTags = stage{}, true
}

// followDirectory takes a new snapshot, which has the reader's settings.
func (d *Door) followDirectory(dir *directory.Snapshot) {
	first := d.dir == nil
	d.dir = dir
	d.list.revision++
	if next, chosen := dir.Settings(d.did); d.did != 0 {
		d.health.vouchedFor = d.health.vouchedFor || chosen
		if first { // a record has only the wiring that the pins were last driven by
			wired := d.settings.Pins
			d.settings = next
			d.settings.Pins = wired
		}
		if next != d.settings {
			d.configure(next)
		}
	}
	d.renameTags()
}

func (d *Door) configure(next settings.Reader) {
	var armed device.PinSet
	for _, p := range d.pins[1:] {
		armed = armed.With(p.n, d.mayActivate(p, causeArming))
	}
	old := d.settings
	d.settings = next
	for _, p := range d.pins[1:] {
		if was := old.Pins[p.n].Wiring; was.Role != p.Role || was.ActiveLow != p.ActiveLow {
			d.rewire(p, was, armed.Has(p.n))
		}
	}
	if old.UnlockSchedule != next.UnlockSchedule {
		d.lock.leaveWindow(windowCutShort)
	}
}

// rewire ends what was under way on a pin whose role or level has changed. It leaves no pin active
// under a role that doesn't end pulses.
func (d *Door) rewire(p *pin, old settings.Wiring, wasArmed bool) {
	d.dropPulse(p, apierr.With(api.CodeExpired, "the role of pin %d changed first", p.n))
	if d.keepsRunning(p) {
		d.machine.end(api.CauseSettings, "")
	}
	d.blinded()
	if old.WorksDoor() {
		d.lock.endHold(api.CauseSettings)
		if d.lock.unlocked != device.Yes || p.RestsIdle() {
			d.lock.unlocked = device.Unknown
		}
	}
	if old.Role == api.RoleContact || p.Role == api.RoleContact {
		d.contact = contact{}
	}
	switch {
	case d.unaccepted(p) && old.RestsIdle() && (old.Role != api.RoleMachine || p.mayBeActive): // it may be on, or armed
		p.release = &release{wiring: old}
	case p.RestsIdle():
		p.release, p.output, p.awaitsSave = nil, device.Unknown, true
	case old.RestsIdle():
		// A reader that the gateway lets go of goes on opening by itself. If the door has only moved to
		// another pin, this one must not fire in a lockdown.
		arm := wasArmed && d.state.Can.StandsAlone && p.Role == api.RoleUnused && !d.settings.HasTagPin() && d.settings.Opens == 0
		p.release, p.output = &release{wiring: old, arm: arm}, device.Known(old.ActiveLow)
	case p.Role != api.RoleOutput || old.Role != api.RoleOutput:
		p.output = device.Unknown
	}
	p.input = input{}
	d.device.Recheck(p.n)
}
