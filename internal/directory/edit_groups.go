package directory

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tidwall/btree"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

// lookUp ignores letter case, since spreadsheets capitalise as people type.
func lookUp[T any](records *btree.Map[string, *T], name string) (found *T) {
	if exact, ok := records.Get(name); ok {
		return exact
	}
	records.Scan(func(other string, record *T) bool {
		if strings.EqualFold(other, name) {
			found = record
		}
		return found == nil
	})
	return found
}

func named[T any](records *btree.Map[string, *T], kind, text string) (*T, error) {
	name, err := cleanKey(kind, text)
	if err != nil {
		return nil, err
	}
	if found := lookUp(records, name); found != nil {
		return found, nil
	}
	return nil, apierr.Advise(apierr.NotFound("there is no %s %q", kind, name), "check the name, or make it with %ss/add", kind)
}

func newName[T any](records *btree.Map[string, *T], kind, text string, most int) (string, error) {
	name, err := cleanKey(kind, text)
	switch {
	case err != nil:
		return "", err
	case strings.ContainsAny(name, ",;|"):
		return "", apierr.Field(kind, "a name can't hold , ; or |, which separate names in a spreadsheet")
	case lookUp(records, name) != nil:
		return "", apierr.With(api.CodeExists, "there is a %s %q already: change it with %ss/set", kind, name, kind)
	case records.Len() >= most:
		return "", apierr.Invalid("the directory is full: it holds %d %ss", most, kind)
	}
	return name, nil
}

// AddGroup makes a group.
func (e *Edit) AddGroup(change api.GroupChange) (api.Group, error) {
	name, err := newName(e.groups, "group", change.Group, MaxGroups)
	if err != nil {
		return api.Group{}, err
	}
	return e.changeGroup(group{name: name}, change)
}

// SetGroup changes the fields that are given.
func (e *Edit) SetGroup(change api.GroupChange) (api.Group, error) {
	g, err := named(e.groups, "group", change.Group)
	if err != nil {
		return api.Group{}, err
	}
	return e.changeGroup(*g, change)
}

func (e *Edit) changeGroup(g group, change api.GroupChange) (api.Group, error) {
	if change.ByHand.Given {
		g.byHand = change.ByHand.Value
	}
	if change.Access.Given {
		g.grants = nil
	}
	for _, given := range change.Access.Value {
		readers, err := parseReaders("readers", given.Readers)
		if err := cmp.Or(err, checkCount("access", len(change.Access.Value))); err != nil {
			return api.Group{}, err
		}
		next := grant{readers: readers}
		if given.Schedule != "" {
			if next.schedule, err = e.ScheduleName(given.Schedule); err != nil {
				return api.Group{}, err
			}
		}
		g.grants = append(g.grants, next)
	}
	e.putGroup(&g)
	return g.show(), nil
}

func (e *Edit) putGroup(g *group) {
	e.groups.Set(g.name, g)
	e.touchedGroups[g.name] = true
}

// RemoveGroup removes a group that has no members.
func (e *Edit) RemoveGroup(name string) error {
	g, err := named(e.groups, "group", name)
	if err != nil {
		return err
	}
	e.people.Scan(func(_ string, p *person) bool {
		if slices.Contains(p.groups, g.name) {
			err = apierr.Advise(apierr.Invalid("the group %q still has members, such as %q", g.name, p.shownName()),
				"take them out of it first, or give dissolve (--dissolve)")
		}
		return err == nil
	})
	e.groups.Delete(g.name)
	e.touchedGroups[g.name] = true
	return err
}

// DissolveGroup takes everyone out of a group, and removes it.
func (e *Edit) DissolveGroup(name string) error {
	g, err := named(e.groups, "group", name)
	if err != nil {
		return err
	}
	for _, p := range e.people.Values() {
		if slices.Contains(p.groups, g.name) {
			if _, err := e.changePerson(*p, api.PersonChange{RemoveGroups: []string{g.name}}); err != nil {
				return err
			}
		}
	}
	return e.RemoveGroup(g.name)
}

// ScheduleName returns a schedule's name as it is stored.
func (s *Snapshot) ScheduleName(text string) (string, error) {
	found, err := named(s.schedules, "schedule", text)
	if err != nil {
		return "", err
	}
	return found.name, nil
}

// AddSchedule makes a schedule.
func (e *Edit) AddSchedule(change api.ScheduleChange) (api.Schedule, error) {
	name, err := newName(e.schedules, "schedule", change.Schedule, MaxSchedules)
	if err != nil {
		return api.Schedule{}, err
	}
	return e.changeSchedule(schedule{name: name}, change)
}

// SetSchedule changes the fields that are given.
func (e *Edit) SetSchedule(change api.ScheduleChange) (api.Schedule, error) {
	s, err := named(e.schedules, "schedule", change.Schedule)
	if err != nil {
		return api.Schedule{}, err
	}
	return e.changeSchedule(*s, change)
}

func (e *Edit) changeSchedule(s schedule, change api.ScheduleChange) (api.Schedule, error) {
	closedDays := max(len(change.Except.Value), len(change.AddExcept), len(change.RemoveExcept))
	if err := cmp.Or(checkCount("windows", len(change.Windows.Value)), checkCount("except", closedDays)); err != nil {
		return api.Schedule{}, err
	}
	if change.Windows.Given {
		s.windows = nil
		for _, given := range change.Windows.Value {
			w, err := parseWindow(given)
			if err != nil {
				return api.Schedule{}, err
			}
			s.windows = append(s.windows, w)
		}
	}
	var err error
	if s.except, err = e.changeClosedDays(s.except, change); err != nil {
		return api.Schedule{}, err
	}
	e.schedules.Set(s.name, &s)
	e.touchedSchedules[s.name] = true
	return s.show(), nil
}

// RemoveSchedule removes a schedule that no group or door uses.
func (e *Edit) RemoveSchedule(text string) error {
	name, err := e.ScheduleName(text)
	if err != nil {
		return err
	}
	for _, g := range e.groups.Values() {
		if slices.ContainsFunc(g.grants, func(grant grant) bool { return grant.schedule == name }) {
			return apierr.Invalid("the group %q uses the schedule %q: change that group first", g.name, name)
		}
	}
	for did, d := range e.doors {
		if d.UnlockSchedule == name {
			return apierr.Invalid("%s is unlocked on the schedule %q: change that reader first", e.DoorName(did), name)
		}
	}
	e.schedules.Delete(name)
	e.touchedSchedules[name] = true
	return nil
}
