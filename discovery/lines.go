package discovery

import (
	"fmt"
	"strconv"

	"github.com/redbee-rfid/redbee/api"
)

// maxLines is how many serial lines a gateway may have.
const maxLines = 16

// addLinks lists a sensor for each line after the first, whose sensor is the gateway's own Link.
func (c *config) addLinks(lines int) {
	for n := 2; n <= maxLines; n++ {
		c.add(n <= lines, "binary_sensor", "link_"+strconv.Itoa(n), fields{
			"name": "Link " + strconv.Itoa(n), "device_class": "connectivity", "entity_category": diagnostic,
			"value_template": showLine(n, onOff("line.link == 'up'")),
		}.with(c.portAttribute(n)))
	}
}

func (c *config) portAttribute(line int) fields {
	return fields{
		"json_attributes_topic":    c.StateTopic,
		"json_attributes_template": findLine(line) + "{{ {'port': line.port if line else None} | to_json }}",
	}
}

// findLine sets the variable line, from 1 on. A retained state of an earlier run may lack it.
func findLine(n int) string {
	return fmt.Sprintf("{%% set line = (value_json.get('lines') or [])[%d:%d] | first | default(None) if value else None %%}", n-1, n)
}

func showLine(n int, expression string) string {
	return findLine(n) + "{{ " + expression + " if line else None }}"
}

// addLockdown lists the switch for all doors. While they differ it is unknown, and can be turned either way.
func (c *config) addLockdown(wanted bool, commandTopic string) {
	// As a setting, it is left out when all the switches of an area are turned on or off.
	c.addSwitch(wanted, "lockdown", "lockdown", "lock", fields{
		"name": "Lockdown of all doors", "icon": "mdi:shield-lock", "entity_category": setting,
		"value_template": show(fmt.Sprintf("{'%s':'ON','%s':'OFF'}.get(value_json.get('lockdown'))", api.LockdownAll, api.LockdownNone)),
	})
	if wanted && c.commands {
		c.Components["lockdown"]["command_topic"] = commandTopic
	}
}
