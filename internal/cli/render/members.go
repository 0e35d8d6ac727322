package render

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

// MemberList shows the last fetch of the member list, and how the list is read.
func MemberList(names Names, status api.MembersStatus) string {
	if status.State == api.MembersOff {
		return "No member list is fetched. Set REDBEE_MEMBERS_URL to the address of one.\n"
	}
	var out strings.Builder
	out.WriteString(importedColumns(status.Columns))
	for _, note := range status.Notes {
		fmt.Fprintln(&out, "Note:", Text(note))
	}
	if status.Impact != nil {
		out.WriteString(Impact(names, *status.Impact) + "\n")
	}
	when := func(t *api.Time, none string) string {
		if t == nil {
			return none
		}
		return t.Local().Format(time.DateTime)
	}
	fmt.Fprintf(&out, "State:            %s\n", status.State)
	fmt.Fprintf(&out, "Last fetch:       %s\n", when(status.Fetched, "none since the start"))
	fmt.Fprintf(&out, "Last current:     %s\n", when(status.Current, "never"))
	fmt.Fprintf(&out, "People:           %d\n", status.People)
	fmt.Fprintf(&out, "Default readers:  %s\n", Text(cmp.Or(names.list(status.Choices.DefaultReaders), "none")))
	if status.Message != "" {
		fmt.Fprintln(&out, Lines(status.Message))
	}
	return out.String()
}
