package reader

import (
	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

// cause is why a pin would go active, or be armed to.
type cause uint8

const (
	causeSwipe    cause = iota // a granted tag
	causeCommand               // open, pulse, garage, or the start of an unlock
	causeExit                  // the exit button
	causeRawSet                // a user's sio
	causeRawArm                // a user's ap
	causeHold                  // an unlock in force
	causeSchedule              // the unlock schedule
	causeOutput                // the level that a user last gave an output
	causeArming                // the gateway's own ap
)

// standing reports whether a cause lasts, and so waits for the link where the others fail.
func (c cause) standing() bool { return c >= causeHold }

// refusal is what keeps a pin from going active.
type refusal uint8

const (
	notRefused refusal = iota
	refusedMachine
	refusedStopping
	refusedOffline
	refusedLockdown
	refusedRole
	refusedDuplicate
)

// gate decides whether a pin may go active or be armed. Every path that does either asks here.
func (r *Reader) gate(p *pin, why cause) refusal {
	switch {
	case (p.role == api.RoleMachine && why != causeSwipe) || (why == causeArming && r.isMachine()):
		return refusedMachine
	// A schedule ends with the gateway, since nothing would lock the door at the window's end.
	case r.shutdown.begun() && (!why.standing() || why == causeSchedule):
		return refusedStopping
	case !r.presence.linkUp && !why.standing():
		return refusedOffline
	case r.door.lockdown && !r.lockdownAllows(p, why):
		return refusedLockdown
	case !r.roleAllows(p, why):
		return refusedRole
	case r.presence.duplicate() && why != causeArming: // armed, each reader opens only for its own tags
		return refusedDuplicate
	}
	return notRefused
}

func (r *Reader) mayActivate(p *pin, why cause) bool { return r.gate(p, why) == notRefused }

// lockdownAllows lets people out, and lets users work the pins that are not the door's.
func (r *Reader) lockdownAllows(p *pin, why cause) bool {
	return why == causeExit || (p != r.doorPin() && (why == causeCommand || why == causeRawSet || why == causeOutput))
}

func (r *Reader) roleAllows(p *pin, why cause) bool {
	switch why {
	case causeSwipe:
		return p.pulsed()
	case causeCommand:
		return !p.read()
	case causeExit:
		return p.worksDoor()
	case causeHold, causeSchedule:
		return p.role == api.RoleStrike
	case causeOutput:
		return p.role == api.RoleOutput
	case causeArming:
		return (p.pulsed() && r.settings.access != api.AccessExternal) || (p.release != nil && p.release.arm)
	default:
		return true
	}
}

// gateError is the gate's answer in words for users, or nil if the pin may go active.
func (r *Reader) gateError(p *pin, why cause) error {
	switch r.gate(p, why) {
	case refusedMachine:
		return apierr.With(api.CodeForbidden, "reader %d is a machine, which only an allowed swipe switches on", r.did)
	case refusedStopping:
		return r.shutdownError()
	case refusedOffline:
		return r.busError(bpan.Command{}, bpan.ErrOffline)
	case refusedLockdown:
		return apierr.With(api.CodeForbidden, "reader %d is in lockdown: send lock to end that first", r.did)
	case refusedRole:
		return apierr.Invalid("pin %d has the role %s, so it can't be pulsed", p.n, p.role)
	case refusedDuplicate:
		return apierr.With(api.CodeForbidden, "two readers have the id %d, and both would move their pins: give one another id, then scan", r.did)
	default:
		return nil
	}
}
