package directory

import (
	"slices"

	"github.com/redbee-rfid/redbee/internal/credential"
)

// headCounts is how many people may open each door at some hour of a day.
type headCounts struct {
	today  day
	people [MaxReaderID + 1]int
}

func (c *headCounts) add(s *Snapshot, p *person, times int) {
	if p == nil || p.shutOut() || c.today < p.from || (p.until != 0 && c.today > p.until) {
		return
	}
	var doors readerSet
	for _, key := range p.tags {
		if t, _ := s.tags.Get(key); !t.blocked {
			doors = doors.plus(s.reach(t, p))
		}
	}
	for _, did := range doors.ids() {
		c.people[did] += times
	}
}

func (s *Snapshot) headCountsOn(today day) *headCounts {
	if known := s.cache.heads.Load(); known != nil && known.today == today {
		return known
	}
	counts := &headCounts{today: today}
	s.people.Scan(func(_ string, p *person) bool {
		counts.add(s, p, 1)
		return true
	})
	s.cache.heads.Store(counts)
	return counts
}

// updateHeadCounts spares a small edit the count of everyone, which would delay a block.
func (e *Edit) updateHeadCounts() {
	known := e.old.cache.heads.Load()
	if known == nil || len(e.touchedGroups) > 0 {
		return
	}
	counts := *known
	for _, key := range e.peopleConcerned() {
		was, _ := e.old.people.Get(key)
		now, _ := e.people.Get(key)
		counts.add(e.old, was, -1)
		counts.add(e.Snapshot, now, +1)
	}
	e.cache.heads.Store(&counts)
}

// HeadCount returns how many people may open a door at some hour, and how many of them have a tag
// among those that its reader stores.
func (s *Snapshot) HeadCount(did int, stored []credential.Credential, at Moment) (people, offline int) {
	today := dayOf(at.Time)
	var counted []*person
	for _, number := range stored {
		if t, p := s.find(number); t != nil && current(t, p, today) && s.reach(t, p).has(did) && !slices.Contains(counted, p) {
			counted = append(counted, p)
		}
	}
	return s.headCountsOn(today).people[did], len(counted)
}

// ShutOut counts the tags that are blocked, or whose person is banned or disabled.
func (s *Snapshot) ShutOut(tags []credential.Credential) (n int) {
	for _, number := range tags {
		if _, p := s.find(number); s.Blocked(number) || (p != nil && p.shutOut()) {
			n++
		}
	}
	return n
}
