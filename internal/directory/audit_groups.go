package directory

import (
	"cmp"
	"maps"
	"slices"

	"github.com/redbee-rfid/redbee/api"
)

// groupCopies returns a copy of each change to a group's doors or hours for each door that it concerns,
// and for the group's members, so that a door's and a person's audit say where their access came from.
func (e *Edit) groupCopies() (copies []api.AuditEntry) {
	if len(e.touchedGroups)+len(e.touchedSchedules) == 0 {
		return nil
	}
	changes := map[string][]string{} // by group
	add := func(name string, doors readerSet, summary string) {
		if doors.empty() || summary == "" {
			return
		}
		changes[name] = append(changes[name], summary)
		for did := range doors.all {
			if len(copies) < maxAudited {
				copies = append(copies, api.AuditEntry{Group: name, DID: did, Summary: summary})
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(e.touchedGroups)) {
		add(name, changedGrants(e.old.doorsBySchedule(name), e.doorsBySchedule(name)), sentence("the group "+name, e.old.groupFacts(name), e.groupFacts(name)))
	}
	for _, name := range slices.Sorted(maps.Keys(e.touchedSchedules)) {
		for _, g := range e.groups.Values() {
			if doors := e.doorsBySchedule(g.name)[name]; !doors.empty() {
				add(g.name, doors, sentence("the schedule "+name+" of the group "+g.name, e.old.scheduleFacts(name), e.scheduleFacts(name)))
			}
		}
	}
	if len(changes) == 0 {
		return copies
	}
	limit, bits := len(copies)+maxAudited, bitsOf(slices.Collect(maps.Keys(changes))...)
	for _, p := range e.people.Scan {
		if p.groupBits&bits == 0 {
			continue
		}
		for _, name := range p.groups {
			for _, summary := range changes[name] {
				copies = append(copies, api.AuditEntry{Group: name, Person: p.key, Summary: summary})
			}
		}
		if len(copies) >= limit {
			break
		}
	}
	return copies
}

// doorsBySchedule returns the doors that a group gives on each schedule, and under "" at any hour.
func (s *Snapshot) doorsBySchedule(name string) map[string]readerSet {
	doors := map[string]readerSet{}
	found, _ := s.groups.Get(name)
	for _, grant := range cmp.Or(found, &group{}).grants {
		doors[grant.schedule] = doors[grant.schedule].plus(grant.readers)
	}
	return doors
}

// changedGrants returns the doors that have gained or lost a schedule.
func changedGrants(was, now map[string]readerSet) (changed readerSet) {
	for name, doors := range was {
		changed = changed.plus(doors.minus(now[name]))
	}
	for name, doors := range now {
		changed = changed.plus(doors.minus(was[name]))
	}
	return changed
}
