package directory

import (
	"encoding/base64"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/paging"
)

// way is one way in which a person opens a door: by a reader of their own, or by one grant of a group.
type way struct {
	*person
	did      int
	group    string
	schedule *schedule // nil for any hour
	place    int       // among the person's ways
}

func (w way) opening() opening {
	if w.schedule == nil {
		return opening{hours{always: true}, w.term}
	}
	return opening{hours{schedules: []*schedule{w.schedule}}, w.term}
}

// lasts reports whether the way opens at some minute from now on.
func (w way) lasts(now minute) bool {
	if w.schedule == nil {
		return now < w.end()
	}
	if w.until == 0 {
		return len(w.schedule.windows) > 0
	}
	return w.opening().exceeds(opening{}, now)
}

func (w way) cursor() string {
	return base64.RawURLEncoding.EncodeToString(fmt.Appendf(nil, "%s\n%s\n%d", w.name, w.key, w.place))
}

func parseWay(cursor string) (way, error) {
	text, _ := base64.RawURLEncoding.DecodeString(cursor) // what it can't decode lacks the parts
	parts := strings.Split(string(text), "\n")
	place, err := strconv.Atoi(parts[len(parts)-1])
	if err != nil || len(parts) != 3 {
		return way{}, paging.ErrCursor
	}
	return way{person: &person{name: parts[0], key: parts[1]}, place: place}, nil
}

// Access returns a page of who can open the doors that the gateway decides, by name and then by door.
// stored has the tags that each reader has confirmed.
func (s *Snapshot) Access(query api.AccessQuery, now time.Time, stored map[int][]credential.Credential) (list api.List[api.Access], err error) {
	var after way
	if query.After != "" {
		if after, err = parseWay(query.After); err != nil {
			return list, err
		}
	}
	var people iter.Seq[*person] = s.byName.Scan
	if query.Person != "" {
		p, err := s.personNamed(query.Person)
		if err != nil {
			return list, err
		}
		people = slices.Values([]*person{p})
	}
	doors := slices.DeleteFunc(slices.Sorted(maps.Keys(s.doors)), func(did int) bool {
		return !s.doors[did].decided() || (query.DID != 0 && did != query.DID)
	})
	return paging.Cut(query.Page, paging.Source[way, api.Access]{
		All: s.ways(people, doors, minuteOf(now)),
		IsAfter: func(w way) bool {
			return nameBefore(after.person, w.person) || (w.key == after.key && w.place > after.place)
		},
		Cursor: way.cursor,
		Show:   func(w way) api.Access { return s.showWay(w, dayOf(now), stored[w.did]) },
	})
}

// ways follows Judge. It leaves out whoever no tag would let in from now on.
func (s *Snapshot) ways(people iter.Seq[*person], doors []int, now minute) iter.Seq[way] {
	return func(yield func(way) bool) {
		var found []way
		for p := range people {
			found = found[:0]
			reach := s.workingReach(p)
			for _, did := range doors {
				if reach.has(did) {
					found = s.appendWays(found, p, did)
				}
			}
			for place, w := range found {
				if w.place = place; w.lasts(now) && !yield(w) {
					return
				}
			}
		}
	}
}

// workingReach returns the readers that one of a person's tags is meant for, and is not refused at outright.
func (s *Snapshot) workingReach(p *person) (set readerSet) {
	for _, key := range p.tags {
		if t, _ := s.tags.Get(key); !t.blocked && !p.shutOut() {
			set = set.plus(s.reach(t, p))
		}
	}
	return set
}

func (s *Snapshot) appendWays(ways []way, p *person, did int) []way {
	first := len(ways)
	if p.readers.has(did) {
		ways = append(ways, way{person: p, did: did})
	}
	for _, name := range p.groups {
		g, _ := s.groups.Get(name)
		for _, grant := range g.grants {
			if !grant.readers.has(did) {
				continue
			}
			hours, _ := s.schedules.Get(grant.schedule)
			if w := (way{person: p, did: did, group: name, schedule: hours}); !slices.Contains(ways[first:], w) {
				ways = append(ways, w)
			}
		}
	}
	return ways
}

func (s *Snapshot) showWay(w way, today day, stored []credential.Credential) api.Access {
	shown := api.Access{
		Person: w.key, Name: w.shownName(), DID: w.did, ReaderName: s.DoorName(w.did), Hours: w.opening().words(today),
		Offline: slices.ContainsFunc(stored, func(number credential.Credential) bool {
			t, _ := s.find(number)
			return t != nil && t.person == w.key && !t.blocked
		}),
	}
	if w.group != "" {
		shown.Group = &w.group
	}
	if w.schedule != nil {
		shown.Schedule = new(w.schedule.name)
	}
	return shown
}
