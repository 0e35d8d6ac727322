package directory

import (
	"slices"

	"github.com/redbee-rfid/redbee/internal/credential"
)

const (
	listSize = 48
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

type candidateKey struct {
	did   int
	today day
}

// candidates are the few tags that a plan can need beside those that the reader holds already.
type candidates struct {
	priority []*tag // those that can be stored
	unfit    []*tag // priority tags for this reader that no reader can hold
	wanting  int    // all priority tags for this reader
	others   []*tag
	dated    []*tag // for spare places
}

// Plan chooses a reader's best tags: priority first, those with a last day last, and within each kind
// a tag that has a place keeps it.
func (s *Snapshot) Plan(did int, held []credential.Credential, at Moment) (plan Plan) {
	if s.doors[did].machine() { // a stored tag could start it with no gateway
		return plan
	}
	today := dayOf(at.Time)
	found := s.candidatesFor(did, today)
	var keptPriority, kept, keptDated []*tag
	for _, one := range held {
		switch t, p := s.find(one); {
		case t == nil || !s.storable(t, p, did, today):
		case p.priority:
			keptPriority = append(keptPriority, t)
		case p.until != 0:
			keptDated = append(keptDated, t)
		default:
			kept = append(kept, t)
		}
	}
	var chosen []*tag
	plan.Unplaced = found.wanting
	for _, t := range slices.Concat(keptPriority, found.priority, kept, found.others, keptDated, found.dated) {
		if len(chosen) < listSize && !slices.Contains(chosen, t) {
			chosen, plan.Tags = append(chosen, t), append(plan.Tags, t.key.credential())
			if s.owner(t).priority {
				plan.Unplaced--
			}
		}
	}
	for _, t := range slices.Concat(found.unfit, found.priority) {
		if len(plan.Named) < maxNamed && !slices.Contains(chosen, t) {
			plan.Named = append(plan.Named, s.whyUnplaced(t, did))
		}
	}
	return plan
}

// whyUnplaced leaves the tag's number out, since this goes into a retained message.
func (s *Snapshot) whyUnplaced(t *tag, did int) string {
	p := s.owner(t)
	switch {
	case !t.key.whole():
		return p.shownName() + " (swipe the tag once, slowly, to learn its whole number)"
	case !s.anyHour(p, did):
		return p.shownName() + " (a reader can't keep a schedule)"
	}
	return p.shownName() + " (the list is full of other priority tags)"
}

// prepare does the slow part of Plan ahead of time, so that no swipe has to wait for it.
func (s *Snapshot) prepare(doors map[int]door, at Moment) {
	for did, d := range doors {
		if d.decided() {
			s.candidatesFor(did, dayOf(at.Time))
			s.headCountsOn(dayOf(at.Time))
		}
	}
}

func (s *Snapshot) candidatesFor(did int, today day) *candidates {
	key := candidateKey{did, today}
	if known, ok := s.cache.candidates.Load(key); ok {
		return known.(*candidates)
	}
	found := &candidates{}
	s.priority.Scan(func(key string, _ struct{}) bool {
		p, _ := s.people.Get(key)
		for _, key := range p.tags {
			t, _ := s.tags.Get(key)
			if !current(t, p, today) || !s.reach(t, p).has(did) {
				continue
			}
			found.wanting++
			switch storable := s.storable(t, p, did, today); {
			case storable && len(found.priority) < listSize+maxNamed:
				found.priority = append(found.priority, t)
			case !storable && len(found.unfit) < maxNamed:
				found.unfit = append(found.unfit, t)
			}
		}
		return true
	})
	s.tags.Scan(func(key tagKey, t *tag) bool {
		if !key.whole() {
			return true
		}
		switch p := s.owner(t); {
		case !s.storable(t, p, did, today):
		case p.until == 0 || p.priority:
			found.others = append(found.others, t)
		case len(found.dated) < listSize:
			found.dated = append(found.dated, t)
		}
		return len(found.others) < listSize
	})
	s.cache.candidates.Range(func(old, _ any) bool {
		if old.(candidateKey).did == did {
			s.cache.candidates.Delete(old)
		}
		return true
	})
	s.cache.candidates.Store(key, found)
	return found
}

// current leaves out a day that the person has only a part of, since a reader has no clock.
func current(t *tag, p *person, today day) bool {
	return !t.blocked && !p.shutOut() && p.coversDay(today)
}

// storable allows for a reader that can't tell the time: it would go on opening after a last day.
func (s *Snapshot) storable(t *tag, p *person, did int, today day) bool {
	return t.key.whole() && current(t, p, today) && (p.until == 0 || p.priority || s.storesDated(p, did, today)) &&
		!t.barredAt().has(did) && s.anyHour(p, did)
}

func (s *Snapshot) storesDated(p *person, did int, today day) bool {
	return s.doors[did].StoreDated && p.until.start()-today.start() > datedMargin*minutesInDay
}

// Adopts reports whether finding this tag on a reader would change the directory. Such a tag must
// not be taken off the reader: an empty directory removes nothing.
func (s *Snapshot) Adopts(found credential.Credential, did int) bool {
	t, _ := s.find(found)
	return !s.doors[did].machine() && ((t != nil && !t.key.whole()) || s.admitsFound(found, did))
}

func (s *Snapshot) admitsFound(found credential.Credential, did int) bool {
	tomb, _ := s.tombstones.Get(keyOf(found).stem())
	t, p := s.find(found)
	if t == nil {
		return !tomb.readers.has(did)
	}
	return !tomb.readers.has(did) && !t.blocked && !p.shutOut() && !t.barredAt().has(did) && !s.reach(t, p).has(did)
}
