package discovery

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/mqtt/topic"
)

// models has each kind's model. The blueprints offer the devices that have one of these.
var models = map[string]string{
	api.KindRedBee: "RedBee RFID reader", api.KindESPHome: "ESPHome RFID reader", api.KindEM4100: "EM4100 RFID reader", api.KindOSDP: "OSDP reader",
}

// shape is all of a reader's state that its message depends on.
type shape struct {
	name, firmware, kind string
	// judged says that the gateway's directory decides on swipes, and synced that it keeps the reader's list.
	judged, synced bool
	stores         bool // it has a list of its own
	pins           [4]pin
}

func shapeOf(state *api.ReaderState) shape {
	s := shape{name: state.Name, kind: cmp.Or(state.Kind, api.KindRedBee)}
	s.stores = s.isRedBee() || state.Can != nil && state.Can.Stored > 0
	s.synced = s.stores && state.Settings.Access == api.AccessGateway
	s.judged = state.Settings.Access == api.AccessGateway || state.Settings.Opens != nil
	if state.Firmware != nil {
		s.firmware = *state.Firmware
	}
	for i := range s.pins {
		p := pinOf(state.Settings.Pins[strconv.Itoa(i+1)])
		p.reads, p.drives = s.isRedBee(), s.isRedBee()
		if state.Can != nil {
			p.reads, p.drives = slices.Contains(state.Can.Inputs, i+1), slices.Contains(state.Can.Outputs, i+1)
		}
		s.pins[i] = p
	}
	return s
}

func (s shape) isRedBee() bool { return s.kind == api.KindRedBee }

// first returns the first pin that has a role, or the zero pin.
func (s shape) first(role string) pin {
	for _, p := range s.pins {
		if p.role == role {
			return p
		}
	}
	return pin{}
}

func (s shape) has(role string) bool { return s.first(role).role == role }

// Same reports whether two states of a reader are announced alike. It builds no message.
func Same(a, b *api.ReaderState) bool { return a == b || shapeOf(a) == shapeOf(b) }

// Reader returns the message that announces a reader. It removes every other component that a reader can have.
func (s Site) Reader(state *api.ReaderState) []byte {
	return s.reader(state.DID, shapeOf(state)).encode()
}

// Recall returns a message that brings back, as unavailable, the components that a reader had
// before and has no longer, or nil if there are none. Home Assistant removes only what it has heard
// of since it started. For a reader that is gone, now is nil. The message is not to be retained.
func (s Site) Recall(before, now *api.ReaderState) []byte {
	old := s.reader(before.DID, shapeOf(before))
	never := []fields{{"topic": s.base().Never()}}
	if now == nil {
		old.Availability = never
		return old.encode()
	}
	c, recalled := s.reader(now.DID, shapeOf(now)), false
	for key, component := range old.Components {
		if !component.isRemoval() && c.Components[key].isRemoval() {
			c.Components[key], recalled = component.with(fields{"availability": never}), true
		}
	}
	if !recalled {
		return nil
	}
	return c.encode()
}

// reader is a reader's message in the making.
type reader struct {
	*config
	shape
	site   Site
	did    int
	topics topic.Reader
}

func (s Site) reader(did int, shape shape) *config {
	device := fields{"name": shape.name, "model": cmp.Or(models[shape.kind], "RFID reader"), "via_device": s.deviceID(0)}
	if shape.isRedBee() {
		device["manufacturer"] = "RoboticsConnection"
	}
	if shape.firmware != "" {
		device["sw_version"] = shape.firmware
	}
	r := reader{s.newConfig(did, device), shape, s, did, s.base().Reader(did)}
	r.Availability, r.AvailabilityMode = append(r.Availability, fields{"topic": r.topics.Status()}), "all"
	r.StateTopic, r.CommandTopic = r.topics.State(), r.topics.Command()

	r.addSwipes()
	r.addPresence()
	r.addUpkeep()
	r.addDoor()
	r.addMachine()
	for i := range shape.pins {
		r.addPin(i)
	}
	return r.config
}

// gatewayOnly is the availability of what stays true, or matters most, while the reader is silent.
func (r reader) gatewayOnly() []fields { return r.Availability[:1] }

func (r reader) addUpkeep() {
	r.addSwitch(r.isRedBee(), "antenna", "rfp 1", "rfp 0", fields{
		"name": "Antenna", "icon": "mdi:antenna", "entity_category": setting,
		"value_template": show(onOff("value_json.rf")),
	})
	// A reader that restarts lets its pins float, which a machine's relay must not.
	r.addControl(r.isRedBee() && !r.has(api.RoleMachine), "button", "restart", fields{
		"name": "Restart", "device_class": "restart", "entity_category": setting, "payload_press": "rst",
	})
	r.add(r.stores, "sensor", "stored_tags", fields{
		"name": "Stored tags", "icon": "mdi:tag-multiple", "entity_category": diagnostic, "state_class": "measurement",
		"value_template": show("value_json.tag_count"),
	})
	r.add(r.isRedBee(), "sensor", "link_quality", fields{
		"name": "Link quality", "icon": "mdi:signal", "entity_category": diagnostic, "enabled_by_default": false,
		"state_class": "measurement", "unit_of_measurement": "%",
		"value_template": show("value_json.link_quality"),
	})
	r.add(r.synced, "binary_sensor", "in_sync", fields{
		"name": "List in sync", "icon": "mdi:sync", "availability": r.gatewayOnly(), "entity_category": diagnostic,
		"value_template": showPart("sync", onOff("value_json.sync.in_sync")),
	})
}
