package directory

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

const (
	// maxImpactItems is how many gains, and how many losses, an impact lists.
	maxImpactItems = 100
	// maxRemembered bounds the answers that a comparison keeps for people with the same access.
	maxRemembered = 10_000
)

// Compare says who gains and who loses which door when one snapshot replaces another, from a time
// in the site's zone on. Only the doors that the gateway decides count: no other obeys the directory.
func Compare(before, after *Snapshot, from time.Time) api.Impact {
	c := comparison{before: before, after: after, now: minuteOf(from), today: dayOf(from), known: map[[2]standing]shift{}}
	impact := api.Impact{Unlocks: []int{}, Items: []api.ImpactItem{}}
	for did := range MaxReaderID + 1 {
		if before.doors[did].decided() || after.doors[did].decided() {
			c.doors = append(c.doors, did)
		}
		if after.unlockedHours(did).exceeds(before.unlockedHours(did), c.now, forEver) {
			impact.Unlocks = append(impact.Unlocks, did)
		}
	}
	if len(c.doors) > 0 {
		c.eachConcerned(c.comparePerson)
	}
	impact.Gained, impact.Lost = c.gains.people, c.losses.people
	impact.Items = append(append(impact.Items, c.gains.items...), c.losses.items...)
	return impact
}

type comparison struct {
	before, after *Snapshot
	now           minute
	today         day
	doors         []int
	known         map[[2]standing]shift
	gains, losses tally
}

// holder is a tag with its person. A person without a tag holds noTag. The zero holder is no one.
type holder struct {
	tag    *tag
	person *person
}

var noTag = &tag{}

// standing is all that a holder's access depends on, in a form that can key a map.
type standing struct {
	readers, barred readerSet
	groups          string
	term
}

func (h holder) shutOut() bool { return h.person == nil || h.person.shutOut() || h.tag.blocked }

func (h holder) standing() standing {
	if h.shutOut() {
		return standing{}
	}
	return standing{h.person.readers, h.tag.barredAt(), strings.Join(h.person.groups, ","), h.person.term}
}

// shift is the doors that one tag gains and loses.
type shift struct{ gained, lost readerSet }

// tally is the gains or the losses.
type tally struct {
	people int
	items  []api.ImpactItem
	doors  readerSet // those of the person in hand
}

// eachConcerned calls compare for everyone whose access may differ, with nil where they are absent.
func (c *comparison) eachConcerned(compare func(was, now *person)) {
	everyone := !sameDoors(c.before, c.after) ||
		!slices.Equal(c.before.groups.Values(), c.after.groups.Values()) ||
		!slices.Equal(c.before.schedules.Values(), c.after.schedules.Values())
	sameTags := func(p *person) bool {
		return !slices.ContainsFunc(p.tags, func(key tagKey) bool {
			was, _ := c.before.tags.Get(key)
			now, _ := c.after.tags.Get(key)
			return was != now
		})
	}
	for was, now := range pairs(c.before.people, c.after.people) {
		if everyone || was != now || !sameTags(now) {
			compare(was, now)
		}
	}
}

// comparePerson follows each tag, wherever it came from or went: a gain is its new holder's, and
// a loss its old one's.
func (c *comparison) comparePerson(was, now *person) {
	if now != nil {
		if len(now.tags) == 0 {
			c.note(api.ImpactGained, holder{noTag, was}, holder{noTag, now})
		}
		for _, key := range now.tags {
			c.note(api.ImpactGained, c.before.holderOf(key), c.after.holderOf(key))
		}
	}
	if was != nil {
		if len(was.tags) == 0 {
			c.note(api.ImpactLost, holder{noTag, was}, holder{noTag, now})
		}
		for _, key := range was.tags {
			c.note(api.ImpactLost, c.before.holderOf(key), c.after.holderOf(key))
		}
	}
	for _, t := range []*tally{&c.gains, &c.losses} {
		if t.doors != (readerSet{}) {
			t.people++
			t.doors = readerSet{}
		}
	}
}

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

func (c *comparison) note(change string, was, now holder) {
	found := c.shiftOf(was, now)
	t, doors, p := &c.gains, found.gained, now.person
	if change == api.ImpactLost {
		t, doors, p = &c.losses, found.lost, was.person
	}
	doors = doors.minus(t.doors)
	t.doors = t.doors.plus(doors)
	if len(t.items) == maxImpactItems {
		return
	}
	for _, did := range doors.ids() {
		if len(t.items) < maxImpactItems {
			t.items = append(t.items, api.ImpactItem{
				Change: change, Person: p.key, Name: p.shownName(), DID: did,
				Was: c.wordsFor(c.before, was, did), Now: c.wordsFor(c.after, now, did),
			})
		}
	}
}

func (c *comparison) shiftOf(was, now holder) (found shift) {
	key := [2]standing{was.standing(), now.standing()}
	if known, ok := c.known[key]; ok {
		return known
	}
	for _, did := range c.doors {
		before, after := c.before.opening(was, did), c.after.opening(now, did)
		found.lost = found.lost.with(did, before.exceeds(after, c.now))
		if c.becomesMachine(did) { // to have had the door is not to have been inducted
			before = opening{}
		}
		found.gained = found.gained.with(did, after.exceeds(before, c.now))
	}
	if len(c.known) == maxRemembered {
		clear(c.known)
	}
	c.known[key] = found
	return found
}

func (c *comparison) becomesMachine(did int) bool {
	return c.after.doors[did].machine() && !c.before.doors[did].machine()
}

func (s *Snapshot) opening(h holder, did int) opening {
	if h.shutOut() || h.tag.barredAt().has(did) || !s.doors[did].decided() {
		return opening{}
	}
	return opening{s.hoursAt(h.person, did), h.person.term}
}

func (c *comparison) wordsFor(s *Snapshot, h holder, did int) string {
	o := s.opening(h, did)
	switch access := cmp.Or(s.doors[did].Access, api.AccessReader); {
	case access == api.AccessReader:
		return "only if the reader stores their tag"
	case access == api.AccessExternal:
		return "as your own flow decides"
	case !o.exceeds(opening{}, c.now):
		return "never"
	case s == c.before && c.becomesMachine(did):
		return o.words(c.today) + ", as a door"
	}
	return o.words(c.today)
}
