package directory

import (
	"iter"

	"github.com/redbee-rfid/redbee/api"
)

// FetchedSource marks the people of the fetched member list.
const FetchedSource = "members"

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
