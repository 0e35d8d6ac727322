package accounts

import (
	"slices"

	"github.com/redbee-rfid/redbee/internal/ops"
)

// homeAssistantMark starts the audit's name for a user of Home Assistant. No account's name has a colon.
const homeAssistantMark = "ha:"

// ByHomeAssistant returns the login of a user whom Home Assistant has let in, or nil. One who is not
// among the admins has the rights of the account of the same name, for as long as that has them.
func (s *Service) ByHomeAssistant(user string, admins []string) *Login {
	name := homeAssistantMark + user
	if slices.ContainsFunc(admins, func(admin string) bool { return fold(admin) == fold(user) }) {
		return &Login{Caller: ops.Caller{Name: name, Roles: ops.Admin}}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	a := s.accounts[fold(user)]
	if a == nil {
		return nil
	}
	login := s.use(a)
	login.Name, login.Account = name, false
	return login
}
