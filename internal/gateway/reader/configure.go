package reader

import (
	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
)

// Preview returns the reader as a change of settings would leave it, and changes nothing.
func (r *Reader) Preview(change api.ReaderChange, dir *directory.Snapshot) (View, error) {
	view := r.View()
	var err error
	view.settings, err = r.nextSettings(change, dir)
	return view, err
}

func (r *Reader) nextSettings(change api.ReaderChange, dir *directory.Snapshot) (settings, error) {
	next, err := r.settings.changed(change)
	if err == nil && change.UnlockSchedule.Value != "" {
		next.unlockSchedule, err = dir.ScheduleName(next.unlockSchedule)
		if err == nil && next.pinWith(api.RoleStrike) == 0 {
			err = apierr.Invalid("unlock_schedule: it holds a strike, and no pin of reader %d has that role", r.did)
		}
	}
	// A schedule goes with its strike. Kept out of sight, it would unlock the door when a strike returns.
	if next.pinWith(api.RoleStrike) == 0 || (r.settings.pinWith(api.RoleStrike) == 0 && !change.UnlockSchedule.Given) {
		next.unlockSchedule = ""
	}
	if p := r.machinePin(); err == nil && p.n != 0 && !change.Force && (next.pins[p.n].role != p.role || next.pins[p.n].activeLow != p.activeLow) {
		err = apierr.With(api.CodeNeedsForce, `pin %d switches a machine, and another role or level could switch it on: `+
			`cut the machine's power, and then add "force":true`, p.n)
	}
	return next, err
}

func (r *Reader) configure(input Configure) {
	next, err := r.nextSettings(input.Change, r.dir)
	if err != nil {
		return
	}
	var armed [bpan.Pins + 1]bool
	for n, p := range r.pins {
		armed[n] = r.mayActivate(p, causeArming)
	}
	old := r.settings
	r.settings = next
	for _, p := range r.pins[1:] {
		r.changePin(p, old.pins[p.n], armed[p.n])
	}
	r.presence.vouch(r.now.Mono)
	if r.isMachine() {
		r.presence.checkBy(r.now.Mono)
	}
	if old.access != next.access {
		r.list.reset()
	}
	if old.unlockSchedule != next.unlockSchedule {
		r.door.leaveWindow(windowCutShort)
	}
}

// changePin ends what was under way on a pin whose role or level has changed.
func (r *Reader) changePin(p *pin, old pinSettings, armed bool) {
	if old.role == p.role && old.activeLow == p.activeLow {
		if old.length != p.length {
			p.retimed(r.now.Mono)
		}
		return
	}
	r.dropPulse(p, apierr.With(api.CodeExpired, "the role of pin %d changed first", p.n))
	if r.keepsRunning(p) {
		r.machine.end(api.CauseSettings, "")
	}
	r.machine.field.distrust(r.now.Mono)
	r.door.rewired(old, *p.pinSettings)
	// A reader that the gateway lets go of goes on opening by itself. If the door has only moved to
	// another pin, this one must not fire in a lockdown.
	p.rewired(old, armed && p.role == api.RoleUnused && !r.settings.hasPulsedPin())
}
