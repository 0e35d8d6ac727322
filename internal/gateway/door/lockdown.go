package door

import (
	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/device"
)

var errOvertaken = apierr.With(api.CodeExpired, "a lock came before it could be carried out")

// canLockDown asks for a pin, since without one the gateway can't stop a reader that was set up by hand to open.
func (d *Door) canLockDown() bool { return d.settings.HasTagPin() && d.settings.Opens == 0 }

// takeLock is the commands lock and lockdown. They take effect at once, ahead of the queue, and even
// while the reader is out of reach: else the door would be unlocked again on its return.
func (d *Door) takeLock(req Request) error {
	l, lockdown, by := &d.lock, req.Command.Op == opLockdown, req.Command.By
	if !d.canLockDown() && (lockdown || !l.lockdown) {
		return d.noDoor()
	}
	if len(l.callers) >= maxRequests {
		return d.busyError()
	}
	d.dropRequests(d.opensDoor, errOvertaken)
	if running := d.requests.running; running != nil && d.opensDoor(running.Command) {
		d.cancelOwn()
	}
	cause := api.CauseCommand
	if lockdown {
		cause = api.CauseLockdown
		d.machine.end(cause, by)
	}
	d.shut(lockCause{cause, by})
	// A lock that fails as offline must not let tags in later.
	on := lockdown || (l.lockdown && !d.reachable())
	if on != l.lockdown {
		d.emit(api.Event{Type: api.EventLockdown, On: &on, By: by})
	}
	l.callers, l.lockdown = append(l.callers, req.Caller), on
	for _, p := range d.pins[1:] {
		if p.WorksDoor() || (p.ForTags() && lockdown) {
			d.dropPulse(p, errOvertaken)
			d.device.Recheck(p.n)
		}
	}
	d.saveAgain()
	return nil
}

// lockdownConfirmed reports whether the reader has confirmed that no tag can fire any of its pins.
func (d *Door) lockdownConfirmed() bool {
	return d.lock.lockdown && !d.anyPin(func(p *pin) bool {
		is := d.state.Pins[p.n].Is
		return (p.RestsIdle() || p.release != nil) && is != device.Idle && is != device.Keep
	})
}

// confirmLocks replies once the reader has confirmed each pin that a lock has put in doubt.
func (d *Door) confirmLocks() {
	inDoubt := func(p *pin) bool {
		return p.ForTags() && p.pulse == nil && !d.keepsRunning(p) && (p.mayBeActive || d.state.Pins[p.n].Is == device.Leave)
	}
	switch {
	case len(d.lock.callers) == 0:
	case d.settings.Unaccepted:
		d.answerLocks(d.unacceptedError())
	case !d.reachable():
		d.failLocks(d.state.Unreachable)
	case !d.anyPin(inDoubt):
		d.answerLocks(nil)
	}
}

func (d *Door) failLocks(err error) {
	if len(d.lock.callers) == 0 {
		return
	}
	next := "The gateway will lock the door as soon as it can"
	if d.settings.IsMachine() {
		next = "The gateway will switch the machine off as soon as it can"
	}
	var stays apierr.Either
	if d.lock.lockdown {
		stays = apierr.Either{Message: ". It stays in lockdown until you send lock while the link is up", Text: ". It stays in lockdown until you end that"}
	}
	d.answerLocks(apierr.With(apierr.Code(err), "%v. %s%v", err, next, stays))
}

func (d *Door) answerLocks(err error) {
	for _, caller := range d.lock.callers {
		d.replyOnceStored(caller, nil, err)
	}
	d.lock.callers = nil
}

func (d *Door) noDoor() error {
	if to := d.settings.Opens; to != 0 {
		return apierr.Invalid("%v works the door of %v: send the command there", apierr.Reader(d.did), apierr.Reader(to))
	}
	return apierr.Invalid("%v has no door: give a pin the role strike or opener%v", apierr.Reader(d.did), apierr.Either{Message: " with readers/set"})
}
