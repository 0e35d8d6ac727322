package directory

import "slices"

// census is what the doors need to know of everyone, on one day: how many people each door has, and
// which tags come next for its reader's list. An edit updates it from the difference.
type census struct {
	today day
	doors [MaxReaderID + 1]doorCensus
}

type doorCensus struct {
	room     Room
	people   int // who may open the door at some hour
	priority int // tags of people with priority that the reader can read
	next     [ranks]shortlist
}

// rank is how much a tag deserves a place on a reader's list.
type rank int

const (
	rankPriority rank = iota
	rankLasting
	rankDated // for spare places
	rankUnfit // it has priority, but the reader can't store it
	ranks
	rankNone = ranks
)

// takeCensus looks at everyone.
func (s *Snapshot) takeCensus(today day, rooms *rooms) *census {
	c := &census{today: today}
	for did := range c.doors {
		c.doors[did].room = rooms[did]
	}
	s.people.Scan(func(_ string, p *person) bool {
		c.count(s, p, +1)
		return true
	})
	// Most doors have the same people as their neighbours. No one writes to a finished census.
	for did := 1; did < len(c.doors); did++ {
		for r := range ranks {
			if l, neighbour := &c.doors[did].next[r], c.doors[did-1].next[r]; slices.Equal(l.keys, neighbour.keys) {
				l.keys = neighbour.keys
			}
		}
	}
	return c
}

// after returns the census as a change leaves it. The change must have the members of changed groups.
func (c *census) after(ch change) *census {
	next := *c
	for did := range next.doors {
		for r := range ranks {
			next.doors[did].next[r].shared = true
		}
	}
	// All go before any comes, since a tag can pass from one to another.
	for was := range ch.changedPeople {
		next.count(ch.before, was, -1)
	}
	for _, now := range ch.changedPeople {
		next.count(ch.after, now, +1)
	}
	return &next
}

// count puts a person and their tags in, with +1, or takes them out, with -1.
func (c *census) count(s *Snapshot, p *person, sign int) {
	if p == nil || p.shutOut() || c.today < p.from || (p.until != 0 && c.today > p.until) {
		return
	}
	someHour, anyHour := s.doorsOf(p)
	listed := anyHour
	if p.priority {
		listed = someHour
	}
	term := p.rankOn(c.today)
	var opened readerSet
	for _, key := range p.tags {
		t, _ := s.tags.Get(key)
		if t.blocked {
			continue
		}
		opened = opened.plus(someHour.minus(t.barredAt()))
		if term == rankNone {
			continue
		}
		for did := range listed.minus(t.barredAt()).all {
			c.doors[did].countTag(key, term, anyHour.has(did), sign)
		}
	}
	for did := range opened.all {
		c.doors[did].people += sign
	}
}

// doorsOf returns the doors that a person has at some hour, and those that they have at any.
func (s *Snapshot) doorsOf(p *person) (someHour, anyHour readerSet) {
	someHour, anyHour = p.readers, p.readers
	for _, name := range p.groups {
		g, _ := s.groups.Get(name)
		for _, grant := range g.grants {
			someHour = someHour.plus(grant.readers)
			if grant.schedule == "" {
				anyHour = anyHour.plus(grant.readers)
			}
		}
	}
	return someHour, anyHour
}

func (d *doorCensus) countTag(key tagKey, r rank, anyHour bool, sign int) {
	storable := anyHour && d.room.takes(key)
	if !d.room.reads(key) || !storable && r != rankPriority {
		return
	}
	if r == rankPriority {
		d.priority += sign
	}
	if !storable {
		r = rankUnfit
	}
	if sign > 0 {
		d.next[r].add(key, 2*d.room.depth())
	} else {
		d.next[r].remove(key)
	}
}

// depth is how many tags of one rank a plan can need. A shortlist has as many again in reserve.
func (r Room) depth() int { return r.Size + maxNamed }

// serves reports whether the census has all that a door's plan needs.
func (c *census) serves(did int, today day, room Room) bool {
	d := &c.doors[did]
	return c.today == today && d.room == room &&
		!slices.ContainsFunc(d.next[:], func(l shortlist) bool { return l.partial && len(l.keys) < room.depth() })
}

// shortlist is the lowest keys of a set, with none missing between them.
type shortlist struct {
	keys    []tagKey
	partial bool // the set may have higher ones too
	shared  bool // with an older census
}

func (l *shortlist) add(key tagKey, most int) {
	if l.partial && (len(l.keys) == 0 || key > l.keys[len(l.keys)-1]) {
		return
	}
	l.own()
	at, _ := slices.BinarySearch(l.keys, key)
	if l.keys = slices.Insert(l.keys, at, key); len(l.keys) > most {
		l.keys, l.partial = l.keys[:most], true
	}
}

func (l *shortlist) remove(key tagKey) {
	if at, found := slices.BinarySearch(l.keys, key); found {
		l.own()
		l.keys = slices.Delete(l.keys, at, at+1)
	}
}

func (l *shortlist) own() {
	if l.shared {
		l.keys, l.shared = slices.Clone(l.keys), false
	}
}
