package accounts

import (
	"cmp"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/ops"
)

// secret is a new password or token. The zero value leaves the old one.
type secret struct{ hash, password, token string }

// newSecret is slow, so it is called without the lock.
func (s *Service) newSecret(c *ops.Call, change api.AccountChange) (secret, error) {
	password := change.Password.Value
	switch given := change.Password.Given && !change.Password.Null; {
	case given && change.NewToken:
		return secret{}, apierr.Invalid("an account has a password or a token: give password or new_token, not both")
	case change.NewToken:
		return secret{token: newToken()}, nil
	case !change.Password.Given:
		return secret{}, nil
	}
	hash, err := s.hasher.hash(c.Context, password)
	if err == nil && c.Caller.Has(ops.Admin) && s.isShared(password) { // to anyone else, this would confirm a guess
		err = apierr.Field("password", "that is the shared password, which has every right under any name: choose another")
	}
	return secret{hash: hash, password: password}, err
}

// adopt remembers a new password, and returns the account with any new token.
func (a *account) adopt(fresh secret) api.Account {
	if fresh.hash != "" {
		a.known = digest(fresh.hash + fresh.password)
	}
	shown := a.show()
	shown.Token = fresh.token
	return shown
}

// changed returns a record with the fields that are given.
func changed(c *ops.Call, r record, change api.AccountChange, fresh secret) (record, error) {
	var errs [2]error
	if change.Roles.Given {
		var roles ops.Roles
		roles, errs[0] = ops.ParseRoles(change.Roles.Value)
		r.Roles = roles.Names()
	}
	if change.Groups.Given {
		r.Groups, errs[1] = parseGroups(c, r.Groups, change.Groups.Value)
	}
	switch {
	case fresh.hash != "":
		r.Password, r.Token = fresh.hash, ""
	case fresh.token != "":
		r.Password, r.Token, r.LastUsed = "", digest(fresh.token), time.Time{}
	}
	return r, cmp.Or(errs[:]...)
}

// parseGroups spells names as the directory does. One that the account has may stay though its group is gone.
func parseGroups(c *ops.Call, held, names []string) (groups []string, err error) {
	for _, name := range names {
		if !slices.Contains(held, name) {
			if name, err = c.Directory().GroupName(name); err != nil {
				return nil, err
			}
		}
		groups = append(groups, name)
	}
	slices.Sort(groups)
	return slices.Compact(groups), nil
}

func losesRight(before, after record) bool { return !after.caller().Includes(before.caller()) }
