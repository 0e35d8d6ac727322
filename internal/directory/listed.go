package directory

import (
	"sync"

	"github.com/redbee-rfid/redbee/internal/credential"
)

// maxListedTags bounds the tags that a snapshot remembers for the readers' lists.
const maxListedTags = 50_000

// listedTag is what doors need to know of a tag on a list. Many lists have the same tags, and every
// door asks after every edit, so each is looked up once for them all.
type listedTag struct {
	*tag
	person            *person
	someHour, anyHour readerSet // the doors that it opens, unless it is blocked or its person is out
	rank              rank
	placedBy          int                      // the last use whose plan gave it a place
	twins             map[credential.Kind]bool // by what a reader gives
}

// listedTags are those of one snapshot on one day.
type listedTags struct {
	mu    sync.Mutex
	s     *Snapshot
	today day
	use   int // counts the callers
	known map[credential.Credential]*listedTag
}

// listedOn returns the snapshot's listed tags, for the caller alone until it calls done.
func (s *Snapshot) listedOn(today day) (l *listedTags, done func()) {
	l = &s.cache.listed
	l.mu.Lock()
	if l.known == nil || l.today != today || len(l.known) > maxListedTags {
		l.known = map[credential.Credential]*listedTag{}
	}
	l.s, l.today = s, today
	l.use++
	return l, l.mu.Unlock
}

// find returns nil unless an entry of a list is one tag, which works for all of the day.
func (l *listedTags) find(entry credential.Credential) *listedTag {
	found, ok := l.known[entry]
	if ok {
		return found
	}
	switch t, p := l.s.find(entry); {
	case t == nil || t.blocked || p.shutOut() || !p.coversDay(l.today):
	case t.key.credential() != entry: // every spelling of a tag shares its record
		found = l.find(t.key.credential())
	default:
		someHour, anyHour := l.s.doorsOf(p)
		found = &listedTag{tag: t, person: p, someHour: someHour.minus(t.barredAt()), anyHour: anyHour.minus(t.barredAt()), rank: p.rankOn(l.today)}
	}
	l.known[entry] = found
	return found
}

func (l *listedTags) placed(t *listedTag) bool { return t.placedBy == l.use }

// storable reports whether a reader can store a tag, if it has a place for its rank.
func (l *listedTags) storable(t *listedTag, did int, room Room) bool {
	return t != nil && t.anyHour.has(did) && room.takes(t.key) && !l.hasTwin(t, room)
}

// hasTwin reports whether a reader can't tell a tag from another, or from a lost one.
func (l *listedTags) hasTwin(t *listedTag, room Room) bool {
	if room.Swipes != credential.Card && room.Swipes != credential.Low24 {
		return false
	}
	if t.twins == nil {
		t.twins = map[credential.Kind]bool{}
	}
	if _, known := t.twins[room.Swipes]; !known {
		t.twins[room.Swipes] = l.s.fit(room.swipe(t.key)).only() != t.tag
	}
	return t.twins[room.Swipes]
}
