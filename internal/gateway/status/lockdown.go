package status

import (
	"slices"

	"github.com/redbee-rfid/redbee/api"
)

// lockdown sums up the doors for a face that has one control for all. It is empty with fewer than two.
// A door counts towards all only while it answers and has confirmed its lockdown.
func (b *Board) lockdown() string {
	doors, some, all := 0, false, true
	for _, r := range b.readers {
		if r.Machine != nil {
			continue
		}
		ordered := r.Door != nil && r.Door.Lockdown
		isDoor := hasRole(r, api.RoleStrike, api.RoleOpener)
		if isDoor {
			doors++
		}
		if all && (isDoor || hasRole(r, api.RolePulse)) { // it may work a lock too, so a lockdown of all takes it in
			all = ordered && r.Door.LockdownConfirmed && r.Online
		}
		some = some || ordered
	}
	switch {
	case doors < 2:
		return ""
	case all:
		return api.LockdownAll
	case some:
		return api.LockdownSome
	}
	return api.LockdownNone
}

func hasRole(r *api.ReaderState, roles ...string) bool {
	for _, pin := range r.Settings.Pins {
		if slices.Contains(roles, pin.Role) {
			return true
		}
	}
	return false
}
