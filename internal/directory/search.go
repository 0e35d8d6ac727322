package directory

import (
	"encoding/base64"
	"slices"
	"strconv"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/paging"
)

// needle is a search text.
type needle struct {
	text    string // in lower case
	numeric bool   // it could be a part of a tag's number
	whole   tagKey // set if it is a whole tag in any spelling
}

func newNeedle(search string) needle {
	n := needle{text: strings.ToLower(strings.TrimSpace(search))}
	n.numeric = strings.Trim(n.text, "0123456789abcdef") == "" && len(n.text) <= 10
	if t, err := bpan.ParseTag(n.text); err == nil {
		n.whole = keyOf(t)
	}
	return n
}

func (n needle) in(texts ...string) bool {
	return n.text == "" || slices.ContainsFunc(texts, func(text string) bool { return strings.Contains(strings.ToLower(text), n.text) })
}

func (n needle) inTag(t *tag) bool {
	if n.in(t.label) || (n.whole != 0 && (t.key == n.whole || t.key == cardKey(n.whole.card()))) {
		return true
	}
	if !n.numeric {
		return false
	}
	number := t.key.number()
	return n.in(number.Card, number.UID)
}

// People returns a page of people with their tags, by name.
func (s *Snapshot) People(search api.Search) (api.List[api.Person], error) {
	cursor, _ := base64.RawURLEncoding.DecodeString(search.After)
	name, key, found := strings.Cut(string(cursor), "\n")
	if search.After != "" && !found {
		return api.List[api.Person]{}, paging.ErrCursor
	}
	after, n := &person{name: name, key: key}, newNeedle(search.Search)
	matches := func(p *person) bool {
		return (search.Person == "" || p.key == search.Person) &&
			(n.in(p.key, p.name) || n.in(p.groups...) || slices.ContainsFunc(p.tags, func(key tagKey) bool {
				t, _ := s.tags.Get(key)
				return n.inTag(t)
			}))
	}
	return paging.Cut(search.Page, paging.Source[*person, api.Person]{
		All:     s.byName.Scan,
		Matches: matches,
		IsAfter: func(p *person) bool { return nameBefore(after, p) },
		Cursor:  func(p *person) string { return base64.RawURLEncoding.EncodeToString([]byte(p.name + "\n" + p.key)) },
		Show:    s.showPerson,
	})
}

// Tags returns a page of tags, by printed number.
func (s *Snapshot) Tags(search api.Search) (api.List[api.Tag], error) {
	after, err := paging.Number(search.Page)
	if err != nil {
		return api.List[api.Tag]{}, err
	}
	n := newNeedle(search.Search)
	return paging.Cut(search.Page, paging.Source[*tag, api.Tag]{
		All: func(yield func(*tag) bool) { s.tags.Scan(func(_ tagKey, t *tag) bool { return yield(t) }) },
		Matches: func(t *tag) bool {
			return (search.Person == "" || t.person == search.Person) && (n.inTag(t) || n.in(t.person, s.owner(t).name))
		},
		IsAfter: func(t *tag) bool { return uint64(t.key) > after },
		Cursor:  func(t *tag) string { return strconv.FormatUint(uint64(t.key), 10) },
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
	n := newNeedle(search.Search)
	return paging.Cut(search.Page, paging.Source[T, Shown]{
		All:     slices.Values(all),
		Matches: func(record T) bool { return n.in(name(record)) },
		IsAfter: func(record T) bool { return name(record) > search.After },
		Cursor:  name,
		Show:    show,
	})
}
