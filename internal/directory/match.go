package directory

import (
	"math/bits"
	"slices"

	"github.com/redbee-rfid/redbee/internal/credential"
)

// matching returns the records that a key could mean.
func (s *Snapshot) matching(key tagKey) []*tag {
	if !key.whole() {
		return s.withStem(key)
	}
	if t := s.recordOf(key); t != nil {
		return []*tag{t}
	}
	return nil
}

// recordOf returns a whole tag's own record, or one that was made from its printed number.
func (s *Snapshot) recordOf(key tagKey) *tag {
	t, ok := s.tags.Get(key)
	if !ok {
		t, _ = s.tags.Get(key.stem())
	}
	return t
}

func (s *Snapshot) withStem(stem tagKey) (found []*tag) {
	s.tags.Ascend(stem, func(key tagKey, t *tag) bool {
		if key.stem() == stem {
			found = append(found, t)
		}
		return key.stem() == stem
	})
	return found
}

// fit is what the directory has for a swipe. A reader that gives only a part of a number may fit several tags.
type fit struct {
	tags []*tag
	// lost says that a blocked tag that has been removed fits.
	lost bool
}

func (s *Snapshot) fit(swiped credential.Credential) (found fit) {
	keys := []tagKey{keyOf(swiped)}
	if swiped.Kind() == credential.Low24 {
		keys = append(keys, s.cardsEndingIn(swiped)...)
	}
	for _, key := range keys {
		same := s.matching(key)
		found.tags = append(found.tags, same...)
		if len(same) == 0 || !key.whole() {
			tomb, _ := s.tombstones.Get(key.stem())
			found.lost = found.lost || tomb.blocked
		}
	}
	return found
}

func (f fit) blocked() bool {
	return f.lost || slices.ContainsFunc(f.tags, func(t *tag) bool { return t.blocked })
}

// only returns the one tag that the swipe can be, or nil.
func (f fit) only() *tag {
	if len(f.tags) != 1 || f.lost && !f.tags[0].blocked {
		return nil
	}
	return f.tags[0]
}

// find returns the one record that a swipe fits, with its person.
func (s *Snapshot) find(swiped credential.Credential) (*tag, *person) {
	t := s.fit(swiped).only()
	if t == nil {
		return nil, nil
	}
	return t, s.owner(t)
}

// Blocked reports whether a swipe may be of a lost fob.
func (s *Snapshot) Blocked(swiped credential.Credential) bool { return s.fit(swiped).blocked() }

// ending is a printed number with its low 24 bits first, so that those that end alike sort together.
type ending uint32

func endingOf(key tagKey) ending { return ending(bits.RotateLeft32(key.printed(), 8)) }

// cardsEndingIn returns the printed numbers, of tags and of tombstones, that end in a swipe's 24 bits.
func (s *Snapshot) cardsEndingIn(swiped credential.Credential) (cards []tagKey) {
	low := swiped.Bytes()
	first := ending(low[0])<<24 | ending(low[1])<<16 | ending(low[2])<<8
	s.endings.Ascend(first, func(e ending) bool {
		if e>>8 == first>>8 {
			cards = append(cards, cardKey(bits.RotateLeft32(uint32(e), -8)))
		}
		return e>>8 == first>>8
	})
	return cards
}

func (e *Edit) indexEnding(key tagKey) {
	if key.isFob() && !e.endings.Contains(endingOf(key)) {
		e.endings.Insert(endingOf(key))
	}
}

// indexEndings does for a whole directory what indexEnding does for a tag. In order, it takes less time and memory.
func (e *Edit) indexEndings() {
	var all []ending
	for _, key := range slices.Concat(e.tags.Keys(), e.tombstones.Keys()) {
		if key.isFob() {
			all = append(all, endingOf(key))
		}
	}
	slices.Sort(all)
	for _, one := range all {
		e.endings.Load(one)
	}
}
