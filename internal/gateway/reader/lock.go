package reader

import (
	"slices"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

func (d *door) awaitLock(caller Caller, lockdown bool) {
	d.lockCallers, d.lockdown = append(d.lockCallers, caller), lockdown
}

func (d *door) takeLockCallers() (callers []Caller) {
	callers, d.lockCallers = d.lockCallers, nil
	return callers
}

// lock takes effect at once, ahead of the queue, and even while the reader is out of reach: else
// the door would be unlocked again on its return.
func (r *Reader) lock(req Request) error {
	d, lockdown := &r.door, req.Command.Op == opLockdown
	// Without a pin of its own, the gateway can't stop an autopulse that was set by hand.
	if !r.settings.hasPulsedPin() && (lockdown || !d.lockdown) {
		return r.noDoor()
	}
	if len(d.lockCallers) >= maxRequests {
		return r.busError(bpan.Command{}, bpan.ErrBusy)
	}
	overtaken := apierr.With(api.CodeExpired, "a lock came before it could be carried out")
	r.dropRequests(r.opensDoor, overtaken)
	if running := r.requests.running; running != nil && r.opensDoor(running.Command) {
		r.cancel(slotUser)
	}
	cause := api.CauseCommand
	if lockdown {
		cause = api.CauseLockdown
		r.machine.end(cause, req.Command.By)
	}
	r.shut(lockCause{cause, req.Command.By})
	// A lock that fails as offline must not let tags in later.
	on := lockdown || (d.lockdown && !r.presence.linkUp)
	if on != d.lockdown {
		r.emit(api.Event{Type: api.EventLockdown, On: &on, By: req.Command.By})
	}
	d.awaitLock(req.Caller, on)
	for _, p := range r.pins[1:] {
		if p.worksDoor() || (p.pulsed() && lockdown) {
			r.dropPulse(p, overtaken)
			p.redoNow()
		}
	}
	r.saveAgain()
	return nil
}

// lockdownConfirmed reports whether the reader has confirmed that no tag can fire any of its pins.
func (r *Reader) lockdownConfirmed() bool {
	return r.door.lockdown && !slices.ContainsFunc(r.pins[:], func(p *pin) bool {
		return (p.pulsed() || p.release != nil) && p.known.mode != modeOutput
	})
}

// confirmLocks replies once the reader has confirmed each pin that a lock has put in doubt.
func (r *Reader) confirmLocks() {
	inDoubt := func(p *pin) bool {
		return p.pulsed() && p.pulse == nil && !r.keepsRunning(p) && (p.mayBeActive || p.known.mode == modeUnknown)
	}
	if !r.presence.linkUp {
		r.failLocks(bpan.ErrOffline)
	} else if !slices.ContainsFunc(r.pins[:], inDoubt) {
		r.answerLocks(nil)
	}
}

func (r *Reader) failLocks(cause error) {
	if len(r.door.lockCallers) == 0 {
		return
	}
	err := r.busError(bpan.Command{Op: bpan.OpSetPins}, cause)
	next := "The gateway will lock the door as soon as it can"
	if r.isMachine() {
		next = "The gateway will switch the machine off as soon as it can"
	}
	if r.door.lockdown {
		next += ". It stays in lockdown until you send lock while the serial link is up"
	}
	r.answerLocks(apierr.With(apierr.Code(err), "%v. %s", err, next))
}

func (r *Reader) answerLocks(err error) {
	for _, caller := range r.door.takeLockCallers() {
		r.replyOnceStored(caller, nil, err)
	}
}

func (r *Reader) noDoor() error {
	return apierr.Invalid("reader %d has no door: give a pin the role strike or opener with readers/set", r.did)
}
