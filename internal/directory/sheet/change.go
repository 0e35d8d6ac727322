package sheet

import (
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
)

// Row is a tag with its person. It has either a UID or a Card, or neither for a person without a tag.
// A tag of another kind has its credential in Card.
// It is a third the size of the api.TagChange that it stands for, since a file may have 200,000.
type Row struct {
	Line              int // the row's number, as a spreadsheet shows it
	UID, Card, Person string

	name                    string
	label, source           common
	barred, readers, groups common // joined with |
	from, until             common // moments
	doors                   common // y or n for each of the sheet's Doors, or blank if all are

	blocked, enabled, priority, banned answer
	ifBlank                            answer // enabled, as the meaning of blanks has it. Any row of the person that is filled in comes first
	hasStatus                          answer // yes or blank
}

// common is a text that many rows tend to have, and that is stored once. The zero value is a blank.
type common struct{ text *string }

func (c common) String() string {
	if c.text == nil {
		return ""
	}
	return *c.text
}

// answer is what a cell of yes or no says.
type answer uint8

const (
	blank answer = iota
	no
	yes
)

func answerOf(flag bool) answer {
	if flag {
		return yes
	}
	return no
}

func (a answer) opt() api.Opt[bool] { return api.Opt[bool]{Given: a != blank, Value: a == yes} }

// HasTag reports whether the row names a tag.
func (r *Row) HasTag() bool { return r.UID != "" || r.Card != "" }

// Number names the row's tag as a request does.
func (r *Row) Number() api.TagNumber {
	if credential.HasPrefix(r.Card) {
		return api.TagNumber{Credential: r.Card}
	}
	return api.TagNumber{UID: r.UID, Card: r.Card}
}

// Opens reports whether the row says yes to one of the sheet's Doors.
func (r *Row) Opens(door int) bool {
	return door < len(r.doors.String()) && r.doors.String()[door] == 'y'
}

// LacksStatus reports whether the file has a column that says who is enabled, and leaves it blank for a row's person.
func (s *Sheet) LacksStatus(r *Row) bool {
	return (s.has[fieldEnabled] || s.has[fieldStatus]) && r.hasStatus == blank
}

// Change returns what a row asks for. A field whose column the file lacks is absent.
func (s *Sheet) Change(r *Row) api.TagChange {
	from, fromTime, _ := strings.Cut(r.from.String(), " ")
	until, untilTime, _ := strings.Cut(r.until.String(), " ")
	change := api.TagChange{
		TagNumber: r.Number(),
		Label:     textIf(s.has[fieldLabel], r.label.String()),
		Blocked:   r.blocked.opt(),
		Barred:    listIf(s.has[fieldBarred], splitIDs(r.barred.String())),
		PersonChange: api.PersonChange{
			Person:    r.Person,
			Name:      textIf(s.has[fieldName] || s.has[fieldFirstName] || s.has[fieldLastName], r.name),
			Groups:    listIf(s.has[fieldGroups], strings.FieldsFunc(r.groups.String(), isListSeparator)),
			From:      textIf(s.has[fieldFrom], from),
			Until:     textIf(s.has[fieldUntil], until),
			FromTime:  textIf(s.has[fieldFrom] && s.timed, fromTime),
			UntilTime: textIf(s.has[fieldUntil] && s.timed, untilTime),
			Enabled:   r.enabled.opt(),
			Priority:  r.priority.opt(),
			Source:    textIf(s.has[fieldSource], r.source.String()),
		},
	}
	if s.has[fieldReaders] {
		change.Readers = api.Some(splitIDs(r.readers.String()))
	}
	if s.has[fieldPriority] && r.priority == blank {
		change.Priority = api.Null[bool]()
	}
	if r.banned == yes { // no file ends a ban
		change.Banned = api.Some(true)
	}
	return change
}

// textIf makes a field of a cell, if the file has its column. A blank clears the field.
func textIf(hasColumn bool, text string) api.Opt[string] {
	return api.Opt[string]{Given: hasColumn, Null: hasColumn && text == "", Value: text}
}

func listIf[T any](hasColumn bool, list []T) api.Opt[[]T] {
	if len(list) == 0 {
		return api.Opt[[]T]{Given: hasColumn, Null: hasColumn}
	}
	return api.Some(list)
}

func splitIDs(list string) []int {
	ids := []int{}
	for id := range strings.FieldsFuncSeq(list, isListSeparator) {
		ids = append(ids, atoi(id))
	}
	return ids
}
