package accounts

import (
	"fmt"
	"slices"
	"strings"
)

func describeAdded(r record) string {
	summary := fmt.Sprintf("Added the account %s, with a %s. Roles: %s.", r.Name, r.kind(), listOr(r.Roles, "view"))
	if len(r.Groups) > 0 {
		summary += " Groups: " + strings.Join(r.Groups, ", ") + "."
	}
	return summary
}

// describeChange returns "" if nothing changed.
func describeChange(before, after record) string {
	var parts []string
	if !slices.Equal(before.Roles, after.Roles) {
		parts = append(parts, fmt.Sprintf("roles %s (was %s)", listOr(after.Roles, "view"), listOr(before.Roles, "view")))
	}
	if !slices.Equal(before.Groups, after.Groups) {
		parts = append(parts, fmt.Sprintf("groups %s (was %s)", listOr(after.Groups, "none"), listOr(before.Groups, "none")))
	}
	if before.Password != after.Password || before.Token != after.Token {
		parts = append(parts, "a new "+after.kind())
	}
	if len(parts) == 0 {
		return ""
	}
	return fmt.Sprintf("Changed the account %s: %s.", after.Name, strings.Join(parts, "; "))
}

func listOr(items []string, none string) string {
	if len(items) == 0 {
		return none
	}
	return strings.Join(items, ", ")
}
