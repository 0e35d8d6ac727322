package reader

import "github.com/redbee-rfid/redbee/api"

// ActiveAlarms returns the kinds of alarm whose cause still holds.
func (v View) ActiveAlarms() []string {
	active := v.door().Alarms
	if v.duplicate {
		active = append(active, api.AlarmDuplicateID)
	}
	return active
}

// SilentDoor reports whether the reader works a door or a machine, and has stopped answering.
func (v View) SilentDoor() bool {
	return v.silent && v.settings.pinWith(api.RoleStrike, api.RoleOpener, api.RoleContact, api.RoleMachine) != 0
}
