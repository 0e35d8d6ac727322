package directory

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

// ListFields are the fields that the member list has columns for, as personDifferences and tagDifferences
// name them, and its columns of doors, such as "reader:5". All other fields are the keepers'.
type ListFields []string

// FieldsOf returns the fields that some columns set.
func FieldsOf(columns []api.ImportColumn) (fields ListFields) {
	for _, c := range columns {
		switch c.As {
		case "ignore", "archived": // a yes under archived ends a membership, and nothing there enables one
		case "first_name", "last_name":
			fields = append(fields, "name")
		case "status", "disabled":
			fields = append(fields, "enabled")
		case "tag_status":
			fields = append(fields, "blocked")
		case "keeper_ban":
			fields = append(fields, "banned")
		default:
			fields = append(fields, c.As)
		}
	}
	return fields
}

func (f ListFields) has(field string) bool { return slices.Contains(f, field) }

// granted returns the doors that a column gives.
func (f ListFields) granted() readerSet { return f.doors("reader:") }

func (f ListFields) doors(prefix string) (set readerSet) {
	for _, field := range f {
		if id, found := strings.CutPrefix(field, prefix); found {
			did, _ := strconv.Atoi(id) // the sheet has written it
			set = set.with(did, true)
		}
	}
	return set
}

// Listing is what is known of the member list between its fetches. A site that fetches none has nil.
type Listing struct {
	Fields ListFields
	// Has reports whether the last file has a key. It is nil until a file has been read.
	Has func(key string) bool
}

func (l *Listing) lists(key string, p *person) bool {
	if l.Has == nil {
		return p.isFetched()
	}
	return l.Has(key)
}

// CheckErasable refuses the erasure of someone whom the next fetch would bring back, with no ban.
func (e *Edit) CheckErasable(key string, l *Listing) error {
	if p, _ := e.people.Get(key); l == nil || !l.lists(key, p) {
		return nil
	}
	return apierr.Invalid("they are on the member list, whose next fetch would bring them back and end any ban, so nothing was changed: " +
		"first take them off that list and fetch it, and then erase them")
}

// undoneWords name the fields for a keeper.
var undoneWords = map[string]string{
	"name": "name", "readers": "doors", "groups": "groups", "from": "first day", "from_time": "first day", "until": "last day",
	"until_time": "last day", "enabled": "status", "priority": "priority", "banned": "ban", "label": "tag's label",
	"blocked": "tag's block", "barred": "tag's doors",
}

// undoneBy says which of the edit's changes the next fetch can undo, or "".
func (e *Edit) undoneBy(l *Listing) string {
	if l == nil {
		return ""
	}
	for name := range e.touchedGroups {
		was, _ := e.old.groups.Get(name)
		if now, _ := e.groups.Get(name); was != nil && now != nil && was.byHand && !now.byHand && l.Fields.has("groups") {
			return fmt.Sprintf("The member list's next fetch will set who is in %s, and so can undo what keepers and trainers did there.", name)
		}
	}
	var parts []string
	people, shutsOut := 0, false
	for _, key := range e.peopleConcerned() {
		was, _ := e.old.people.Get(key)
		now, _ := e.people.Get(key)
		if was == nil || !l.lists(key, was) {
			continue
		}
		if undone := e.undoneParts(was, now, l.Fields); len(undone) > 0 {
			parts, people = append(parts, undone...), people+1
			shutsOut = shutsOut || !was.banned && (now == nil || now.disabled && !was.disabled || now.end() < was.end() || len(now.tags) < len(was.tags))
		}
	}
	if people == 0 {
		return ""
	}
	parts = slices.Compact(slices.Sorted(slices.Values(parts)))
	text := fmt.Sprintf("%s from the member list, whose next fetch can undo this change (%s). Change it in that list.",
		pick(people == 1, "This person comes", strconv.Itoa(people)+" of these people come"), strings.Join(parts, ", "))
	if slices.Contains(parts, "groups") {
		text += " A group that is kept by hand is left alone."
	}
	if shutsOut {
		text += " To keep them out, ban them or block their tag."
	}
	return text
}

// undoneParts returns the parts of a change to a listed person that the list has a say in.
func (e *Edit) undoneParts(was, now *person, owns ListFields) (parts []string) {
	if now == nil {
		return []string{"removal"}
	}
	columnDoors := owns.granted().plus(owns.doors("withhold:"))
	fields := personDifferences(was, now)
	for _, key := range was.tags {
		before, after := e.old.holderOf(key), e.holderOf(key)
		switch {
		case after.person != now:
			if !before.tag.atDesk && !before.tag.blocked {
				parts = append(parts, "tags")
			}
		case !before.tag.atDesk:
			fields = append(fields, slices.DeleteFunc(tagDifferences(before.tag, after.tag), func(field string) bool {
				return field == "blocked" && after.tag.blocked // no fetch lifts a block
			})...)
			if before.tag.barredAt().within(columnDoors) != after.tag.barredAt().within(columnDoors) {
				parts = append(parts, undoneWords["barred"])
			}
		}
	}
	for _, field := range fields {
		isUndone := owns.has(field)
		switch field {
		case "groups":
			isUndone = isUndone && !slices.Equal(e.listedGroups(was), e.listedGroups(now))
		case "readers":
			isUndone = isUndone || was.readers.within(columnDoors) != now.readers.within(columnDoors)
		case "banned":
			isUndone = isUndone && !now.banned
		}
		if word := undoneWords[field]; isUndone && word != "" {
			parts = append(parts, word)
		}
	}
	return parts
}

// listedGroups returns a person's groups that are not kept by hand.
func (s *Snapshot) listedGroups(p *person) []string {
	return slices.DeleteFunc(slices.Clone(p.groups), func(name string) bool {
		g, ok := s.groups.Get(name)
		return ok && g.byHand
	})
}
