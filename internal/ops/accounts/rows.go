package accounts

import (
	"maps"
	"slices"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/ops"
	"github.com/redbee-rfid/redbee/internal/paging"
)

const (
	opAdd    = "accounts/add"
	opSet    = "accounts/set"
	opRemove = "accounts/remove"
)

// Operations returns the rows. None of them is open to MQTT, whose clients have no names.
func (s *Service) Operations() []ops.Operation {
	return []ops.Operation{
		{Name: "whoami", Summary: "Get your own name, roles and groups, and the operations that you may call.",
			Needs: ops.View, Audit: ops.Unaudited, Handler: ops.Handle(s.whoami)},
		{Name: opAdd, Summary: "Add an account. Without a password it gets a token, which is shown this once.",
			Needs: ops.Admin, Waits: true, Audit: ops.WithChange, Handler: ops.Handle(s.add)},
		{Name: opSet, Summary: "Change your own password. Any other change to an account needs the role admin.",
			Needs: ops.View, Waits: true, Audit: ops.WithChange, Handler: ops.Handle(s.set)},
		{Name: opRemove, Summary: "Remove an account, and end its sessions.",
			Needs: ops.Admin, Audit: ops.WithChange, Handler: ops.Handle(s.remove)},
		{Name: "accounts/list", Summary: "List the accounts, and when each was last used.",
			Needs: ops.Admin, Audit: ops.Unaudited, Handler: ops.Handle(s.list)},
	}
}

func (s *Service) whoami(c *ops.Call, _ ops.None) (api.Caller, error) {
	me := api.Caller{Name: c.Caller.Name, Roles: c.Caller.AllRoles().Names(), Groups: append([]string{}, c.Caller.Groups...)}
	if c.Caller.Account {
		me.Kind = s.lookUp(c.Caller.Name).kind()
	}
	for _, operation := range c.Operations() {
		if c.Caller.Has(operation.Needs) {
			me.Operations = append(me.Operations, operation.Name)
		}
	}
	return me, nil
}

func (s *Service) list(_ *ops.Call, page api.Page) (api.List[api.Account], error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return paging.Cut(page, paging.Source[string, api.Account]{
		All:     slices.Values(slices.Sorted(maps.Keys(s.accounts))),
		IsAfter: func(key string) bool { return key > page.After },
		Cursor:  func(key string) string { return key },
		Show:    func(key string) api.Account { return s.accounts[key].show() },
	})
}
