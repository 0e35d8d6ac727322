package directory

import (
	"slices"
	"time"
)

// hours is when a door opens for someone, week after week: always, or within any of some schedules.
// The zero value is never.
type hours struct {
	always    bool
	schedules []*schedule
}

func (h hours) never() bool { return !h.always && len(h.schedules) == 0 }

// dayMinutes has a bit for each minute of a day.
type dayMinutes [(minutesInDay + 63) / 64]uint64

func (m *dayMinutes) add(from, to int) {
	for i := from / 64; i*64 < to; i++ {
		low, high := max(from-i*64, 0), min(to-i*64, 64)
		m[i] |= ^uint64(0) >> (64 - high) &^ (1<<low - 1)
	}
}

// on returns the open minutes of the day that begins at midnight. It follows schedule.covers.
func (h hours) on(midnight time.Time) (open dayMinutes) {
	if h.always {
		open.add(0, minutesInDay)
	}
	yesterday := midnight.AddDate(0, 0, -1)
	for _, s := range h.schedules {
		for _, w := range s.windows {
			overnight := w.to < w.from
			switch {
			case !s.holds(w, midnight, midnight):
			case overnight:
				open.add(w.from, minutesInDay)
			default:
				open.add(w.from, w.to)
			}
			if overnight && s.holds(w, yesterday, midnight) {
				open.add(0, w.to)
			}
		}
	}
	return open
}

// calendarCycle is after how many years each date has fallen on each weekday.
const calendarCycle = 28

// oddDays returns the starts of the days on which the hours may differ from an ordinary week's.
func (h hours) oddDays(from, to minute) (starts []minute) {
	add := func(d day) { starts = append(starts, d.start(), d.start()+minutesInDay) }
	first := day(time.Unix(int64(from-minutesInDay)*60, 0).UTC().Year())
	for _, s := range h.schedules {
		for _, w := range s.windows {
			if w.date != 0 {
				add(w.date)
			}
		}
		for _, closed := range s.except {
			if !closed.yearly() {
				add(day(closed))
				continue
			}
			for year := first; year <= first+calendarCycle && (year*1_00_00+1_01).start() < to; year++ {
				add(year*1_00_00 - day(closed))
			}
		}
	}
	return starts
}

// exceeds reports whether h is open and other is not, at some minute from one up to another.
// It looks at one ordinary week and at every odd day, since all other days repeat that week.
func (h hours) exceeds(other hours, from, to minute) bool {
	if from >= to || h.never() || other.always || (!h.always && slices.Equal(h.schedules, other.schedules)) {
		return false
	}
	exceedsOn := func(start minute) bool {
		var asked dayMinutes
		asked.add(int(max(from, start)-start), int(min(to, start+minutesInDay)-start))
		midnight := time.Unix(int64(start)*60, 0).UTC()
		mine, theirs := h.on(midnight), other.on(midnight)
		for i := range asked {
			if asked[i]&mine[i]&^theirs[i] != 0 {
				return true
			}
		}
		return false
	}
	odd := slices.Compact(slices.Sorted(slices.Values(append(h.oddDays(from, to), other.oddDays(from, to)...))))
	const wholeWeek = 1<<7 - 1
	start := from - (from%minutesInDay+minutesInDay)%minutesInDay
	for seen := 0; seen != wholeWeek && start < to; start += minutesInDay {
		if exceedsOn(start) {
			return true
		}
		if _, isOdd := slices.BinarySearch(odd, start); !isOdd && start >= from {
			seen |= 1 << time.Unix(int64(start)*60, 0).UTC().Weekday()
		}
	}
	return slices.ContainsFunc(odd, func(day minute) bool { return day >= start && day < to && exceedsOn(day) })
}

// opening is when one tag opens one door: some hours, within a term.
type opening struct {
	hours
	term
}

// exceeds reports whether o opens the door and other doesn't, at some minute from now on.
func (o opening) exceeds(other opening, now minute) bool {
	from, to := max(now, o.start()), o.end()
	return o.hours.exceeds(hours{}, from, min(to, other.start())) ||
		o.hours.exceeds(other.hours, max(from, other.start()), min(to, other.end())) ||
		o.hours.exceeds(hours{}, max(from, other.end()), to)
}

// hoursAt returns the hours that a person's readers and groups give at a door.
func (s *Snapshot) hoursAt(p *person, did int) (h hours) {
	if s.anyHour(p, did) {
		return hours{always: true}
	}
	s.granted(p, did, func(name string) bool {
		if found, _ := s.schedules.Get(name); !slices.Contains(h.schedules, found) {
			h.schedules = append(h.schedules, found)
		}
		return false
	})
	return h
}

// groupHours returns the hours that one group gives at a door.
func (s *Snapshot) groupHours(name string, did int) hours {
	return s.hoursAt(&person{groups: []string{name}}, did)
}

// unlockedHours returns when a door stands unlocked.
func (s *Snapshot) unlockedHours(did int) hours {
	if found, ok := s.schedules.Get(s.doors[did].unlockedOn()); ok {
		return hours{schedules: []*schedule{found}}
	}
	return hours{}
}
