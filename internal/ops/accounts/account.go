package accounts

import (
	"context"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/time/rate"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/ops"
	"github.com/redbee-rfid/redbee/internal/storage"
)

const (
	maxAccounts = 500
	maxName     = 64

	ownChangeBurst    = 5
	ownChangeInterval = 5 * time.Second
)

// reserved are the names that the audit gives to callers without an account.
var reserved = []string{api.ByPassword, api.ByLocal, api.ByMQTT, api.ByReader, api.ByMembers}

// record is an account as it is stored. It has a password or a token, never both.
type record struct {
	Name     string    `json:"name"`
	Roles    []string  `json:"roles"`
	Groups   []string  `json:"groups,omitempty"`
	Password string    `json:"password,omitempty"` // its slow hash
	Token    string    `json:"token,omitempty"`    // its digest
	Created  time.Time `json:"created"`
	LastUsed time.Time `json:"last_used,omitzero"`
}

// account is guarded by the service's lock.
type account struct {
	record
	useSaved time.Time
	// known is a quick digest of the password, once that has been seen. It spares a Basic login
	// the slow hash on every request, and is never stored.
	known      string
	ownChanges *rate.Limiter // rations guesses at the old password

	life context.Context // ends when the account loses a right or a secret
	end  context.CancelFunc
}

func newAccount(stored record) *account {
	a := &account{record: stored, useSaved: stored.LastUsed, ownChanges: rate.NewLimiter(rate.Every(ownChangeInterval), ownChangeBurst)}
	a.life, a.end = context.WithCancel(context.Background())
	return a
}

// endRequests ends those that came with its password or token, live feeds among them.
func (a *account) endRequests() {
	a.end()
	a.life, a.end = context.WithCancel(context.Background())
}

func (r record) key() string { return fold(r.Name) }

func (r record) put() storage.Put { return put(storage.Accounts, r.key(), r) }

func (r record) caller() ops.Caller {
	roles, _ := ops.ParseRoles(r.Roles) // a name that it doesn't know leaves no role but view
	return ops.Caller{Name: r.Name, Roles: roles, Groups: r.Groups, Account: true}
}

func (r record) kind() string {
	if r.Token != "" {
		return api.AccountToken
	}
	return api.AccountPassword
}

func (r record) show() api.Account {
	shown := api.Account{
		Account: r.Name, Roles: append([]string{}, r.Roles...), Groups: append([]string{}, r.Groups...),
		Kind: r.kind(), Created: api.Time{Time: r.Created},
	}
	if !r.LastUsed.IsZero() {
		shown.LastUsed = &api.Time{Time: r.LastUsed}
	}
	return shown
}

// fold makes names equal that a phone's keyboard would mix up.
func fold(name string) string { return strings.ToLower(norm.NFC.String(strings.TrimSpace(name))) }

func parseName(text string) (string, error) {
	name := norm.NFC.String(strings.TrimSpace(text))
	odd := func(r rune) bool {
		return !unicode.In(r, unicode.Letter, unicode.Mark, unicode.Digit) && !strings.ContainsRune(" .-_@+'", r)
	}
	switch {
	case name == "":
		return "", apierr.Missing("account")
	case utf8.RuneCountInString(name) > maxName:
		return "", apierr.Field("account", "a name has at most %d characters", maxName)
	case strings.ContainsFunc(name, odd):
		return "", apierr.Field("account", "a name may have letters, digits, spaces and . - _ @ + '")
	case slices.Contains(reserved, fold(name)):
		return "", apierr.Field("account", "the audit uses the name %q for something else, so choose another", name)
	}
	return name, nil
}
