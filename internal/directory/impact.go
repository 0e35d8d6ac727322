package directory

import (
	"cmp"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

// maxImpactItems is how many gains, and how many losses, an impact lists.
const maxImpactItems = 100

// Compare says who gains and who loses which door when one snapshot replaces another, from a time
// in the site's zone on. Only the doors that the gateway decides count: no other obeys the directory.
func Compare(before, after *Snapshot, from time.Time) api.Impact {
	impact, _ := changeBetween(before, after).impact(nil, from) // only a dry run can fail
	return impact
}

func (ch change) impact(pace *pace, from time.Time) (api.Impact, error) {
	c := newComparison(ch, from)
	impact := api.Impact{Unlocks: []int{}, Items: []api.ImpactItem{}}
	for did := range allReaders.all {
		if c.after.unlockedHours(did).exceeds(c.before.unlockedHours(did), c.now, forEver) {
			impact.Unlocks = append(impact.Unlocks, did)
		}
	}
	if c.doors.empty() {
		return impact, nil
	}
	if c.looksAtEveryone() {
		if err := pace.spend(c.after.people.Len()); err != nil {
			return impact, err
		}
	}
	gains, losses := tally{change: api.ImpactGained}, tally{change: api.ImpactLost}
	for was, now := range c.concerned() {
		if err := pace.spend(1); err != nil {
			return impact, err
		}
		doors := c.doorsInDoubt(was, now)
		if now != nil {
			c.count(&gains, cmp.Or(was, sameElsewhere(now, c.after, c.before)), now, doors)
		}
		if was != nil && c.count(&losses, was, cmp.Or(now, sameElsewhere(was, c.before, c.after)), doors) && !c.keepsATag(was) {
			impact.Replaced++
		}
	}
	impact.Gained, impact.Lost = gains.people, losses.people
	impact.Items = append(append(impact.Items, gains.listed()...), losses.listed()...)
	return impact, nil
}

// tally is the gains or the losses.
type tally struct {
	change         string
	people         int
	items, tagOnly []api.ImpactItem
}

func (t *tally) listed() []api.ImpactItem {
	all := slices.Concat(t.items, t.tagOnly)
	return all[:min(len(all), maxImpactItems)]
}

// count adds a person's gain or loss, whichever of their tags it comes by, and then what changes for
// single tags besides. It reports whether there is only the second.
func (c *comparison) count(t *tally, was, now *person, doors readerSet) (tagOnly bool) {
	subject, doorsOf := now, func(s shift) readerSet { return s.gained }
	if t.change == api.ImpactLost {
		subject, doorsOf = was, func(s shift) readerSet { return s.lost }
	}
	list := func(items *[]api.ImpactItem, before, after pass, doors readerSet) {
		for did := range doors.all {
			if len(*items) == maxImpactItems {
				return
			}
			*items = append(*items, api.ImpactItem{
				Change: t.change, Person: subject.key, Name: subject.shownName(), DID: did, TagOnly: items == &t.tagOnly,
				Was: c.wordsFor(c.before, before, did), Now: c.wordsFor(c.after, after, did),
			})
		}
	}
	before, after := c.passesOf(was, now)
	own := doorsOf(c.shiftOf(before, after, doors))
	if !own.empty() {
		t.people++
		list(&t.items, before, after, own)
	}
	listed := own
	for _, key := range subject.tags {
		before, after := c.before.holderOf(key).pass(), c.after.holderOf(key).pass()
		more := doorsOf(c.shiftOf(before, after, doors)).minus(listed)
		list(&t.tagOnly, before, after, more)
		listed = listed.plus(more)
	}
	return own.empty() && !listed.empty()
}

// passesOf takes a person who has no tag on either side to have one, so that their rights count before a tag is handed out.
func (c *comparison) passesOf(was, now *person) (before, after pass) {
	if (was == nil || len(was.tags) == 0) && (now == nil || len(now.tags) == 0) {
		return holder{noTag, was}.pass(), holder{noTag, now}.pass()
	}
	return c.before.passOf(was), c.after.passOf(now)
}

// keepsATag reports whether any of a person's working tags is still in use, whoever has it.
func (c *comparison) keepsATag(was *person) bool {
	return slices.ContainsFunc(was.tags, func(key tagKey) bool {
		return !c.before.holderOf(key).shutOut() && !c.after.holderOf(key).shutOut()
	})
}

// sameElsewhere returns whom another snapshot has in a person's place under another key, as after an
// import that brings member numbers. It is nil if there is no one.
func sameElsewhere(p *person, here, there *Snapshot) *person {
	if there.Has(p.key) {
		return nil
	}
	for _, key := range p.tags {
		other := there.holderOf(key).person
		if other != nil && !here.Has(other.key) && (p.isRekeyedAs(other) || other.isRekeyedAs(p)) {
			return other
		}
	}
	return nil
}

func (p *person) isRekeyedAs(other *person) bool {
	return p.key == other.key+".0" || p.name == other.name && looseKey(p.key) == looseKey(other.key) || p.couldBe(other.name)
}

func (c *comparison) wordsFor(s *Snapshot, p pass, did int) string {
	o := s.opening(p, did)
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
