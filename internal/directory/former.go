package directory

import (
	"cmp"
	"slices"
	"sort"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/directory/needle"
)

// Trace is what the history or the audit has under a person's key.
type Trace struct {
	Key   string
	Names []string              // in the history, the latest first
	Tag   credential.Credential // of their last swipe
	Entry string                // the summary of their last entry in the audit
}

// Former returns a page of those who have left, with just their keys and names: people of whom there is
// a trace, or whom the member list has dropped.
func (s *Snapshot) Former(search api.Search, traces []Trace) (api.List[api.Person], error) {
	names := map[string][]string{}
	s.departed.Scan(func(key string, holders []departure) bool {
		for _, d := range slices.Backward(holders) {
			names[key] = append(names[key], d.Name)
		}
		return true
	})
	for _, t := range traces {
		if !s.hasNewKey(t) {
			names[t.Key] = slices.Concat(names[t.Key], []string{removedName(t.Entry)}, t.Names)
		}
	}
	n := needle.New(search.Search)
	var found []match
	for key, known := range names {
		m := match{&person{key: key, name: cmp.Or(known...)}, needle.NoMatch}
		for _, name := range known {
			m.rank = min(m.rank, n.Person(key, name))
		}
		if n.Empty() {
			m.rank = needle.Exact
		}
		if m.rank != needle.NoMatch && !s.Has(key) && cmp.Or(search.Person, key) == key {
			found = append(found, m)
		}
	}
	sort.Slice(found, func(i, j int) bool { return found[j].isAfter(found[i]) })
	return cutPeople(search, slices.Values(found), func(p *person) api.Person {
		return api.Person{Person: p.key, Name: p.name, Readers: []int{}, Groups: []string{}}
	})
}

// hasNewKey reports whether a trace is that of someone who is still here, as their erasure would take it:
// by tag and name, or without a swipe, by a key that was made up from their name.
func (s *Snapshot) hasNewKey(t Trace) bool {
	if t.Tag.Kind() == credential.None {
		name := removedName(t.Entry)
		return name != "" && MadeUpFor(t.Key, name) && s.hasName(name)
	}
	tag, _ := s.find(t.Tag)
	return tag != nil && SamePerson(t.Key, cmp.Or(t.Names...), s.owner(tag).name)
}

func (s *Snapshot) hasName(name string) (found bool) {
	s.byName.Ascend(&person{name: name}, func(p *person) bool {
		found = p.name == name
		return !found && strings.EqualFold(p.name, name)
	})
	return found
}
