package directory

import (
	"cmp"
	"iter"
	"slices"

	"github.com/tidwall/btree"
)

// change is two snapshots, with the people who differ between them.
type change struct {
	before, after *Snapshot
	people        []string // the sorted keys of those whose own record or tags differ
}

// change costs only as much as the edit has touched.
func (e *Edit) change() change { return change{e.old, e.Snapshot, e.peopleConcerned()} }

// changeBetween walks both snapshots whole.
func changeBetween(before, after *Snapshot) change {
	var keys []string
	for was, now := range pairs(before.people, after.people) {
		if was != now {
			keys = append(keys, cmp.Or(was, now).key)
		}
	}
	for was, now := range pairs(before.tags, after.tags) {
		if was != now && now != nil { // whoever loses a tag has a new record
			keys = append(keys, now.person)
		}
	}
	slices.Sort(keys)
	return change{before, after, slices.Compact(keys)}
}

func (c change) touches(key string) bool {
	_, found := slices.BinarySearch(c.people, key)
	return found
}

// changedPeople yields those who differ, with nil where one is absent.
func (c change) changedPeople(yield func(was, now *person) bool) {
	for _, key := range c.people {
		was, _ := c.before.people.Get(key)
		now, _ := c.after.people.Get(key)
		if was != nil || now != nil {
			if !yield(was, now) {
				return
			}
		}
	}
}

// changedPeopleAnd also yields the others for whom something holds, such as a changed group's members.
func (c change) changedPeopleAnd(holds func(*person) bool) iter.Seq2[*person, *person] {
	return func(yield func(was, now *person) bool) {
		for was, now := range pairs(c.before.people, c.after.people) {
			if (was != now || holds(now) || c.touches(now.key)) && !yield(was, now) {
				return
			}
		}
	}
}

// withMembers adds the members of each group whose doors differ, or whether those are on a schedule.
func (c change) withMembers() change {
	groups := c.changedGroups(func(was, now grant) bool {
		return was.readers != now.readers || (was.schedule == "") != (now.schedule == "")
	})
	if groups.bits == 0 {
		return c
	}
	keys := slices.Clone(c.people)
	for key, p := range c.after.people.Scan {
		if !groups.doorsOf(p).empty() {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	return change{c.before, c.after, slices.Compact(keys)}
}

// changedHours returns the groups whose hours may differ, with the doors at which they may.
func (c change) changedHours() someGroups {
	return c.changedGroups(func(was, now grant) bool {
		hoursWere, _ := c.before.schedules.Get(was.schedule)
		hoursAre, _ := c.after.schedules.Get(now.schedule)
		return was != now || hoursWere != hoursAre
	})
}

// changedGroups returns the groups that have a grant that differs, each with the doors of all such grants.
func (c change) changedGroups(differs func(was, now grant) bool) (changed someGroups) {
	for was, now := range pairs(c.before.groups, c.after.groups) {
		if was == nil || now == nil { // its members, if any, have new records
			continue
		}
		var doors readerSet
		for i := range max(len(was.grants), len(now.grants)) {
			if a, b := was.grantAt(i), now.grantAt(i); differs(a, b) {
				doors = doors.plus(a.readers).plus(b.readers)
			}
		}
		changed.add(now.name, doors)
	}
	return changed
}

func (g *group) grantAt(i int) grant {
	if i < len(g.grants) {
		return g.grants[i]
	}
	return grant{}
}

// pairs walks two tables side by side in the order of their keys, with nil where one lacks a key.
func pairs[K cmp.Ordered, T any](before, after *btree.Map[K, *T]) iter.Seq2[*T, *T] {
	return func(yield func(*T, *T) bool) {
		a, b := before.Iter(), after.Iter()
		for moreA, moreB := a.First(), b.First(); moreA || moreB; {
			takeA := moreA && (!moreB || a.Key() <= b.Key())
			takeB := moreB && (!moreA || b.Key() <= a.Key())
			var was, now *T
			if takeA {
				was = a.Value()
				moreA = a.Next()
			}
			if takeB {
				now = b.Value()
				moreB = b.Next()
			}
			if !yield(was, now) {
				return
			}
		}
	}
}
