package discovery

import "github.com/redbee-rfid/redbee/api"

// Gateway is GatewayWith for one serial line and at most one door.
func (s Site) Gateway() []byte { return s.GatewayWith(api.BridgeState{}) }

// GatewayWith returns the message that announces the gateway itself, with what its lines and doors call for.
// It removes every other component that a gateway can have.
func (s Site) GatewayWith(state api.BridgeState) []byte { return s.gateway(state).encode() }

func (s Site) gateway(state api.BridgeState) *config {
	device := fields{"name": "Redbee gateway", "model": "Gateway", "manufacturer": "Redbee"}
	if s.BaseTopic != defaultBaseTopic {
		device["name"] = "Redbee gateway " + s.BaseTopic
	}
	if s.Version != "" {
		device["sw_version"] = s.Version
	}
	c := s.newConfig(0, device)
	c.StateTopic = s.base().State()

	noLine := state.Lines != nil && len(state.Lines) == 0 // a site with no RedBee
	c.add(!noLine, "binary_sensor", "link", fields{
		"name": "Link", "device_class": "connectivity", "entity_category": diagnostic,
		"value_template": show(onOff("value_json.link == 'up'")),
	})
	if len(state.Lines) > 1 {
		c.Components["link"].with(c.portAttribute(1))
	}
	c.addLinks(len(state.Lines))
	c.addLockdown(state.Lockdown != "", s.base().Named("all").Command())
	c.add(true, "sensor", "readers", fields{
		"name": "Readers", "icon": "mdi:counter", "state_class": "measurement",
		"value_template": show("value_json.readers | count"),
	})
	c.add(true, "binary_sensor", "problem", fields{
		"name": "Problem", "device_class": "problem",
		"value_template":           show(onOff("value_json.problems | count > 0")),
		"json_attributes_topic":    c.StateTopic,
		"json_attributes_template": "{{ {'problems': value_json.problems if value else []} | to_json }}",
	})
	c.addControl(!noLine, "button", "scan", fields{
		"name": "Scan for readers", "icon": "mdi:radar", "entity_category": setting,
		"command_topic": s.base().Request("scan"), "payload_press": "{}",
	})
	return c
}
