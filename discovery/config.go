package discovery

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"

	"github.com/redbee-rfid/redbee/api"
)

type fields map[string]any

func (f fields) with(more fields) fields {
	maps.Copy(f, more)
	return f
}

// isRemoval reports whether a component has its platform alone.
func (f fields) isRemoval() bool { return len(f) == 1 }

// Values of entity_category.
const (
	setting    = "config"
	diagnostic = "diagnostic"
)

// config is one device's message. Home Assistant drops the whole device for a key that it doesn't know.
type config struct {
	Device           fields            `json:"device"`
	Origin           fields            `json:"origin"`
	Availability     []fields          `json:"availability,omitempty"`
	AvailabilityMode string            `json:"availability_mode,omitempty"`
	StateTopic       string            `json:"state_topic,omitempty"`
	CommandTopic     string            `json:"command_topic,omitempty"`
	Components       map[string]fields `json:"components"`

	id       string
	commands bool
}

func (s Site) newConfig(did int, device fields) *config {
	id := s.deviceID(did)
	origin := fields{"name": "Redbee", "support_url": "https://github.com/redbee-rfid/redbee"}
	if s.Version != "" {
		origin["sw_version"] = s.Version
	}
	if s.PageURL != "" {
		device = device.with(fields{"configuration_url": s.link(did)})
	}
	return &config{
		Device:       device.with(fields{"identifiers": []string{id}}),
		Origin:       origin,
		Availability: []fields{{"topic": s.base().Status()}},
		Components:   map[string]fields{},
		id:           id,
		commands:     s.Commands,
	}
}

// add lists a component. One that isn't wanted is listed with its platform alone, which removes it.
func (c *config) add(wanted bool, platform, key string, options fields) {
	component := fields{"platform": platform}
	c.Components[key] = component
	if !wanted {
		return
	}
	component.with(options)
	if platform != "tag" && platform != "device_automation" {
		component["unique_id"] = c.id + "_" + key
	}
}

// addControl lists a component that sends commands.
func (c *config) addControl(wanted bool, platform, key string, options fields) {
	c.add(wanted && c.commands, platform, key, options)
}

// addSwitch lists a switch, or a sensor in its place where commands would be refused.
func (c *config) addSwitch(wanted bool, key, on, off string, options fields) {
	sensor := maps.Clone(options)
	delete(sensor, "device_class") // a switch's is not a sensor's
	if sensor["entity_category"] == setting {
		sensor["entity_category"] = diagnostic
	}
	c.add(wanted && !c.commands, "binary_sensor", key+"_state", sensor)
	c.addControl(wanted, "switch", key, options.with(fields{"payload_on": on, "payload_off": off, "state_on": "ON", "state_off": "OFF"}))
}

func (c *config) encode() []byte {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(c); err != nil {
		panic(err) // it holds only strings, numbers and lists
	}
	return bytes.TrimSpace(out.Bytes())
}

// Removal returns a message that removes a device. Unlike an empty one, it draws no warning
// from a Home Assistant that doesn't have the device. It is not to be retained.
func (s Site) Removal(did int) []byte {
	full := s.gateway(api.BridgeState{})
	if did != 0 {
		full = s.reader(did, shapeOf(&api.ReaderState{}))
	}
	bare := &config{Device: fields{"identifiers": []string{full.id}}, Origin: full.Origin, Components: map[string]fields{}}
	for key, component := range full.Components {
		bare.Components[key] = fields{"platform": component["platform"]}
	}
	return bare.encode()
}

// show is the template for a value of a retained state, which is empty once its reader is forgotten.
// "None" makes an entity unknown.
func show(expression string) string {
	return "{{ " + expression + " if value else None }}"
}

// showPart is show for door or sync, which turn null just before their entities are removed.
func showPart(part, expression string) string {
	return fmt.Sprintf("{{ %s if value and value_json.%s else None }}", expression, part)
}

// either picks a word by a boolean or a level, and None for null.
func either(expression, ifTrue, ifFalse string) string {
	return fmt.Sprintf("{1:'%s',0:'%s'}.get(%s)", ifTrue, ifFalse, expression)
}

func onOff(expression string) string { return either(expression, "ON", "OFF") }
