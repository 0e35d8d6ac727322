package render

import (
	"cmp"
	"strings"

	"github.com/redbee-rfid/redbee/api"
)

// Accounts shows a row for each account.
func Accounts(_ Names, accounts []api.Account) string {
	t := newTable("ACCOUNT", "LOGIN", "ROLES", "GROUPS", "LAST USED")
	for _, a := range accounts {
		used := "never"
		if a.LastUsed != nil {
			used = clock(*a.LastUsed)
		}
		t.add(a.Account, a.Kind, cmp.Or(strings.Join(a.Roles, ","), "view"), strings.Join(a.Groups, ","), used)
	}
	return t.or("No accounts.")
}

// Account shows one, with its token if that is new.
func Account(a api.Account) string {
	return Accounts(nil, []api.Account{a}) + when(a.Token != "", "\nIts token, which is shown this once:\n"+Text(a.Token)+"\n")
}

// Caller shows who the gateway takes the user for.
func Caller(c api.Caller) string {
	t := newTable("NAME", "ROLES", "GROUPS")
	t.add(c.Name, strings.Join(c.Roles, ","), strings.Join(c.Groups, ","))
	return t.String()
}

// Members shows people as a trainer sees them.
func Members(_ Names, members []api.Member) string {
	t := newTable("PERSON", "NAME", "YOUR GROUPS")
	for _, m := range members {
		t.add(m.Person, m.Name, strings.Join(m.Groups, ","))
	}
	return t.or("No people found.")
}
