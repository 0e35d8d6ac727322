package directory

import (
	"maps"
	"slices"
	"strings"
)

// stillLetIn names the members whom a limit on their group doesn't stop, since they have those hours in another way.
func (e *Edit) stillLetIn(now minute) string {
	limited := e.limitedGroups(now)
	if limited.bits == 0 {
		return ""
	}
	var names []string
	ways := map[string]bool{}
	for _, p := range e.people.Scan {
		if limited.doorsOf(p).empty() {
			continue
		}
		others := e.otherWays(p, &limited, now)
		if len(others) == 0 {
			continue
		}
		if len(names) == maxListed { // to count the rest would take long
			names[maxListed-1] += " and others"
			break
		}
		names = append(names, p.shownName())
		for _, way := range others {
			ways[way] = true
		}
	}
	if len(names) == 0 {
		return ""
	}
	return "Still let in at those hours, by " + strings.Join(slices.Sorted(maps.Keys(ways)), " or ") + ": " + strings.Join(names, ", ") + "."
}

// limitedGroups returns the groups that give fewer hours than they did, with the doors at which they do.
func (e *Edit) limitedGroups(now minute) (limited someGroups) {
	if len(e.touchedGroups)+len(e.touchedSchedules) == 0 || e.renaming {
		return limited
	}
	for name, doors := range (change{before: e.old, after: e.Snapshot}).changedHours().doors {
		for did := range doors.all {
			if e.doors[did].decided() && e.old.groupHours(name, did).exceeds(e.groupHours(name, did), now, forEver) {
				limited.add(name, readerSet{}.with(did, true))
			}
		}
	}
	return limited
}

// otherWays returns what else gives a person all the hours that one of their groups has lost at some door.
func (e *Edit) otherWays(p *person, limited *someGroups, now minute) (ways []string) {
	pass := e.passOf(p)
	for _, name := range p.groups {
		for did := range limited.doors[name].all {
			had, left := opening{e.old.groupHours(name, did), p.term}, opening{e.groupHours(name, did), p.term}
			if !had.exceeds(left, now) || had.exceeds(e.opening(pass, did), now) {
				continue
			}
			if p.readers.has(did) {
				return []string{"a door of their own"}
			}
			for _, other := range p.groups {
				if other != name && !e.groupHours(other, did).never() {
					ways = append(ways, "the group "+other)
				}
			}
			return ways
		}
	}
	return nil
}
