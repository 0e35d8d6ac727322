package discovery

import "github.com/redbee-rfid/redbee/api"

func (r reader) addDoor() {
	strike, opener, contact := r.has(api.RoleStrike), r.has(api.RoleOpener), r.has(api.RoleContact)

	r.addControl(strike, "lock", "lock", r.first(api.RoleStrike).entity(fields{
		"name": "Lock", "payload_lock": "lock", "payload_unlock": "unlock", "payload_open": "open",
		"value_template": showPart("door",
			"('JAMMED' if "+alarmHolds(api.AlarmRelockFailed)+" else "+either("value_json.door.locked", "LOCKED", "UNLOCKED")+")"),
		"json_attributes_topic":    r.StateTopic,
		"json_attributes_template": "{{ {'lockdown': value_json.door.lockdown if value and value_json.door else false} | to_json }}",
		// The lock command ends a lockdown, which an automation that locks up at night must not do.
		"command_template": "{{ 'lockdown' if value == 'lock' and this.attributes.get('lockdown') else value }}",
	}))
	r.add(strike && !r.commands, "binary_sensor", "lock_state", r.first(api.RoleStrike).entity(fields{
		"name": "Lock", "device_class": "lock",
		"value_template": showPart("door", either("value_json.door.locked", "OFF", "ON")),
	}))
	r.addControl(opener && contact, "cover", "garage", r.first(api.RoleOpener).entity(fields{
		"name": "Garage door", "device_class": "garage",
		"payload_open": "garage open", "payload_close": "garage close", "payload_stop": nil,
		"value_template": showPart("door", either("value_json.door.open", "open", "closed")),
	}))
	r.addControl(opener && !contact, "button", "opener", r.first(api.RoleOpener).entity(fields{
		"name": "Opener", "icon": "mdi:garage", "payload_press": "open",
	}))
	// As a setting, it is left out when all the switches of an area are turned on or off.
	r.addSwitch(strike || opener, "lockdown", "lockdown", "lock", fields{
		"name": "Lockdown", "icon": "mdi:shield-lock", "entity_category": setting,
		"value_template": showPart("door", onOff("value_json.door.lockdown")),
	})

	class := "door"
	if opener {
		class = "garage_door"
	}
	r.add(contact, "binary_sensor", "door", r.first(api.RoleContact).entity(fields{
		"name": "Door", "device_class": class, "value_template": showPart("door", onOff("value_json.door.open")),
	}))
	r.addEvent(strike || opener || contact, api.EventDoor, "value_json.action,'cause':value_json.get('cause')", fields{
		"name": "Door activity", "icon": "mdi:door",
		"event_types": []string{api.DoorUnlocked, api.DoorLocked, api.DoorOpened, api.DoorClosed},
	})
	r.addAlarm(contact, api.AlarmForced, "Forced open", "tamper")
	r.addAlarm(contact, api.AlarmHeldOpen, "Held open", "problem")
	r.addAlarm(strike || opener, api.AlarmRelockFailed, "Relock failed", "problem")
}

func (r reader) addAlarm(wanted bool, alarm, name, class string) {
	r.add(wanted, "binary_sensor", alarm, fields{
		"name": name, "device_class": class, "availability": r.gatewayOnly(),
		"value_template": showPart("door", onOff(alarmHolds(alarm))),
	})
}

func alarmHolds(alarm string) string { return "'" + alarm + "' in (value_json.door.alarms or [])" }
