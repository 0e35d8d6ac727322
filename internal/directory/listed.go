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
	someHour, anyHour readerSet // the doors that it opens, on the days that it works
	today             day       // the next two are of that day
	works             bool
	rank              rank
	placedBy          int // the last use whose plan gave it a place
}

// listedTags are those of one snapshot.
type listedTags struct {
	mu    sync.Mutex
	s     *Snapshot
	today day
	use   int // counts the callers

	// whole are the entries that are a tag's own whole number. They pass to the next snapshot, but for those that its edit touched.
	whole map[credential.Credential]*listedTag
	// others and twins depend on which tags there are besides.
	others map[credential.Credential]*listedTag
	twins  map[twinQuestion]bool
}

type twinQuestion struct {
	*listedTag
	swipes credential.Kind
}

// listedOn returns the snapshot's listed tags, for the caller alone until it calls done.
func (s *Snapshot) listedOn(today day) (l *listedTags, done func()) {
	l = &s.cache.listed
	l.mu.Lock()
	if l.whole == nil || len(l.whole)+len(l.others) > maxListedTags {
		l.whole, l.others = map[credential.Credential]*listedTag{}, nil
	}
	if l.others == nil {
		l.others, l.twins = map[credential.Credential]*listedTag{}, map[twinQuestion]bool{}
	}
	l.s, l.today = s, today
	l.use++
	return l, l.mu.Unlock
}

// inherit takes over what a change has left true. The change must have the members of changed groups.
func (l *listedTags) inherit(ch change) {
	from := &ch.before.cache.listed
	from.mu.Lock()
	l.whole, l.use, from.whole = from.whole, from.use, nil
	from.mu.Unlock()
	if len(ch.people) > len(l.whole) {
		l.whole = nil // it is less work to look them up again
		return
	}
	for was := range ch.changedPeople {
		if was == nil {
			continue
		}
		for _, key := range was.tags {
			delete(l.whole, key.credential())
		}
	}
}

// find returns nil unless an entry of a list is one tag, which works for all of the day.
func (l *listedTags) find(entry credential.Credential) *listedTag {
	t := l.lookUp(entry)
	if t != nil && t.today != l.today {
		t.today, t.rank = l.today, t.person.rankOn(l.today)
		t.works = !t.blocked && !t.person.shutOut() && t.person.coversDay(l.today)
	}
	if t == nil || !t.works {
		return nil
	}
	return t
}

func (l *listedTags) lookUp(entry credential.Credential) *listedTag {
	found, known := l.whole[entry]
	if !known {
		found, known = l.others[entry]
	}
	if known {
		return found
	}
	into := l.others
	switch t, p := l.s.find(entry); {
	case t == nil:
	case t.key.credential() != entry: // every spelling of a tag shares its record
		found = l.lookUp(t.key.credential())
	default:
		someHour, anyHour := l.s.doorsOf(p)
		found = &listedTag{tag: t, person: p, someHour: someHour.minus(t.barredAt()), anyHour: anyHour.minus(t.barredAt())}
		if t.key.whole() {
			into = l.whole
		}
	}
	into[entry] = found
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
	question := twinQuestion{t, room.Swipes}
	if _, known := l.twins[question]; !known {
		l.twins[question] = l.s.fit(room.swipe(t.key)).only() != t.tag
	}
	return l.twins[question]
}
