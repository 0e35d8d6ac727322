package render

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/redbee-rfid/redbee/api"
)

// Import shows how a file was read, and what it changes. The totals come last, where the eye lands.
func Import(names Names, result api.ImportResult, impact *api.Impact) string {
	var out strings.Builder
	out.WriteString(importedTags(result))
	out.WriteString(importedPeople(result))
	if impact != nil {
		out.WriteString(Impact(names, *impact) + "\n")
	}
	out.WriteString(importedColumns(result.Columns))
	for _, note := range result.Notes {
		fmt.Fprintln(&out, "Note:", Text(note))
	}
	people := result.People
	fmt.Fprintf(&out, "People: %d added, %d changed, %d removed, %d unchanged.\n", people.Added, people.Changed, people.Removed, people.Unchanged)
	fmt.Fprintf(&out, "Tags: %d added, %d changed, %d removed, %d unchanged.\n", result.Added, result.Changed, result.Removed, result.Unchanged)
	return out.String()
}

func importedColumns(columns []api.ImportColumn) string {
	t := newTable("COLUMN", "READ AS", "REMARK")
	for _, c := range columns {
		header := cmp.Or(c.Header, c.Letter)
		var remarks []string
		if c.MayLimit {
			remarks = append(remarks, "may limit access")
		}
		if c.Proposed != "" {
			remarks = append(remarks, fmt.Sprintf("perhaps --column %q", header+"="+c.Proposed))
		}
		t.add(header, c.As, strings.Join(remarks, ": "))
	}
	return partOf(t.String(), len(columns), len(columns))
}

func importedTags(result api.ImportResult) string {
	t := newTable("CHANGE", "CARD", "UID", "PERSON", "NAME", "FIELDS")
	for _, tag := range result.Preview {
		t.add(tag.Change, shownNumber(tag.TagNumber), tag.UID, tag.Person, tag.PersonName, cmp.Or(valueChanges(tag.Values), join(tag.Fields...)))
	}
	return partOf(t.String(), len(result.Preview), result.Added+result.Changed+result.Removed)
}

func importedPeople(result api.ImportResult) string {
	t := newTable("CHANGE", "PERSON", "NAME", "VALUES")
	for _, p := range result.PeoplePreview {
		t.add(p.Change, p.Person, p.Name, valueChanges(p.Values))
	}
	return partOf(t.String(), len(result.PeoplePreview), result.People.Added+result.People.Changed+result.People.Removed)
}

// partOf ends a table that has the first of some rows. One without rows is left out.
func partOf(table string, shown, total int) string {
	switch {
	case shown == 0:
		return ""
	case total > shown:
		return fmt.Sprintf("%s... and %d more\n\n", table, total-shown)
	}
	return table + "\n"
}

func valueChanges(values []api.ValueChange) string {
	parts := make([]string, len(values))
	for i, v := range values {
		parts[i] = v.Label + ": " + v.Now
		if v.Was != "" {
			parts[i] = v.Label + ": " + v.Was + " -> " + v.Now
		}
	}
	return strings.Join(parts, "; ")
}
