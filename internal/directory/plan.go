package directory

import (
	"slices"

	"github.com/redbee-rfid/redbee/internal/credential"
)

const (
	// maxNamed is how many priority tags without a place are named.
	maxNamed = 5
	// datedMargin is how many days before its last day a tag leaves a list. A reader has no clock, so
	// this is how long the gateway may be down without letting anyone in past their last day.
	datedMargin = 7
)

// Plan is what a reader's own list should hold.
type Plan struct {
	Tags []credential.Credential
	// Unplaced counts the priority tags that get no place, and Named says whose the first few are.
	Unplaced int
	Named    []string
}

// Plan chooses a reader's best tags: priority first, those with a last day last, and within each kind
// a tag that has a place keeps it. Its cost follows the list's size, and not the directory's.
func (s *Snapshot) Plan(did int, held []credential.Credential, at Moment, room Room) (plan Plan) {
	if s.doors[did].storesNoTags() {
		return plan
	}
	today := dayOf(at.Time)
	found := s.censusFor(did, today, room)
	listed, done := s.listedOn(today)
	defer done()
	kept := make([]*listedTag, 0, len(held))
	for _, entry := range held {
		if t := listed.find(entry); listed.storable(t, did, room) {
			kept = append(kept, t)
		}
	}
	plan.Tags, plan.Unplaced = slices.Grow(plan.Tags, len(kept)), found.priority
	place := func(t *listedTag, r rank) {
		if len(plan.Tags) == room.Size || !listed.storable(t, did, room) || t.rank != r || listed.placed(t) {
			return
		}
		t.placedBy, plan.Tags = listed.use, append(plan.Tags, room.entry(t.key))
		if r == rankPriority {
			plan.Unplaced = max(plan.Unplaced-1, 0)
		}
	}
	for _, r := range []rank{rankPriority, rankLasting, rankDated} {
		if r == rankDated && !s.doors[did].StoreDated {
			break
		}
		for _, t := range kept {
			place(t, r)
		}
		for _, key := range found.next[r].keys {
			if len(plan.Tags) < room.Size {
				place(listed.find(key.credential()), r)
			}
		}
	}
	if plan.Unplaced > 0 {
		plan.Named = nameUnplaced(listed, found, did, room)
	}
	return plan
}

// nameUnplaced leaves the tags' numbers out, since this goes into a retained message.
func nameUnplaced(listed *listedTags, found *doorCensus, did int, room Room) (named []string) {
	for _, key := range slices.Concat(found.next[rankUnfit].keys, found.next[rankPriority].keys) {
		if len(named) == maxNamed {
			break
		}
		t := listed.find(key.credential())
		if t == nil || listed.placed(t) {
			continue
		}
		why := "the list is full of other priority tags"
		switch {
		case !room.takes(key):
			why = "swipe the tag once, slowly, to learn its whole number"
		case !t.anyHour.has(did):
			why = "a reader can't keep a schedule"
		case listed.hasTwin(t, room):
			why = "this reader can't tell the tag from another"
		}
		named = append(named, t.person.shownName()+" ("+why+")")
	}
	return named
}

// rankOn allows for a reader that can't tell the time. It would open all of a day that the person
// has only a part of, and go on after their last day.
func (p *person) rankOn(today day) rank {
	switch {
	case p.shutOut() || !p.coversDay(today):
		return rankNone
	case p.priority:
		return rankPriority
	case p.until == 0:
		return rankLasting
	case p.until.start()-today.start() > datedMargin*minutesInDay:
		return rankDated
	}
	return rankNone
}

// HeadCount returns how many people may open a door at some hour, and how many of them have a tag
// among those that its reader stores.
func (s *Snapshot) HeadCount(did int, stored []credential.Credential, at Moment) (people, offline int) {
	today := dayOf(at.Time)
	people = s.censusFor(did, today, s.cache.asked.roomOf(did)).people
	listed, done := s.listedOn(today)
	defer done()
	counted := make([]*person, 0, len(stored))
	for _, entry := range stored {
		if t := listed.find(entry); t != nil && t.someHour.has(did) && !slices.Contains(counted, t.person) {
			counted = append(counted, t.person)
		}
	}
	return people, len(counted)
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

// Adopts reports whether finding this tag on a reader would change the directory. Such a tag must
// not be taken off the reader: an empty directory removes nothing. Only a whole EM4100 tag is ever adopted.
func (s *Snapshot) Adopts(found credential.Credential, did int) bool {
	t, _ := s.find(found)
	return found.Kind() == credential.EM4100 && !s.doors[did].storesNoTags() && ((t != nil && !t.key.whole()) || s.admitsFound(found, did))
}

func (s *Snapshot) admitsFound(found credential.Credential, did int) bool {
	tomb, _ := s.tombstones.Get(keyOf(found).stem())
	t, p := s.find(found)
	if t == nil {
		return !tomb.readers.has(did)
	}
	return !tomb.readers.has(did) && !t.blocked && !p.shutOut() && !t.barredAt().has(did) && !s.reach(t, p).has(did)
}
