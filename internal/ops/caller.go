package ops

import (
	"slices"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

// Roles is a set of roles.
type Roles uint8

// The roles.
const (
	View   Roles = 1 << iota // states, alarms, history and metrics, with no tag's number. Every caller has it
	Doors                    // lock and unlock doors, and dismiss alarms
	People                   // read and change people, tags, groups and schedules
	Export                   // read and export them
	Admin                    // everything

	// Trainer stands in a row for the grant of some groups. It is no role: a caller with Groups has it.
	Trainer
)

// readsDirectory are the roles that may see people's records and tags' numbers.
const readsDirectory = People | Export

var roleNames = []string{"view", "doors", "people", "export", "admin"}

// ParseRoles reads the names of roles.
func ParseRoles(names []string) (roles Roles, err error) {
	for _, name := range names {
		at := slices.Index(roleNames, strings.ToLower(strings.TrimSpace(name)))
		if at < 0 {
			return 0, apierr.Field("roles", "%.20q is not one of %s", name, strings.Join(roleNames, ", "))
		}
		roles |= 1 << at
	}
	return roles, nil
}

// Names returns the roles by name.
func (r Roles) Names() []string {
	names := []string{}
	for i, name := range roleNames {
		if r&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return names
}

// Caller is who asks for an operation.
type Caller struct {
	Name    string // for the audit
	Roles   Roles
	Groups  []string // those whose members the caller may change, as a trainer
	Account bool     // the name is an account's
	Session string   // the key of the browser's session, if that let the caller in
}

// AllRoles returns the caller's roles with those that they imply.
func (c Caller) AllRoles() Roles {
	switch {
	case c.Roles&Admin != 0:
		return View | Doors | People | Export | Admin | Trainer
	case len(c.Groups) > 0:
		return c.Roles | View | Trainer
	}
	return c.Roles | View
}

// Has reports whether the caller has any of some roles.
func (c Caller) Has(roles Roles) bool { return c.AllRoles()&roles != 0 }

// SeesTags reports whether an answer to the caller may hold a tag's number, and a search match one.
func (c Caller) SeesTags() bool { return c.Has(readsDirectory) }

// Includes reports whether the caller has every role and group that another has.
func (c Caller) Includes(other Caller) bool {
	lacks := func(group string) bool { return !slices.Contains(c.Groups, group) }
	return c.Has(Admin) || other.AllRoles()&^c.AllRoles() == 0 && !slices.ContainsFunc(other.Groups, lacks)
}

// Need returns the refusal for a caller who has none of some roles.
func (c Caller) Need(roles Roles, what string) error {
	if c.Has(roles) {
		return nil
	}
	return apierr.With(api.CodeForbidden, "%s needs the role %s, which %s doesn't have: ask an admin", what, strings.Join(roles.Names(), " or "), c.Name)
}
