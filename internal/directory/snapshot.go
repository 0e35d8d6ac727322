// Package directory holds people, tags, groups and schedules as immutable snapshots, and decides
// who may enter. It does no I/O.
package directory

import (
	"cmp"
	"unicode"
	"unicode/utf8"

	"github.com/tidwall/btree"
)

// Limits of a directory.
const (
	MaxTags      = 200_000
	MaxPeople    = 200_000
	MaxGroups    = 1000
	MaxSchedules = 1000
	maxParts     = 1000 // groups of a person, grants of a group, windows or closed days of a schedule
	maxText      = 100
	maxTombs     = 1_000_000
)

// Snapshot is the directory at one moment. It never changes, so any goroutine may read it.
// An edit shares all that it doesn't touch with the snapshot before.
type Snapshot struct {
	people     *btree.Map[string, *person]
	byName     *btree.BTreeG[*person]
	tags       *btree.Map[tagKey, *tag]
	groups     *btree.Map[string, *group]
	schedules  *btree.Map[string, *schedule]
	tombstones *btree.Map[tagKey, tombstone]   // by stem
	endings    *btree.Set[ending]              // of all EM4100 tags and their tombstones
	departed   *btree.Map[string, []departure] // by person
	doors      map[int]door
	mistyped   []string // people who were loaded with a day before 1900
	paused     bool
	revision   string
	amended    uint64
	storing    bool

	cache *cache
}

type person struct {
	key, name string
	readers   readerSet
	groups    []string
	groupBits groupBits
	source    string
	term
	disabled bool
	banned   bool
	priority bool
	tags     []tagKey
	byHand   *handEdits // nil for nearly all
}

type tag struct {
	key     tagKey
	person  string
	label   string
	blocked bool
	atDesk  bool       // a keeper gave it to a listed person, and the member list has not named it
	barred  *readerSet // nil for nearly all
}

type group struct {
	name   string
	grants []grant
	byHand bool
}

type grant struct {
	readers  readerSet
	schedule string
}

// tombstone names the readers that a tag has lost. Finding the tag on one of those is no reason to
// adopt it. It is kept for good, since a reader can be away for any length of time.
type tombstone struct {
	readers readerSet
	blocked bool // the tag was blocked when it was removed
}

// Empty returns a directory with nothing in it.
func Empty() *Snapshot {
	return &Snapshot{
		people:     new(btree.Map[string, *person]),
		byName:     btree.NewBTreeGOptions(nameBefore, btree.Options{NoLocks: true}),
		tags:       new(btree.Map[tagKey, *tag]),
		groups:     new(btree.Map[string, *group]),
		schedules:  new(btree.Map[string, *schedule]),
		tombstones: new(btree.Map[tagKey, tombstone]),
		endings:    new(btree.Set[ending]),
		departed:   new(btree.Map[string, []departure]),
		doors:      map[int]door{},
		revision:   newRevision(),
		cache:      newCache(),
	}
}

// Paused reports whether the directory comes from a restored backup that the user has yet to accept.
func (s *Snapshot) Paused() bool { return s.paused }

// Revision names this state of the directory and of the readers' settings.
func (s *Snapshot) Revision() string { return s.revision }

// Storing reports whether the directory is on its way to the disk. Until it is there, no tag may be
// added to a reader's list: after a kill, it would be adopted as one that was found there.
func (s *Snapshot) Storing() bool { return s.storing }

// marked returns the same directory, as on its way to the disk or not.
func (s *Snapshot) marked(storing bool) *Snapshot {
	same := *s
	same.storing = storing
	return &same
}

// Size returns the number of people and of tags.
func (s *Snapshot) Size() (people, tags int) { return s.people.Len(), s.tags.Len() }

func (s *Snapshot) owner(t *tag) *person {
	p, _ := s.people.Get(t.person)
	return p
}

// shutOut reports whether none of the person's tags opens anything.
func (p *person) shutOut() bool { return p.disabled || p.banned }

// shownName falls back on the key, since a name is optional.
func (p *person) shownName() string { return cmp.Or(p.name, p.key) }

func nameBefore(a, b *person) bool {
	x, y := a.shownName(), b.shownName()
	for x != "" && y != "" {
		rx, nx := utf8.DecodeRuneInString(x)
		ry, ny := utf8.DecodeRuneInString(y)
		if rx != ry {
			if rx, ry = unicode.ToLower(rx), unicode.ToLower(ry); rx != ry {
				return rx < ry
			}
		}
		x, y = x[nx:], y[ny:]
	}
	return cmp.Or(len(x)-len(y), cmp.Compare(a.key, b.key)) < 0
}
