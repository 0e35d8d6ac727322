package discovery

import (
	"fmt"
	"strings"

	"github.com/redbee-rfid/redbee/api"
)

const (
	verdict = "{true:'granted',false:'denied'}.get(value_json.granted,'undecided')"
	// publicName is the name behind a swipe, unless that holds the tag's number.
	publicName = "(value_json.person_name if value_json.get('person_name') and not " + numbers +
		" | select('in', value_json.person_name | upper) | list else None)"
	numbers = "[value_json.get('tag'),value_json.get('uid'),value_json.get('card','').lstrip('0'),value_json.get('credential','').split(':')[-1]]" +
		" | select | select('search','.{5}')"
)

// scanned is the test for a swipe that may run an automation, since tag_scanned carries no verdict.
// Without a directory, a tag that the reader doesn't store is scanned too, but none in a lockdown.
func (r reader) scanned() string {
	if r.judged {
		return "value_json.granted"
	}
	return fmt.Sprintf("value_json.reason in ('%s','%s','%s')", api.ReasonAllowed, api.ReasonUnknown, api.ReasonExternal)
}

func (r reader) addSwipes() {
	r.add(!r.site.NoTags, "tag", "scanner", fields{
		"topic":          r.topics.Event(api.EventSwipe),
		"value_template": "{{ (value_json.get('uid') or value_json.credential) if " + r.scanned() + " else '' }}",
	})
	r.addTrigger(true, "scanned", "tag", api.EventSwipe, r.scanned())
	if r.judged {
		// A running automation takes up a trigger's new test only if its topic is spelt anew.
		trigger := r.Components["on_scanned"]
		trigger["topic"] = fmt.Sprint(trigger["topic"], "{{''}}")
	}
	r.addTrigger(true, "granted", "tag", api.EventSwipe, "value_json.granted is true")
	r.addTrigger(true, "denied", "tag", api.EventSwipe, "value_json.granted is false")
	r.addTrigger(true, "lift", "tag", api.EventLift, "true")
	r.addTrigger(r.isRedBee(), "save", "tag", api.EventSave, "value_json.ok")
	r.addTrigger(r.isRedBee(), "delete", "tag", api.EventDelete, "value_json.ok")
	r.addTrigger(true, "alarm", "reader", api.EventAlarm, "true")

	r.addEvent(true, api.EventSwipe, verdict+",'reason':value_json.reason,'name':"+publicName, fields{
		"name": "Swipe", "icon": "mdi:nfc-variant", "event_types": []string{"granted", "denied", "undecided"},
	})
	r.addEvent(r.isRedBee(), api.EventSave, "'saved' if value_json.ok else 'full'", fields{
		"name": "Save", "icon": "mdi:tag-plus", "event_types": []string{"saved", "full"}, "enabled_by_default": false,
	})
	r.addEvent(r.isRedBee(), api.EventDelete, "'deleted' if value_json.ok else 'not_stored'", fields{
		"name": "Delete", "icon": "mdi:tag-minus", "event_types": []string{"deleted", "not_stored"}, "enabled_by_default": false,
	})
	r.addEvent(true, api.EventAlarm, "value_json.alarm", fields{
		"name": "Alarm", "icon": "mdi:alarm-light", "availability": r.gatewayOnly(),
		"event_types": []string{api.AlarmForced, api.AlarmHeldOpen, api.AlarmRelockFailed, api.AlarmDuplicateID, api.AlarmStaleTag, api.AlarmTamper},
	})

	r.add(true, "sensor", "last_swipe", fields{
		"name": "Last swipe", "device_class": "timestamp", "availability": r.gatewayOnly(),
		"state_topic": r.topics.Last(), "value_template": show("value_json.time"),
	})
	r.add(true, "sensor", "last_person", fields{
		"name": "Last person", "icon": "mdi:account-check", "availability": r.gatewayOnly(),
		"state_topic": r.topics.Last(), "value_template": show("value_json.person_name"),
	})
	r.add(true, "sensor", "last_name", fields{
		"name": "Last tag", "icon": "mdi:tag-outline", "availability": r.gatewayOnly(),
		"state_topic": r.topics.Last(), "value_template": show("(value_json.get('name') or 'unnamed')"),
	})
}

func (r reader) addTrigger(wanted bool, name, subtype, kind, test string) {
	r.add(wanted, "device_automation", "on_"+name, fields{
		"automation_type": "trigger", "type": name, "subtype": subtype,
		// Home Assistant reads a trigger's topic as a template.
		"topic":   strings.ReplaceAll(r.topics.Event(kind), "{", "{{'{'}}"),
		"payload": "yes", "value_template": "{{ 'yes' if " + test + " else 'no' }}",
	})
}

// addEvent passes on only the event's type and the attributes that follow it: never a tag's number.
func (r reader) addEvent(wanted bool, kind, typeAndAttributes string, options fields) {
	r.add(wanted, "event", kind+"_event", options.with(fields{
		"state_topic":    r.topics.Event(kind),
		"value_template": "{{ {'event_type':" + typeAndAttributes + "} | to_json }}",
	}))
}
