package discovery

// addPresence lists what lies on the reader. The gateway lifts the tag of a silent reader, so both stay available.
func (r reader) addPresence() {
	const present = "value_json.get('present')" // a state that an earlier version retained lacks it
	r.add(true, "binary_sensor", "present", fields{
		"name": "Tag present", "device_class": "occupancy", "icon": "mdi:nfc-tap", "availability": r.gatewayOnly(),
		"value_template": show("('ON' if " + present + " else 'OFF')"),
	})
	r.add(true, "sensor", "present_name", fields{
		"name": "Tag", "icon": "mdi:tag", "availability": r.gatewayOnly(),
		"value_template":           show("((value_json.present.person_name[:255] or 'unnamed') if " + present + " else 'none')"),
		"json_attributes_topic":    r.StateTopic,
		"json_attributes_template": "{{ {'since': value_json.present.since if value and " + present + " else None} | to_json }}",
	})
}
