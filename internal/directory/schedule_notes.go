package directory

import (
	"maps"
	"slices"
	"time"
)

// scheduleNotes says what a keeper may not have meant by the changes of schedules, and of groups' hours.
func (e *Edit) scheduleNotes(now time.Time) (notes []string) {
	today := dayOf(now)
	for _, name := range slices.Sorted(maps.Keys(e.touchedSchedules)) {
		next, exists := e.schedules.Get(name)
		if !exists {
			continue
		}
		was, existed := e.old.schedules.Get(name)
		if !existed {
			was = &schedule{}
		}
		var past, opened, closed, locked []string
		for _, c := range next.except {
			switch {
			case slices.Contains(was.except, c):
			case c.past(today):
				past = append(past, c.String())
			case existed && len(next.except) > maxListed: // the hours in words may not show it
				closed = append(closed, c.String())
			}
		}
		for _, w := range next.windows {
			if w.past(today) && !slices.Contains(was.windows, w) {
				past = append(past, w.date.String())
			}
		}
		for _, c := range was.except {
			if !c.past(today) && !slices.Contains(next.except, c) {
				opened = append(opened, c.String())
			}
		}
		for _, did := range slices.Sorted(maps.Keys(e.doors)) {
			if e.doors[did].unlockedOn() == name && was.covers(now) && !next.covers(now) {
				locked = append(locked, e.DoorName(did))
			}
		}
		note := func(words string, items []string) {
			if len(items) > 0 {
				notes = append(notes, words+listWords(items, "")+".")
			}
		}
		note("Already in the past: ", past)
		note("No longer a closed day: ", opened)
		note("Now a closed day: ", closed)
		note("From this moment, the schedule no longer unlocks ", locked)
	}
	if kept := e.stillLetIn(minuteOf(now)); kept != "" {
		notes = append(notes, kept)
	}
	return notes
}
