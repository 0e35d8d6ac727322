package accounts

import (
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/ops"
	"github.com/redbee-rfid/redbee/internal/storage"
)

var errOpen = apierr.With(api.CodeForbidden, "without a password everyone is let in, so an account would limit no one: "+
	"set REDBEE_HTTP_PASSWORD, restart the gateway, and add the account then")

func (s *Service) add(c *ops.Call, change api.AccountChange) (api.Account, error) {
	if s.Open() {
		return api.Account{}, errOpen
	}
	name, err := parseName(change.Account)
	if err != nil {
		return api.Account{}, err
	}
	change.NewToken = change.NewToken || !change.Password.Given || change.Password.Null
	fresh, err := s.newSecret(c, change)
	if err != nil {
		return api.Account{}, err
	}
	var shown api.Account
	err = s.commit(c, opAdd, func() ([]storage.Put, string, error) {
		added, err := changed(c, record{Name: name, Roles: []string{}, Created: time.Now()}, change, fresh)
		switch taken := s.accounts[fold(name)]; {
		case err != nil:
			return nil, "", err
		case taken != nil:
			return nil, "", apierr.Advise(apierr.With(api.CodeExists, "there is an account %q already", taken.Name),
				"change it with accounts/set")
		case len(s.accounts) >= maxAccounts:
			return nil, "", apierr.Invalid("there are %d accounts, which is the most: remove one first", maxAccounts)
		}
		a := newAccount(added)
		s.accounts[a.key()], s.used = a, true
		shown = a.adopt(fresh)
		return []storage.Put{a.put(), storage.AccountsMark()}, describeAdded(added), nil
	})
	if s.store != nil && shown.Account != "" {
		s.store.MarkAccounts()
	}
	return shown, err
}

func (s *Service) set(c *ops.Call, change api.AccountChange) (api.Account, error) {
	if err := s.permitSet(c, change); err != nil {
		return api.Account{}, err
	}
	fresh, err := s.newSecret(c, change)
	if err != nil {
		return api.Account{}, err
	}
	var shown api.Account
	err = s.commit(c, opSet, func() (puts []storage.Put, _ string, _ error) {
		a, err := s.find(change.Account)
		if err != nil {
			return nil, "", err
		}
		before := a.record
		after, err := changed(c, before, change, fresh)
		if err == nil && !after.caller().Has(ops.Admin) {
			err = s.keepAnAdmin(a)
		}
		if err != nil {
			return nil, "", err
		}
		switch {
		case losesRight(before, after), fresh.token != "":
			puts = s.logOut(a, "")
		case fresh.hash != "": // whoever changes their own password stays logged in there
			puts = s.logOut(a, c.Caller.Session)
		}
		a.record = after
		shown = a.adopt(fresh)
		return append(puts, a.put()), describeChange(before, after), nil
	})
	return shown, err
}

// permitSet lets an admin change anything, and a person their own password.
func (s *Service) permitSet(c *ops.Call, change api.AccountChange) error {
	own := s.lookUp(c.Caller.Name)
	ownPassword := own.Password != "" && own.key() == fold(change.Account) && change.Password.Given &&
		!change.Roles.Given && !change.Groups.Given && !change.NewToken
	switch {
	case !ownPassword:
		return c.Caller.Need(ops.Admin, "any change to an account but your own password")
	case change.OldPassword != "":
		return s.checkOldPassword(c, own, change.OldPassword)
	case c.Caller.Session != "" && !c.Caller.Has(ops.Admin): // anyone may have picked up that phone
		return apierr.Field("old_password", "give your present password too")
	}
	return nil
}

func (s *Service) checkOldPassword(c *ops.Call, own record, password string) error {
	s.mu.Lock()
	a := s.accounts[own.key()]
	allowed := a != nil && a.ownChanges.Allow()
	s.mu.Unlock()
	if !allowed {
		return apierr.With(api.CodeBusy, "too many tries: wait a few seconds and try again")
	}
	right, err := s.hasher.matches(c.Context, own.Password, password)
	if err == nil && !right {
		return apierr.Field("old_password", "that is not your present password")
	}
	return err
}

type byAccount struct {
	Account string `json:"account"`
}

func (s *Service) remove(c *ops.Call, request byAccount) (ops.None, error) {
	return ops.None{}, s.commit(c, opRemove, func() ([]storage.Put, string, error) {
		a, err := s.find(request.Account)
		if err == nil {
			err = s.keepAnAdmin(a)
		}
		if err != nil {
			return nil, "", err
		}
		delete(s.accounts, a.key())
		return append(s.logOut(a, ""), storage.Put{Table: storage.Accounts, Key: a.key()}), "Removed the account " + a.Name + ".", nil
	})
}

// commit makes a change under the lock, and stores it with its audit entry, if it has a summary.
func (s *Service) commit(c *ops.Call, operation string, change func() (puts []storage.Put, summary string, err error)) error {
	s.mu.Lock()
	wait, err := func() (func() error, error) {
		if !s.stillHas(c.Caller) {
			return nil, apierr.With(api.CodeForbidden, "your account was changed meanwhile, so nothing was done")
		}
		puts, summary, err := change()
		switch {
		case err != nil:
			return nil, err
		case summary == "":
			return s.save(puts), nil
		}
		return s.save(puts, entry(c.Caller.Name, operation, summary)), nil
	}()
	s.mu.Unlock()
	if err != nil {
		return err
	}
	return wait()
}

// stillHas reports whether a caller has kept their account and its rights while a password was hashed.
func (s *Service) stillHas(caller ops.Caller) bool {
	if !caller.Account {
		return true
	}
	a := s.accounts[fold(caller.Name)]
	return a != nil && a.caller().Includes(caller)
}

func (s *Service) find(name string) (*account, error) {
	if fold(name) == "" {
		return nil, apierr.Missing("account")
	}
	if a := s.accounts[fold(name)]; a != nil {
		return a, nil
	}
	return nil, apierr.Advise(apierr.NotFound("there is no account %.70q", name),
		"check the name against accounts/list")
}

// keepAnAdmin refuses to let an account stop being an admin if no one else could manage accounts.
func (s *Service) keepAnAdmin(leaving *account) error {
	if s.config.Password != "" || s.config.Vouched || !leaving.caller().Has(ops.Admin) {
		return nil
	}
	for _, other := range s.accounts {
		if other != leaving && other.caller().Has(ops.Admin) {
			return nil
		}
	}
	return apierr.Invalid("%s is the last admin, and there is no shared password: make another admin first", leaving.Name)
}

// logOut ends an account's requests and its sessions, all but one.
func (s *Service) logOut(a *account, spared string) []storage.Put {
	a.endRequests()
	return s.endSessions(func(key string, session *session) bool { return session.Account == a.key() && key != spared })
}
