// Package pinclass has the device classes that Home Assistant takes for a pin. It drops an entity that has any other.
package pinclass

import (
	"fmt"
	"slices"
	"strings"

	"github.com/redbee-rfid/redbee/api"
)

// Of returns the classes that a pin of this role may have.
func Of(role string) []string {
	switch role {
	case api.RoleInput, api.RoleExit, api.RoleContact:
		return strings.Fields(`battery battery_charging carbon_monoxide cold connectivity door garage_door gas heat light lock
			moisture motion moving occupancy opening plug power presence problem running safety smoke sound tamper update vibration window`)
	case api.RoleOutput:
		return []string{"outlet", "switch"}
	case api.RolePulse, api.RoleButton:
		return []string{"identify", "restart", "update"}
	}
	return nil
}

// Check returns an error for a class that doesn't suit the role. The empty class suits all.
func Check(role, class string) error {
	classes := Of(role)
	switch {
	case class == "" || slices.Contains(classes, class):
		return nil
	case classes == nil:
		return fmt.Errorf("a pin with the role %s takes no class", role)
	}
	return fmt.Errorf("the class %.40q is not one that Home Assistant has for the role %s: use %s", class, role, strings.Join(classes, ", "))
}
