package directory

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/redbee-rfid/redbee/api"
)

// maxPreview is how many tags, and how many people, an import shows of each kind of change.
const maxPreview = 100

// Values of api.ImportedTag.Change and api.ImportedPerson.Change.
const (
	changeAdded   = "added"
	changeChanged = "changed"
	changeRemoved = "removed"
)

// countTags counts a tag as changed if its person is.
func (im *importer) countTags() {
	for _, placed := range im.placed {
		if !placed.hasTag {
			continue
		}
		switch was, now := im.old.holderOf(placed.tag), im.holderOf(placed.tag); {
		case was.tag == nil:
			im.noteTag(&im.result.Added, changeAdded, now.tag, nil)
		case len(holderDifferences(was, now)) > 0:
			im.noteTag(&im.result.Changed, changeChanged, now.tag, was.tag)
		default:
			im.result.Unchanged++
		}
	}
}

func holderDifferences(was, now holder) []string {
	return append(tagDifferences(was.tag, now.tag), personDifferences(was.person, now.person)...)
}

func (im *importer) countPeople() {
	for i, placed := range im.placed {
		if int(im.firstRow[placed.person]) != im.file.Rows[i].Line {
			continue
		}
		now, _ := im.people.Get(placed.person)
		switch was := im.before(now.key); {
		case was == nil:
			im.notePerson(&im.result.People.Added, changeAdded, now, nil)
			if im.file.LacksStatus(&im.file.Rows[i]) && !now.shutOut() {
				im.result.NoStatus++
			}
		case was.key != now.key || len(personDifferences(was, now)) > 0:
			im.notePerson(&im.result.People.Changed, changeChanged, now, was)
		default:
			im.result.People.Unchanged++
		}
		if now.banned && im.file.Change(&im.file.Rows[i]).Enabled.Value && !im.file.Change(&im.file.Rows[i]).Banned.Value {
			im.remarks[stillBanned].add(now.shownName())
		}
	}
}

// noteTag counts a tag, and shows it while there is room. was is nil unless it changes.
func (im *importer) noteTag(counter *int, change string, t, was *tag) {
	*counter++
	if *counter > maxPreview {
		return
	}
	shown := api.ImportedTag{Change: change, Tag: im.showTag(t)}
	if was != nil {
		shown.Fields = holderDifferences(holder{was, im.old.owner(was)}, holder{t, im.owner(t)})
		shown.Values = changedValues(im.old.tagValues(was), im.tagValues(t))
		if im.formerKeys[t.person] == was.person { // the same holder, under a new key
			shown.Values = slices.DeleteFunc(shown.Values, func(v api.ValueChange) bool { return v.Field == "person" })
		}
	}
	im.result.Preview = append(im.result.Preview, shown)
}

// notePerson is the same for a person.
func (im *importer) notePerson(counter *int, change string, p, was *person) {
	*counter++
	if *counter > maxPreview {
		return
	}
	shown := api.ImportedPerson{Change: change, Person: p.key, Name: p.shownName()}
	if was != nil {
		shown.Values = changedValues(im.personValues(was), im.personValues(p))
	} else if change == changeAdded {
		shown.Values = changedValues(im.personValues(&person{key: p.key, name: p.name, source: p.source}), im.personValues(p))
		for i := range shown.Values {
			shown.Values[i].Was = ""
		}
	}
	im.result.PeoplePreview = append(im.result.PeoplePreview, shown)
}

// value is a field in the page's words. exact tells apart two values that the words cut short.
type value struct{ field, label, words, exact string }

func (s *Snapshot) personValues(p *person) []value {
	orNone := func(text string) string { return cmp.Or(text, "none") }
	return []value{
		{"person", "Member number", p.key, ""},
		{"name", "Name", orNone(p.name), p.name},
		{"readers", "Doors at any hour", s.doorWords(p.readers), fmt.Sprint(p.readers)},
		{"groups", "Groups", listWords(p.groups, "none"), strings.Join(p.groups, ",")},
		{"from", "First day", orNone(p.fromWords()), ""},
		{"until", "Last day", orNone(p.untilWords()), ""},
		{"enabled", "Status", pick(p.disabled, "disabled", "enabled"), ""},
		{"banned", "Banned", pick(p.banned, "yes", "no"), ""},
		{"priority", "Keyholder", pick(p.priority, "yes", "no"), ""},
		{"source", "Source", orNone(p.source), p.source},
	}
}

func (s *Snapshot) tagValues(t *tag) []value {
	return []value{
		{"uid", "UID", cmp.Or(t.key.number().UID, "not known"), ""},
		{"person", "Holder", s.owner(t).shownName(), t.person},
		{"label", "Label", cmp.Or(t.label, "none"), t.label},
		{"blocked", "Blocked", pick(t.blocked, "yes", "no"), ""},
		{"barred", "Doesn't open", s.doorWords(t.barredAt()), fmt.Sprint(t.barredAt())},
	}
}

func pick(condition bool, ifTrue, ifFalse string) string {
	if condition {
		return ifTrue
	}
	return ifFalse
}

func changedValues(was, now []value) (changes []api.ValueChange) {
	for i, v := range now {
		if v != was[i] {
			changes = append(changes, api.ValueChange{Field: v.field, Label: v.label, Was: was[i].words, Now: v.words})
		}
	}
	return changes
}
