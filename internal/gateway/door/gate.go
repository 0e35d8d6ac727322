package door

import (
	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

// cause is why a pin would go active, or be armed to.
type cause uint8

const (
	causeSwipe    cause = iota // a granted tag
	causeCommand               // open, pulse, toggle, garage, or the start of an unlock
	causeExit                  // the exit button
	causeRawSet                // a device's own command that sets it
	causeRawArm                // one that arms it
	causeHold                  // an unlock in force
	causeSchedule              // the unlock schedule
	causeOutput                // the level that a user last gave an output
	causeArming                // the reader's own list
)

// standing reports whether a cause lasts, and so waits for the link where the others fail.
func (c cause) standing() bool { return c >= causeHold }

// refusal is what keeps a pin from going active.
type refusal uint8

const (
	notRefused refusal = iota
	refusedMachine
	refusedUnaccepted
	refusedStopping
	refusedOffline
	refusedLockdown
	refusedRole
	refusedDuplicate
)

// gate decides whether a pin may go active or be armed. Every path that does either asks here.
func (d *Door) gate(p *pin, why cause) refusal {
	switch {
	case (p.Role == api.RoleMachine && why != causeSwipe) || (why == causeArming && d.settings.StoresNoTags()):
		return refusedMachine
	case d.unaccepted(p):
		return refusedUnaccepted
	// A schedule ends with the gateway, since nothing would lock the door at the window's end.
	case d.shutdown.begun() && (!why.standing() || why == causeSchedule):
		return refusedStopping
	case !d.reachable() && !why.standing():
		return refusedOffline
	case d.lock.lockdown && !d.lockdownAllows(p, why):
		return refusedLockdown
	case !d.roleAllows(p, why):
		return refusedRole
	case d.state.Shared && why != causeArming: // armed, each reader opens only for its own tags
		return refusedDuplicate
	}
	return notRefused
}

func (d *Door) mayActivate(p *pin, why cause) bool { return d.gate(p, why) == notRefused }

// unaccepted reports whether a pin is a machine's by a backup's word alone. Either level may switch it on.
func (d *Door) unaccepted(p *pin) bool { return d.settings.Unaccepted && p.Role == api.RoleMachine }

func (d *Door) unacceptedError() error {
	return apierr.With(api.CodeForbidden, "the wiring of %v came from a backup, so its relay is left alone: check it, and accept the restore", apierr.Reader(d.did))
}

// lockdownAllows lets people out, and lets users work the pins that are not the door's.
func (d *Door) lockdownAllows(p *pin, why cause) bool {
	return why == causeExit || (p != d.doorPin() && (why == causeCommand || why == causeRawSet || why == causeOutput))
}

func (d *Door) roleAllows(p *pin, why cause) bool {
	switch why {
	case causeSwipe:
		return p.ForTags()
	case causeCommand:
		return !p.IsInput()
	case causeExit:
		return p.WorksDoor()
	case causeHold, causeSchedule:
		return p.Role == api.RoleStrike
	case causeOutput:
		return p.Role == api.RoleOutput
	case causeArming:
		return !d.shutdown.emptying && ((p.ForTags() && d.settings.Access != api.AccessExternal) || (p.release != nil && p.release.arm))
	default:
		return true
	}
}

// gateError is the gate's answer in words for users, or nil if the pin may go active.
func (d *Door) gateError(p *pin, why cause) error {
	switch d.gate(p, why) {
	case refusedMachine:
		return apierr.With(api.CodeForbidden, "%v is a machine, which only an allowed swipe switches on", apierr.Reader(d.did))
	case refusedUnaccepted:
		return d.unacceptedError()
	case refusedStopping:
		return d.shutdownError()
	case refusedOffline:
		return d.state.Unreachable
	case refusedLockdown:
		return apierr.With(api.CodeForbidden, "%v is in lockdown: %v first", apierr.Reader(d.did),
			apierr.Either{Message: "send lock to end that", Text: "end the lockdown"})
	case refusedRole:
		return apierr.Invalid("pin %d has the role %s, so it can't be pulsed", p.n, p.Role)
	case refusedDuplicate:
		return apierr.With(api.CodeForbidden, "two readers have the id %d, and both would move their pins: give one another id, then scan", d.did)
	default:
		return nil
	}
}
