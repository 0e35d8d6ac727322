package directory

import (
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory/needle"
	"github.com/redbee-rfid/redbee/internal/paging"
)

// match is a person whom a search finds.
type match struct {
	*person
	rank needle.Rank
}

func (m match) isAfter(other match) bool {
	return m.rank > other.rank || m.rank == other.rank && nameBefore(other.person, m.person)
}

func (m match) cursor() string {
	return base64.RawURLEncoding.EncodeToString(fmt.Appendf(nil, "%s\n%s\n%d", m.name, m.key, m.rank))
}

func parseMatch(cursor string) (match, error) {
	if cursor == "" {
		return match{}, nil
	}
	text, _ := base64.RawURLEncoding.DecodeString(cursor) // what it can't decode lacks the parts
	parts := strings.Split(string(text), "\n")
	rank, err := strconv.Atoi(parts[len(parts)-1])
	if err != nil || len(parts) != 3 {
		return match{}, paging.ErrCursor
	}
	return match{&person{name: parts[0], key: parts[1]}, needle.Rank(rank)}, nil
}

// People returns a page of people with their tags: the best matches first, and then by name.
func (s *Snapshot) People(search api.Search, at Moment) (api.List[api.Person], error) {
	if err := checkStatus(search.Status); err != nil {
		return api.List[api.Person]{}, err
	}
	n := needle.New(search.Search)
	rank := func(p *person) needle.Rank {
		if search.Status != "" && p.status(at) != search.Status {
			return needle.NoMatch
		}
		return s.rankPerson(n, p)
	}
	return cutPeople(search, s.matches(search, rank), func(p *person) api.Person {
		shown := s.showPerson(p)
		shown.Status = p.status(at)
		return shown
	})
}

func cutPeople[Shown any](search api.Search, matches iter.Seq[match], show func(*person) Shown) (api.List[Shown], error) {
	after, err := parseMatch(search.After)
	if err != nil {
		return api.List[Shown]{}, err
	}
	return paging.Cut(search.Page, paging.Source[match, Shown]{
		All:     matches,
		IsAfter: func(m match) bool { return m.isAfter(after) },
		Cursor:  match.cursor,
		Show:    func(m match) Shown { return show(m.person) },
	})
}

func (s *Snapshot) matches(search api.Search, rank func(*person) needle.Rank) iter.Seq[match] {
	return func(yield func(match) bool) {
		var later []match
		for p := range s.byName.Scan {
			if search.Person != "" && p.key != search.Person || search.Group != "" && !slices.Contains(p.groups, search.Group) {
				continue
			}
			switch m := (match{p, rank(p)}); {
			case m.rank == needle.NoMatch:
			case m.rank != needle.Exact:
				later = append(later, m)
			case !yield(m):
				return
			}
		}
		slices.SortStableFunc(later, func(a, b match) int { return int(a.rank - b.rank) })
		slices.Values(later)(yield)
	}
}

func (s *Snapshot) rankPerson(n needle.Needle, p *person) needle.Rank {
	if n.Empty() {
		return needle.Exact
	}
	rank := n.Person(p.key, p.name)
	if rank == needle.NoMatch && slices.ContainsFunc(p.groups, n.In) {
		rank = needle.Part
	}
	for _, key := range p.tags {
		t, _ := s.tags.Get(key)
		rank = min(rank, rankTag(n, t))
	}
	return rank
}

func rankTag(n needle.Needle, t *tag) needle.Rank {
	rank := needle.NoMatch
	if n.In(t.label) {
		rank = needle.Part
	}
	if n.CouldBeTag() {
		rank = min(rank, n.Tag(t.key.credential()))
	}
	return rank
}

// Tags returns a page of tags, by printed number, and then those of other kinds.
func (s *Snapshot) Tags(search api.Search) (api.List[api.Tag], error) {
	after, err := hex.DecodeString(search.After)
	if err != nil {
		return api.List[api.Tag]{}, paging.ErrCursor
	}
	n := needle.New(search.Search)
	return paging.Cut(search.Page, paging.Source[*tag, api.Tag]{
		All: func(yield func(*tag) bool) { s.tags.Scan(func(_ tagKey, t *tag) bool { return yield(t) }) },
		Matches: func(t *tag) bool {
			return (search.Person == "" || t.person == search.Person) &&
				(rankTag(n, t) != needle.NoMatch || n.Person(t.person, s.owner(t).name) != needle.NoMatch)
		},
		IsAfter: func(t *tag) bool { return t.key > tagKey(after) },
		Cursor:  func(t *tag) string { return hex.EncodeToString([]byte(t.key)) },
		Show:    s.showTag,
	})
}

// Groups returns a page of groups, by name.
func (s *Snapshot) Groups(search api.Search) (api.List[api.Group], error) {
	return cutByName(search, s.groups.Values(), func(g *group) string { return g.name }, (*group).show)
}

// Schedules returns a page of schedules, by name.
func (s *Snapshot) Schedules(search api.Search) (api.List[api.Schedule], error) {
	return cutByName(search, s.schedules.Values(), func(s *schedule) string { return s.name }, (*schedule).show)
}

func cutByName[T, Shown any](search api.Search, all []T, name func(T) string, show func(T) Shown) (api.List[Shown], error) {
	n := needle.New(search.Search)
	return paging.Cut(search.Page, paging.Source[T, Shown]{
		All:     slices.Values(all),
		Matches: func(record T) bool { return n.In(name(record)) },
		IsAfter: func(record T) bool { return name(record) > search.After },
		Cursor:  name,
		Show:    show,
	})
}
