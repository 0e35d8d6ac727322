package render

import (
	"fmt"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/redbee-rfid/redbee/api"
)

// Impact shows who gains and who loses which door, and which doors will stand unlocked.
func Impact(names Names, impact api.Impact) string {
	var out strings.Builder
	if len(impact.Items) > 0 {
		t := newTable("ACCESS", "PERSON", "NAME", "DOOR", "WAS", "NOW")
		listed := map[[2]string]bool{}
		for _, item := range impact.Items {
			t.add(item.Change+when(item.TagOnly, " by one tag"), item.Person, item.Name, names.one(item.DID), item.Was, item.Now)
			if !item.TagOnly {
				listed[[2]string{item.Change, item.Person}] = true
			}
		}
		out.WriteString(t.String())
		if more := impact.Gained + impact.Lost - len(listed); more > 0 {
			fmt.Fprintf(&out, "... and %d more\n", more)
		}
		out.WriteString("\n")
	}
	fmt.Fprintf(&out, "Access: gained by %s, lost by %s.\n", HeadCount(impact.Gained), HeadCount(impact.Lost))
	if impact.Replaced > 0 {
		fmt.Fprintf(&out, "Every tag is replaced for %s.\n", HeadCount(impact.Replaced))
	}
	if len(impact.Unlocks) > 0 {
		fmt.Fprintf(&out, "Will stand unlocked at new times: %s.\n", Text(names.list(impact.Unlocks)))
	}
	return out.String()
}

// HeadCount writes a number of people.
func HeadCount(n int) string {
	if n == 0 {
		return "no one"
	}
	return english.Plural(n, "person", "people")
}
