package ops

import (
	"reflect"
	"slices"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
)

// orTrainer returns a handler that runs a narrower one for a caller who has none of some roles.
func orTrainer[Result any](h Handler, roles Roles, narrower func(*Call) (Result, error)) Handler {
	full := h.run
	h.TrainerResult = reflect.TypeFor[Result]()
	h.run = func(c *Call) (any, error) {
		if c.Caller.Has(roles) {
			return full(c)
		}
		return narrower(c)
	}
	return h
}

// listMembers is people/list for a trainer.
func listMembers(c *Call) (none api.List[api.Member], _ error) {
	var search api.Search
	if err := c.given.decode(&search); err != nil {
		return none, err
	}
	if search.Left {
		return none, c.Caller.Need(Admin, "the filter left")
	}
	if search.Status != "" {
		return none, c.Caller.Need(readsDirectory, "the filter status")
	}
	if search.Group != "" {
		own, err := c.ownGroup(search.Group)
		if err != nil {
			return none, err
		}
		search.Group = own
	}
	return c.Directory().Members(search, c.Caller.Groups)
}

// setMember is people/set for a trainer. It takes the fields that it allows by name, so that a
// field which people/set gains later is refused.
func setMember(c *Call) (none api.Member, _ error) {
	var change api.PersonChange
	err := c.given.take("person", "add_groups", "remove_groups").decode(&change)
	if len(c.given) > 0 || err == nil && len(change.AddGroups)+len(change.RemoveGroups) == 0 {
		return none, c.Caller.Need(People, "any change to a person but add_groups and remove_groups")
	}
	if err != nil {
		return none, err
	}
	for _, name := range slices.Concat(change.AddGroups, change.RemoveGroups) {
		if _, err := c.ownGroup(name); err != nil {
			return none, err
		}
	}
	var person api.Person
	err = c.Edit(func(e *directory.Edit) (err error) {
		person, err = e.SetPerson(change)
		return err
	})
	return directory.AsMember(person, c.Caller.Groups), err
}

// ownGroup returns one of the caller's groups as it is spelled. Its refusal is the same whether or
// not there is such a group.
func (c *Call) ownGroup(text string) (string, error) {
	name, err := c.Directory().GroupName(text)
	if err != nil {
		name = strings.TrimSpace(text) // a group that is gone is still the caller's to be told about
	}
	if !slices.Contains(c.Caller.Groups, name) {
		return "", apierr.With(api.CodeForbidden, "%.70q is not among the groups of %s, which are %s: ask an admin",
			text, c.Caller.Name, strings.Join(c.Caller.Groups, ", "))
	}
	return name, nil
}
