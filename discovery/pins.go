package discovery

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/pinclass"
)

const (
	maxPulseMS  = 65535
	maxOpenerMS = 5000
)

var roles = []string{
	api.RoleUnused, api.RoleInput, api.RoleOutput, api.RolePulse, api.RoleButton,
	api.RoleStrike, api.RoleOpener, api.RoleContact, api.RoleExit,
}

// pin is all of a pin's settings that a message depends on.
type pin struct {
	role, name, class string
	activeLow         bool
	reads, drives     bool // what the device can do with it
}

func pinOf(settings api.PinSettings) pin {
	p := pin{role: settings.Role, name: settings.Name, activeLow: settings.Active == api.ActiveLow}
	if pinclass.Check(p.role, settings.Class) == nil {
		p.class = settings.Class
	}
	return p
}

// roles returns those that the pin can be given, and its present one.
func (p pin) roles() []string {
	return slices.DeleteFunc(slices.Clone(roles), func(role string) bool {
		switch role {
		case api.RoleUnused, p.role:
			return false
		case api.RoleInput, api.RoleContact, api.RoleExit:
			return !p.reads
		}
		return !p.drives
	})
}

// entity returns the options of the pin's main entity, with the name and class that the user has given it.
func (p pin) entity(options fields) fields {
	if p.name != "" {
		options["name"] = p.name
	}
	if p.class != "" {
		options["device_class"] = p.class
		delete(options, "icon") // the class brings its own
	}
	return options
}

func (r reader) addPin(index int) {
	p, n := r.pins[index], strconv.Itoa(index+1)
	key, name := "pin"+n, "Pin "+n
	level := "value_json.pins['" + n + "']"
	active, on, off := show(onOff(level)), ":1", ":0"
	if p.activeLow {
		active, on, off = show(either(level, "OFF", "ON")), off, on
	}

	r.add(p.role == api.RoleInput, "binary_sensor", key+"_input", p.entity(fields{"name": name, "value_template": active}))
	r.add(p.role == api.RoleExit, "binary_sensor", key+"_exit", p.entity(fields{
		"name": name + " exit button", "icon": "mdi:exit-run", "value_template": active,
	}))
	r.addSwitch(p.role == api.RoleOutput, key+"_output", "sio "+n+on, "sio "+n+off, p.entity(fields{"name": name, "value_template": active}))
	r.addControl(p.role == api.RolePulse, "button", key+"_pulse", p.entity(fields{
		"name": name + " pulse", "icon": "mdi:pulse", "payload_press": "pulse " + n,
	}))
	r.addControl(p.role == api.RoleButton, "button", key+"_button", p.entity(fields{"name": name, "payload_press": "pulse " + n}))
	r.addPinSettings(n, p)
}

func (r reader) addPinSettings(n string, p pin) {
	key, name, role := "pin"+n, "Pin "+n, p.role
	stored := "value_json.settings.pins['" + n + "']."
	// Another role or level could switch a machine on. The role arrives before the message that removes these.
	settable := role != api.RoleMachine && (p.reads || p.drives)
	r.addControl(settable, "select", key+"_role", r.pinSetting(n, "role", "value | to_json").with(fields{
		"name": name + " role", "icon": "mdi:connection", "options": p.roles(),
		"value_template": show(fmt.Sprintf("(%[1]srole if %[1]srole != '%[2]s' else None)", stored, api.RoleMachine)),
	}))
	r.addControl(settable, "select", key+"_active", r.pinSetting(n, "active", "value | to_json").with(fields{
		"name": name + " active level", "icon": "mdi:swap-vertical", "enabled_by_default": false,
		"options": []string{api.ActiveHigh, api.ActiveLow}, "value_template": show(stored + "active"),
	}))

	limit := maxPulseMS
	if role == api.RoleOpener {
		limit = maxOpenerMS
	}
	timed := role == api.RolePulse || role == api.RoleButton || role == api.RoleStrike || role == api.RoleOpener
	r.addControl(timed, "number", key+"_ms", r.pinSetting(n, "ms", "value | int").with(fields{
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
