package directory

import (
	"fmt"
	"slices"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory/needle"
)

// Members is People for a trainer. It matches names and keys alone, and shows only the given groups.
func (s *Snapshot) Members(search api.Search, groups []string) (api.List[api.Member], error) {
	n := needle.New(search.Search)
	rank := func(p *person) needle.Rank {
		if n.Empty() {
			return needle.Exact
		}
		return n.Person(p.key, p.name)
	}
	return cutPeople(search, s.matches(search, rank), func(p *person) api.Member { return AsMember(p.show(), groups) })
}

// AsMember returns what a trainer of some groups sees of a person.
func AsMember(p api.Person, groups []string) api.Member {
	member := api.Member{Person: p.Person, Name: p.Name, Groups: []string{}}
	for _, group := range p.Groups {
		if slices.Contains(groups, group) {
			member.Groups = append(member.Groups, group)
		}
	}
	return member
}

// GroupName returns a group's name as the directory spells it.
func (s *Snapshot) GroupName(text string) (string, error) {
	g, err := named(s.groups, "group", text)
	if err != nil {
		return "", fmt.Errorf("groups: %w", err)
	}
	return g.name, nil
}
