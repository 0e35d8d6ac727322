// Package apidoc has the comments and the constants of the API's Go types, for use while the program runs.
//
// `make docs` copies them into table.go, so that they are written once and the program needs no parser:
//
//   - A field is described by its comment. Without one, a field of XChange takes that of X or XSettings,
//     and any other the line for its name in the comment of package api.
//   - A block of constants under "Values of Type.Field and Other.Field." lists what those fields may hold.
//     End it with ", or empty." if they may be empty too.
package apidoc

import (
	"path"
	"reflect"
	"slices"
	"strings"
)

// Entry is what is known of a type, or of one of its fields.
type Entry struct {
	name        string // such as api.Event or api.Event.Type
	Description string
	Values      []string
}

// Of returns the entry of a type or, given its Go name, of one of its fields. It is empty if there is none.
func Of(t reflect.Type, field ...string) Entry {
	name, _, _ := strings.Cut(t.Name(), "[")
	name = strings.Join(append([]string{path.Base(t.PkgPath()), name}, field...), ".")
	at, found := slices.BinarySearchFunc(table[:], name, func(e Entry, name string) int { return strings.Compare(e.name, name) })
	if !found {
		return Entry{}
	}
	return table[at]
}

// Values returns what a field of T may hold.
func Values[T any](field string) []string { return Of(reflect.TypeFor[T](), field).Values }
