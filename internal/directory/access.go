package directory

import (
	"encoding/base64"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/paging"
)

// Access returns a page of who can open the doors that the gateway decides, by name and then by door.
// stored has the tags that each reader has confirmed.
func (s *Snapshot) Access(query api.AccessQuery, now time.Time, stored map[int][]credential.Credential) (list api.List[api.Access], err error) {
	limit, err := paging.Limit(query.Page)
	if err != nil {
		return list, err
	}
	after, err := parseWay(query.After)
	if err != nil {
		return list, err
	}
	var doors readerSet
	for did, d := range s.doors {
		doors = doors.with(did, d.decided() && (query.DID == 0 || did == query.DID))
	}
	finder := s.newWayFinder(doors, minuteOf(now))
	people := s.peopleFrom(after.person)
	if query.Person == "" {
		list.Total = finder.countAll()
	} else {
		p, err := s.personNamed(query.Person)
		if err != nil {
			return list, err
		}
		people, list.Total = slices.Values([]*person{p}), finder.count(p, s.passOf(p))
	}
	list.Items = make([]api.Access, 0, min(limit, list.Total))
	shower := wayShower{Snapshot: s, today: dayOf(now), stored: stored}
	var last way
	for w := range finder.ways(people) {
		switch {
		case after.person != nil && !w.follows(after):
		case len(list.Items) == limit:
			list.Next = new(last.cursor())
			return list, nil
		default:
			list.Items, last = append(list.Items, shower.show(w)), w
		}
	}
	return list, nil
}

// peopleFrom yields people by name, from one on, or from the first if that is nil.
func (s *Snapshot) peopleFrom(first *person) iter.Seq[*person] {
	if first == nil {
		return s.byName.Scan
	}
	return func(yield func(*person) bool) { s.byName.Ascend(first, yield) }
}

func (w way) follows(other way) bool {
	return nameBefore(other.person, w.person) || (w.key == other.key && w.place > other.place)
}

func (w way) cursor() string {
	return base64.RawURLEncoding.EncodeToString(fmt.Appendf(nil, "%s\n%s\n%d", w.name, w.key, w.place))
}

func parseWay(cursor string) (way, error) {
	if cursor == "" {
		return way{}, nil
	}
	text, _ := base64.RawURLEncoding.DecodeString(cursor) // what it can't decode lacks the parts
	parts := strings.Split(string(text), "\n")
	place, err := strconv.Atoi(parts[len(parts)-1])
	if err != nil || len(parts) != 3 {
		return way{}, paging.ErrCursor
	}
	return way{person: &person{name: parts[0], key: parts[1]}, place: place}, nil
}

// wayShower shows the ways of a page, and works out only once what they share.
type wayShower struct {
	*Snapshot
	today  day
	stored map[int][]credential.Credential

	storedAt map[tagKey]readerSet // by the keys of stored
	person   *person              // in hand; the rest is theirs
	offline  readerSet
	hours    map[*schedule]string
}

func (s *wayShower) show(w way) api.Access {
	if w.person != s.person {
		s.person, s.offline, s.hours = w.person, s.offlineDoors(w.person), map[*schedule]string{}
	}
	if s.hours[w.schedule] == "" {
		s.hours[w.schedule] = openingOn(w.schedule, w.term).words(s.today)
	}
	shown := api.Access{
		Person: w.key, Name: w.shownName(), DID: w.did, ReaderName: s.DoorName(w.did), Hours: s.hours[w.schedule], Offline: s.offline.has(w.did),
	}
	if w.group != "" {
		shown.Group = new(w.group)
	}
	if w.schedule != nil {
		shown.Schedule = new(w.schedule.name)
	}
	return shown
}

// offlineDoors returns the readers that store one of a person's tags, whole or by its printed number.
func (s *wayShower) offlineDoors(p *person) (doors readerSet) {
	if s.storedAt == nil {
		s.storedAt = map[tagKey]readerSet{}
		for did, tags := range s.stored {
			for _, one := range tags {
				key := keyOf(one)
				s.storedAt[key] = s.storedAt[key].with(did, true)
			}
		}
	}
	for _, key := range p.tags {
		if t, _ := s.tags.Get(key); !t.blocked {
			doors = doors.plus(s.storedAt[key]).plus(s.storedAt[key.stem()])
		}
	}
	return doors
}
