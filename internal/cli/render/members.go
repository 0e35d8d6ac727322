package render

import (
	"cmp"
	"fmt"
	"slices"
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
	if last := status.LastChange; last != nil {
		fmt.Fprintf(&out, "\nThe last change, on %s:\n", last.Time.Local().Format(time.DateTime))
		out.WriteString(Impact(names, api.Impact{Gained: last.Gained, Lost: last.Lost, Items: last.Items}) + "\n")
	}
	if status.Impact != nil {
		out.WriteString("\nWhat the held list would do, as it is:\n" + Impact(names, *status.Impact) + "\n")
	}
	moment := func(t *api.Time, none string) string {
		if t == nil {
			return none
		}
		return t.Local().Format(time.DateTime)
	}
	fmt.Fprintf(&out, "State:            %s\n", status.State)
	fmt.Fprintf(&out, "Last fetch:       %s\n", moment(status.Fetched, "none since the start"))
	fmt.Fprintf(&out, "Last current:     %s\n", moment(status.Current, "never"))
	fmt.Fprintf(&out, "People:           %d\n", status.People)
	fmt.Fprintf(&out, "Default readers:  %s\n", Text(cmp.Or(names.list(status.Choices.DefaultReaders), "none")))
	if chosen := chosenFlags(status.Choices); chosen != "" {
		fmt.Fprintf(&out, "Choices:          %s\n", Text(chosen))
	}
	if status.Message != "" {
		fmt.Fprintln(&out, Lines(status.Message))
	}
	return out.String() + doubts(status.Doubts)
}

// MembersResult is Import with the list's doubts.
func MembersResult(names Names, result api.MembersResult, impact *api.Impact) string {
	return Import(names, result.ImportResult, impact) + doubts(result.Doubts) +
		when(result.Held, "The list is held: only its cancellations apply.\n")
}

func chosenFlags(choices api.MembersChoices) string {
	var flags []string
	for column, way := range choices.Columns {
		flags = append(flags, fmt.Sprintf("--column %q", column+"="+way))
	}
	for column, words := range choices.Values {
		for word, meaning := range words {
			flags = append(flags, fmt.Sprintf("--value %q", column+":"+word+"="+meaning))
		}
	}
	slices.Sort(flags)
	return strings.Join(flags, " ")
}

// doubts ends with the commands that settle them.
func doubts(all []api.MembersDoubt) string {
	var out strings.Builder
	var commands []string
	for _, d := range all {
		fmt.Fprintln(&out, "In doubt:", Text(d.Text))
		const column, force = `set --column "HEADER=WAY"`, "fetch --force"
		switch d.Code {
		case api.DoubtColumnUndecided:
			commands = append(commands, column)
		case api.DoubtColumnMissing:
			commands = append(commands, column, force)
		case api.DoubtUnknownWord:
			commands = append(commands, `set --value "HEADER:WORD=yes"`)
		case api.DoubtDefaultReader:
			commands = append(commands, "set --default-readers READERS", force)
		default:
			commands = append(commands, force)
		}
	}
	for _, command := range slices.Compact(slices.Sorted(slices.Values(commands))) {
		fmt.Fprintln(&out, "To settle: redbee members", command)
	}
	return out.String()
}
