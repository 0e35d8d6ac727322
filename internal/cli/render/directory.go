package render

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

// People shows a row for each person.
func People(names Names, people []api.Person) string {
	t := newTable("PERSON", "NAME", "TAGS", "READERS", "GROUPS", "LAST SEEN", "STATE")
	for _, p := range people {
		t.add(p.Person, p.Name, strconv.Itoa(len(p.Tags)), names.list(p.Readers), strings.Join(p.Groups, ","), lastSeen(p),
			join(words(p.Status), when(p.Banned && !p.Enabled, "disabled"),
				when(p.From != "", strings.TrimSpace("from "+p.From+" "+p.FromTime)),
				when(p.Until != "", strings.TrimSpace("until "+p.Until+" "+p.UntilTime)), when(p.Priority, "priority")))
	}
	return t.or("No people found.")
}

// Former shows a row for each person who has left.
func Former(_ Names, people []api.Person) string {
	t := newTable("PERSON", "NAME", "LAST SEEN")
	for _, p := range people {
		t.add(p.Person, p.Name, lastSeen(p))
	}
	return t.or("No one who has left was found.")
}

func lastSeen(p api.Person) string {
	if p.LastSeen == nil {
		return ""
	}
	return p.LastSeen.Local().Format(time.DateOnly)
}

// Tags shows a row for each tag.
func Tags(names Names, tags []api.Tag) string {
	t := newTable("CARD", "UID", "PERSON", "NAME", "LABEL", "STATE")
	for _, tag := range tags {
		t.add(shownNumber(tag.TagNumber), tag.UID, tag.Person, tag.PersonName, tag.Label,
			join(when(tag.Blocked, "blocked"), when(len(tag.Barred) > 0, "barred at "+names.list(tag.Barred)), when(tag.UID == "" && tag.Card != "", "full number not learned yet")))
	}
	return t.or("No tags found.")
}

// Groups shows each group's doors and hours.
func Groups(names Names, groups []api.Group) string {
	t := newTable("GROUP", "ACCESS")
	for _, group := range groups {
		var grants []string
		for _, grant := range group.Access {
			grants = append(grants, names.list(grant.Readers)+when(grant.Schedule != "", " during "+grant.Schedule))
		}
		t.add(group.Group, strings.Join(grants, "; ")+when(group.ByHand, " (kept by hand)"))
	}
	return t.or("No groups found.")
}

// Schedules shows each schedule's windows the way they are typed.
func Schedules(_ Names, schedules []api.Schedule) string {
	t := newTable("SCHEDULE", "WINDOWS", "EXCEPT")
	for _, schedule := range schedules {
		var windows []string
		for _, window := range schedule.Windows {
			windows = append(windows, days(window.Days)+window.Date+" "+window.From+"-"+window.To)
		}
		t.add(schedule.Schedule, strings.Join(windows, "; "), dates(schedule.Except))
	}
	return t.or("No schedules found.")
}

// days writes three or more days in a row as mon-fri.
func days(chosen []string) string {
	var parts, run []string
	for _, day := range []string{"mon", "tue", "wed", "thu", "fri", "sat", "sun", ""} {
		if slices.Contains(chosen, day) {
			run = append(run, day)
			continue
		}
		if len(run) > 2 {
			run = []string{run[0] + "-" + run[len(run)-1]}
		}
		parts, run = append(parts, run...), nil
	}
	return strings.Join(parts, ",")
}

// dates writes days in a row as 2027-12-24..2027-12-27.
func dates(all []string) string {
	var runs []string
	var first, next string
	for _, date := range all {
		if date == next && first != "" {
			runs[len(runs)-1] = first + ".." + date
		} else {
			first, runs = date, append(runs, date)
		}
		day, _ := time.Parse(time.DateOnly, date) // one of every year fails, and so begins no run
		next = day.AddDate(0, 0, 1).Format(time.DateOnly)
	}
	return strings.Join(runs, ",")
}

// OwnDoors warns that no group limits a person's own readers. It is empty if they have none.
func OwnDoors(names Names, p api.Person) string {
	return when(len(p.Readers) > 0, "Whatever their groups say, they keep "+Text(names.list(p.Readers))+" at any hour. To end that, give --readers ''.\n")
}

// shownNumber is a tag's printed number, or the credential of a kind that has none.
func shownNumber(n api.TagNumber) string { return cmp.Or(n.Card, n.Credential) }
