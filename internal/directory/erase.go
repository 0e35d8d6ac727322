package directory

import "github.com/redbee-rfid/redbee/api"

// Has reports whether there is a person with a key.
func (s *Snapshot) Has(key string) bool {
	_, ok := s.people.Get(key)
	return ok
}

// NameOf returns a person's name, if they are present.
func (s *Snapshot) NameOf(key string) string {
	if p, ok := s.people.Get(key); ok {
		return p.name
	}
	return ""
}

// SamePerson reports whether an earlier holder of a tag is taken for the one who has it under a name,
// as an import would take them.
func SamePerson(earlierKey, earlierName, name string) bool {
	return (&person{key: earlierKey, name: earlierName}).couldBe(name)
}

// MadeUpFor reports whether a key was made up for someone of a name, who had no member number.
func MadeUpFor(key, name string) bool { return (&person{key: key, name: name}).hasMadeUpKey() }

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
