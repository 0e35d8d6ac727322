package discovery

import "github.com/redbee-rfid/redbee/api"

// addMachine lists a machine's entities. None of them can switch it on.
func (r reader) addMachine() {
	wanted := r.has(api.RoleMachine)
	const on = "value_json.machine.on"

	r.add(wanted, "binary_sensor", "machine_in_use", r.first(api.RoleMachine).entity(fields{
		"name": "In use", "device_class": "running", "value_template": showPart("machine", onOff(on)),
	}))
	r.add(wanted, "sensor", "machine_user", fields{
		"name": "Used by", "icon": "mdi:account-wrench",
		"value_template": showPart("machine", "{1:value_json.machine.person_name or value_json.machine.person,0:'nobody'}.get("+on+")"),
	})
	r.add(wanted, "sensor", "machine_since", fields{
		"name": "In use since", "device_class": "timestamp",
		"value_template": showPart("machine", "(value_json.machine.since if "+on+" else None)"),
	})
	r.add(wanted, "binary_sensor", "machine_may_be_on", fields{
		"name": "May still be on", "device_class": "problem", "availability": r.gatewayOnly(),
		"value_template": showPart("machine", onOff("'"+api.AlarmRelockFailed+"' in value_json.machine.alarms")),
	})
	// The gateway keeps trying a switch-off, so these two are of use while the reader is silent.
	r.addControl(wanted, "button", "machine_stop", fields{
		"name": "Stop", "icon": "mdi:stop-circle-outline", "payload_press": "stop", "availability": r.gatewayOnly(),
	})
	r.addSwitch(wanted, "machine_out_of_service", "lockdown", "lock", fields{
		"name": "Out of service", "icon": "mdi:wrench-clock", "entity_category": setting, "availability": r.gatewayOnly(),
		"value_template": showPart("machine", onOff("value_json.machine.out_of_service")),
	})
}
