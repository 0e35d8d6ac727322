package directory

import (
	"fmt"
	"slices"
	"strings"
)

// maxListed is how many items a sentence names before it counts the rest.
const maxListed = 8

// words says when a door opens, such as "Mon–Fri 18:00–22:00, until 2027-06-30". It leaves out what is past.
func (o opening) words(today day) string {
	text := "at any hour"
	if !o.always {
		var parts []string
		for _, s := range o.schedules {
			parts = append(parts, s.words(today))
		}
		text = strings.Join(parts, "; ")
	}
	if o.from > today || (o.from == today && o.fromTime != 0) {
		text += ", from " + o.fromWords()
	}
	if o.until != 0 {
		text += ", until " + o.untilWords()
	}
	return text
}

func (t term) fromWords() string {
	return strings.TrimSpace(t.from.String() + " " + optionalTime(t.fromTime))
}

func (t term) untilWords() string {
	return strings.TrimSpace(t.until.String() + " " + optionalTime(t.untilTime))
}

func (s *schedule) words(today day) string {
	var windows, closed []string
	for _, w := range s.windows {
		if !w.past(today) {
			windows = append(windows, w.dayWords()+" "+clockTime(w.from)+"–"+clockTime(w.to))
		}
	}
	for _, d := range s.except {
		if !d.past(today) {
			closed = append(closed, d.String())
		}
	}
	if len(closed) == 0 {
		return listWords(windows, "no hours")
	}
	return listWords(windows, "no hours") + " (closed " + listWords(closed, "") + ")"
}

func (w window) dayWords() string {
	if w.date != 0 {
		return w.date.String()
	}
	if !slices.Contains(w.days[:], false) {
		return "every day"
	}
	name := func(i int) string { return weekdays[i].String()[:3] }
	var runs []string
	for i := 0; i < len(weekdays); i++ {
		if !w.days[weekdays[i]] {
			continue
		}
		first := i
		for i+1 < len(weekdays) && w.days[weekdays[i+1]] {
			i++
		}
		if first == i {
			runs = append(runs, name(i))
		} else {
			runs = append(runs, name(first)+"–"+name(i))
		}
	}
	return strings.Join(runs, ", ")
}

func (s *Snapshot) doorWords(set readerSet) string {
	var names []string
	for _, did := range set.ids() {
		names = append(names, s.DoorName(did))
	}
	return listWords(names, "none")
}

// listWords joins items with commas, and counts those past maxListed.
func listWords(items []string, none string) string {
	switch {
	case len(items) == 0:
		return none
	case len(items) > maxListed:
		return fmt.Sprintf("%s and %d more", strings.Join(items[:maxListed], ", "), len(items)-maxListed)
	}
	return strings.Join(items, ", ")
}
