package directory

import (
	"iter"
	"strings"
	"time"
)

// maxRemembered bounds the answers that a comparison keeps for people with the same access.
const maxRemembered = 10_000

// comparison works out which doors a change gives and takes, from a minute on. It looks only at the
// people and doors that the change can reach, and at each case once.
type comparison struct {
	change
	now   minute
	today day

	doors        readerSet  // those that the gateway decides, before or after
	changedDoors readerSet  // of those, the ones that change for everyone
	groups       someGroups // the doors whose hours change for a group
	known        map[[2]standing]shift
}

func newComparison(ch change, from time.Time) *comparison {
	c := &comparison{change: ch, now: minuteOf(from), today: dayOf(from), known: map[[2]standing]shift{}}
	for did := range allReaders.all {
		was, now := c.before.doors[did].decided(), c.after.doors[did].decided()
		c.doors = c.doors.with(did, was || now)
		c.changedDoors = c.changedDoors.with(did, was != now || now && c.becomesMachine(did))
	}
	c.groups = c.changedHours()
	return c
}

func (c *comparison) looksAtEveryone() bool { return !c.changedDoors.empty() || c.groups.bits != 0 }

// concerned yields everyone whose access may differ, with nil where they are absent.
func (c *comparison) concerned() iter.Seq2[*person, *person] {
	if !c.looksAtEveryone() {
		return c.changedPeople
	}
	return c.changedPeopleAnd(func(p *person) bool {
		if !c.changedDoors.empty() {
			if own, _ := c.after.doorsOf(p); !own.within(c.changedDoors).empty() {
				return true
			}
		}
		return !c.groups.doorsOf(p).empty()
	})
}

// doorsInDoubt returns the doors at which a person's access may differ.
func (c *comparison) doorsInDoubt(was, now *person) readerSet {
	if was != now || c.touches(now.key) {
		return c.doors
	}
	return c.changedDoors.plus(c.groups.doorsOf(now)).within(c.doors)
}

// holder is a tag with its person. The zero holder is no one.
type holder struct {
	tag    *tag
	person *person
}

// noTag stands in for a tag that has no limits of its own.
var noTag = &tag{}

func (h holder) shutOut() bool { return h.person == nil || h.person.shutOut() || h.tag.blocked }

// holderOf finds a tag whether or not this snapshot knows its first byte.
func (s *Snapshot) holderOf(key tagKey) holder {
	if t, ok := s.tags.Get(key); ok {
		return holder{t, s.owner(t)}
	}
	if same := s.matching(key); len(same) > 0 {
		return holder{same[0], s.owner(same[0])}
	}
	return holder{}
}

// pass is a person's rights as one tag carries them, or as all of theirs do together. The zero pass opens nothing.
type pass struct {
	person *person
	barred readerSet
}

func (h holder) pass() pass {
	if h.shutOut() {
		return pass{}
	}
	return pass{h.person, h.tag.barredAt()}
}

func (s *Snapshot) passOf(p *person) (all pass) {
	if p == nil || p.shutOut() {
		return all
	}
	for _, key := range p.tags {
		switch t, _ := s.tags.Get(key); {
		case t.blocked:
		case all.person == nil:
			all = pass{p, t.barredAt()}
		default:
			all.barred = all.barred.within(t.barredAt())
		}
	}
	return all
}

func (s *Snapshot) opening(p pass, did int) opening {
	if p.person == nil || p.barred.has(did) || !s.doors[did].decided() {
		return opening{}
	}
	return opening{s.hoursAt(p.person, did), p.person.term}
}

// standing is all that a pass depends on, in a form that can key a map.
type standing struct {
	readers, barred readerSet
	groups          string
	term
}

func (p pass) standing() standing {
	if p.person == nil {
		return standing{}
	}
	return standing{p.person.readers, p.barred, strings.Join(p.person.groups, ","), p.person.term}
}

// shift is the doors that are gained and lost.
type shift struct{ gained, lost readerSet }

// shiftOf compares two passes. doors must have each door at which they may differ.
func (c *comparison) shiftOf(was, now pass, doors readerSet) (found shift) {
	key := [2]standing{was.standing(), now.standing()}
	if known, ok := c.known[key]; ok {
		return known
	}
	sets := c.after.appendSets(c.before.appendSets(make([]readerSet, 0, 16), was), now)
	left := doors
	for did := range doors.all {
		if !left.has(did) {
			continue
		}
		alike := c.doorsLike(did, left, sets)
		left = left.minus(alike)
		before, after := c.before.opening(was, did), c.after.opening(now, did)
		if before.exceeds(after, c.now) {
			found.lost = found.lost.plus(alike)
		}
		if c.becomesMachine(did) { // to have had the door is not to have been inducted
			before = opening{}
		}
		if after.exceeds(before, c.now) {
			found.gained = found.gained.plus(alike)
		}
	}
	if len(c.known) == maxRemembered {
		clear(c.known)
	}
	c.known[key] = found
	return found
}

// appendSets adds each set of readers that a pass's hours depend on.
func (s *Snapshot) appendSets(sets []readerSet, p pass) []readerSet {
	if p.person == nil {
		return sets
	}
	sets = append(sets, p.person.readers, p.barred)
	for _, name := range p.person.groups {
		g, _ := s.groups.Get(name)
		for _, grant := range g.grants {
			sets = append(sets, grant.readers)
		}
	}
	return sets
}

// doorsLike returns the doors that none of the sets tells from one, so that its answer holds for them all.
func (c *comparison) doorsLike(did int, among readerSet, sets []readerSet) readerSet {
	if c.changedDoors.has(did) {
		return readerSet{}.with(did, true)
	}
	alike := among.minus(c.changedDoors)
	for _, set := range sets {
		if set.has(did) {
			alike = alike.within(set)
		} else {
			alike = alike.minus(set)
		}
	}
	return alike
}

func (c *comparison) becomesMachine(did int) bool {
	return c.after.doors[did].machine() && !c.before.doors[did].machine()
}
