package directory

import (
	"slices"
	"strings"
)

// An entry of the audit has a person's name only in its summary, and that is all there is of someone who
// never swiped. So these two read what sentence has written, in this release and in earlier ones.

// ComesOrGoes reports whether a summary in the audit is of adding or removing someone with exactly this name.
func ComesOrGoes(summary, name string) bool {
	return slices.ContainsFunc([]string{"Added " + name + ".", "Added " + name + " (", "Removed " + name + "."}, func(start string) bool {
		return strings.HasPrefix(summary, start)
	})
}

// removedName returns the name in the audit's sentence for a removal.
func removedName(summary string) string {
	name, found := strings.CutPrefix(summary, "Removed ")
	if !found || strings.HasPrefix(name, "a tag of ") {
		return ""
	}
	return strings.TrimSuffix(name, ".")
}
