package directory

import (
	"cmp"
	"iter"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory/sheet"
)

// FetchedSource marks the people of the fetched member list.
const FetchedSource = "members"

// noteIfFetched warns a keeper who shuts someone out in a way that the member list undoes.
func (e *Edit) noteIfFetched(p *person) {
	if p.source == FetchedSource && !p.banned {
		e.notes = append(e.notes, "This person comes from the member list, whose next fetch can undo this. To keep them out, ban them or block their tag.")
	}
}

// PeopleFrom counts the people who are marked with a source.
func (s *Snapshot) PeopleFrom(source string) (n int) {
	s.people.Scan(func(_ string, p *person) bool {
		if p.source == source {
			n++
		}
		return true
	})
	return n
}

// EveryoneAndRemoved is Everyone, and then a person with no key for each blocked tag that has been removed.
func (s *Snapshot) EveryoneAndRemoved() iter.Seq[api.Person] {
	return func(yield func(api.Person) bool) {
		for p := range s.Everyone() {
			if !yield(p) {
				return
			}
		}
		s.tombstones.Scan(func(stem tagKey, tomb tombstone) bool {
			if !tomb.blocked || len(s.withStem(stem)) > 0 {
				return true
			}
			return yield(api.Person{Tags: []api.Tag{{TagNumber: stem.number(), Blocked: true}}})
		})
	}
}

// ChangeDefaultReaders gives the added readers to those of a source's people whom its file gives neither
// readers nor groups, and takes the dropped ones away. An import gives default readers only to new people.
func (e *Edit) ChangeDefaultReaders(file sheet.Sheet, source string, was, now []int) error {
	before, _ := parseReaders("", was) // they passed when they were chosen
	after, err := parseReaders("default_readers", now)
	im := importer{Edit: e, file: &file}
	if err != nil || before == after || im.grantsDoors() {
		return err
	}
	for i := range file.Rows {
		change := file.Change(&file.Rows[i])
		if change.Readers.Given || len(change.Groups.Value) > 0 {
			continue
		}
		key := strings.TrimSpace(change.Person)
		if _, t, _ := e.tagOf(&file.Rows[i]); t != nil { // the import reports the error
			key = cmp.Or(key, t.person)
		}
		if p, ok := e.people.Get(key); ok && p.source == source {
			im.setReaders(p, p.readers.minus(before.minus(after)).plus(after.minus(before)))
		}
	}
	return nil
}
