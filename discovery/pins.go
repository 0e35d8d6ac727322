package discovery

import (
	"fmt"
	"strconv"

	"github.com/redbee-rfid/redbee/api"
)

const (
	maxPulseMS  = 65535
	maxOpenerMS = 5000
)

var roles = []string{
	api.RoleUnused, api.RoleInput, api.RoleOutput, api.RolePulse,
	api.RoleStrike, api.RoleOpener, api.RoleContact, api.RoleExit,
}

func (r reader) addPin(index int) {
	pin, role := strconv.Itoa(index+1), r.roles[index]
	key, name := "pin"+pin, "Pin "+pin
	level := "value_json.pins['" + pin + "']"
	active, on, off := show(onOff(level)), ":1", ":0"
	if r.activeLow[index] {
		active, on, off = show(either(level, "OFF", "ON")), off, on
	}

	r.add(role == api.RoleInput, "binary_sensor", key+"_input", fields{"name": name, "value_template": active})
	r.add(role == api.RoleExit, "binary_sensor", key+"_exit", fields{
		"name": name + " exit button", "icon": "mdi:exit-run", "value_template": active,
	})
	r.addSwitch(role == api.RoleOutput, key+"_output", "sio "+pin+on, "sio "+pin+off, fields{"name": name, "value_template": active})
	r.addControl(role == api.RolePulse, "button", key+"_pulse", fields{
		"name": name + " pulse", "icon": "mdi:pulse", "payload_press": "pulse " + pin,
	})

	stored := "value_json.settings.pins['" + pin + "']."
	// Another role or level could switch a machine on. The role arrives before the message that removes these.
	settable := role != api.RoleMachine
	r.addControl(settable, "select", key+"_role", r.pinSetting(pin, "role", "value | to_json").with(fields{
		"name": name + " role", "icon": "mdi:connection", "options": roles,
		"value_template": show(fmt.Sprintf("(%[1]srole if %[1]srole != '%[2]s' else None)", stored, api.RoleMachine)),
	}))
	r.addControl(settable, "select", key+"_active", r.pinSetting(pin, "active", "value | to_json").with(fields{
		"name": name + " active level", "icon": "mdi:swap-vertical", "enabled_by_default": false,
		"options": []string{api.ActiveHigh, api.ActiveLow}, "value_template": show(stored + "active"),
	}))

	limit := maxPulseMS
	if role == api.RoleOpener {
		limit = maxOpenerMS
	}
	timed := role == api.RolePulse || role == api.RoleStrike || role == api.RoleOpener
	r.addControl(timed, "number", key+"_ms", r.pinSetting(pin, "ms", "value | int").with(fields{
		"name": name + " pulse length", "icon": "mdi:timer-outline", "mode": "box",
		"unit_of_measurement": "ms", "min": 1, "max": limit,
		// A new role's length arrives before the message with its limits.
		"value_template": fmt.Sprintf("{{ %[1]sms if value and 1 <= %[1]sms <= %[2]d else None }}", stored, limit),
	}))
}

func (r reader) pinSetting(pin, field, value string) fields {
	return fields{
		"entity_category":  setting,
		"command_topic":    r.site.base().Request("readers/set"),
		"command_template": fmt.Sprintf(`{"did":%d,"pins":{%q:{%q: {{ %s }} }}}`, r.did, pin, field, value),
	}
}
