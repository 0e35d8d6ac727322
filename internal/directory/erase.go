package directory

import "github.com/redbee-rfid/redbee/api"

// Has reports whether there is a person with a key.
func (s *Snapshot) Has(key string) bool {
	_, ok := s.people.Get(key)
	return ok
}

// ErasePerson removes a person and what is remembered of them, and returns their tags. Each leaves a tombstone:
// its printed number alone, which keeps it off the readers, and blocked if it was.
func (e *Edit) ErasePerson(key string) (tags []api.TagNumber, present bool) {
	tags, isRemembered := e.eraseDeparted(key)
	p, present := e.people.Get(key)
	if present {
		for _, tag := range p.tags {
			tags = append(tags, tag.number())
		}
		e.deletePerson(p)
	}
	return tags, present || isRemembered
}
