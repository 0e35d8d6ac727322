package directory

import (
	"slices"

	"github.com/redbee-rfid/redbee/internal/apierr"
)

// mistyped reports whether a day is before 1900. A date field takes a year that is typed as 27 for 0027.
func (d day) mistyped() bool { return d != 0 && d < 1900_00_00 }

// checkYear refuses a mistyped day, unless it is stored already: earlier releases took them.
func (e *Edit) checkYear(field string, d day, stored ...day) error {
	if !d.mistyped() || e.loading || slices.Contains(stored, d) {
		return nil
	}
	return yearError(field, d)
}

func yearError(field string, d day) error {
	return apierr.Field(field, "%s is before 1900: write the year with its four digits", d)
}

// Mistyped names the people and schedules that have a day before 1900, or is empty.
func (s *Snapshot) Mistyped() string {
	var names []string
	for _, key := range s.mistyped {
		if p, ok := s.people.Get(key); ok && (p.from.mistyped() || p.until.mistyped()) {
			names = append(names, p.shownName())
		}
	}
	for _, schedule := range s.schedules.Values() {
		if slices.ContainsFunc(schedule.except, func(c closedDay) bool { return !c.yearly() && day(c).mistyped() }) {
			names = append(names, "the schedule "+schedule.name)
		}
	}
	return listWords(names, "")
}
