package directory

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

// The rules here are the manual's, on the text of the request.
func TestDatedWindowsAndYearlyClosedDays(t *testing.T) {
	first := time.Date(2028, 2, 20, 0, 0, 0, 0, time.UTC)
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 0))
		date := func() string { return first.AddDate(rng.IntN(2), 0, rng.IntN(14)).Format(time.DateOnly) }
		hour := func() string { return fmt.Sprintf("%02d:00", 6*rng.IntN(4)) }
		var windows []api.Window
		for len(windows) < 4 {
			w := api.Window{From: hour(), To: hour(), Date: date()}
			if rng.IntN(2) == 0 {
				w.Date, w.Days = "", []string{shortName(time.Weekday(rng.IntN(7)))}
			}
			if w.From != w.To {
				windows = append(windows, w)
			}
		}
		except := []string{date(), date()[5:], date()[5:]}
		closed := func(at time.Time) bool {
			return slices.ContainsFunc(except, func(c string) bool { return strings.HasSuffix(at.Format(time.DateOnly), c) })
		}
		open := func(at time.Time) bool {
			return slices.ContainsFunc(windows, func(w api.Window) bool {
				clock, start := at.Format("15:04"), at
				if w.To < w.From && clock < w.To {
					start = at.AddDate(0, 0, -1)
				} else if clock < w.From || (w.From < w.To && clock >= w.To) {
					return false
				}
				return w.Date == start.Format(time.DateOnly) || (slices.Contains(w.Days, shortName(start.Weekday())) && !closed(start) && !closed(at))
			})
		}
		b := newBook(t)
		same(t, "add", b.edit(func(e *Edit) error {
			return only(e.AddSchedule(api.ScheduleChange{Schedule: "s", Windows: api.Some(windows), AddExcept: except}))
		}), nil)
		s := b.reloaded()
		found, _ := s.schedules.Get("s")
		for year := range 2 {
			for at := first.AddDate(year, 0, -1); at.Before(first.AddDate(year, 0, 16)); at = at.Add(6 * time.Hour) {
				byDay := hours{schedules: []*schedule{found}}.exceeds(hours{}, minuteOf(at), minuteOf(at)+1)
				same(t, fmt.Sprint(windows, except, at), []bool{s.Covers("s", at), byDay}, []bool{open(at), open(at)})
			}
		}
	}
}

func TestAFarDayCountsAsADifference(t *testing.T) {
	b := newBook(t, `schedules/add {"schedule":"sundays","windows":[{"days":["sun"],"from":"10:00","to":"12:00"}]}`,
		`schedules/add {"schedule":"closed","windows":[{"days":["sun"],"from":"10:00","to":"12:00"}],"except":["12-25"]}`,
		`schedules/add {"schedule":"once","windows":[{"date":"2031-05-05","from":"10:00","to":"12:00"}]}`)
	of := func(name string) hours { s, _ := b.schedules.Get(name); return hours{schedules: []*schedule{s}} }
	from, to := day(2027_01_01).start(), day(2033_01_01).start() // the next Christmas on a Sunday is in 2033
	same(t, "exceeds", []bool{
		of("sundays").exceeds(of("closed"), from, forEver), of("sundays").exceeds(of("closed"), from, to),
		of("once").exceeds(of("sundays"), from, forEver), of("once").exceeds(hours{}, to, forEver),
	}, []bool{true, false, true, false})
}

func TestAChangeOfAScheduleSaysWhatMayNotBeMeant(t *testing.T) {
	monday := time.Date(2027, 1, 4, 11, 0, 0, 0, time.UTC)
	for fields, want := range map[string]string{
		`"add_except":["2027-06-01"]`:    "",
		`"except":["2027-06-01"]`:        "No longer a closed day: 12-25, 2027-05-01.",
		`"remove_except":["12-25"]`:      "No longer a closed day: 12-25.",
		`"add_except":["2026-06-01"]`:    "Already in the past: 2026-06-01.",
		`"add_except":["01-04"]`:         "From this moment, the schedule no longer unlocks Front door.",
		`"remove_except":["2027-12-25"]`: "remove_except: 2027-12-25 is not one of its closed days",
		`"add_except":["25-12"]`:         `add_except: "25-12" is not a date: write it as 2027-12-25, or as 12-25 for every year`,
	} {
		b := newBook(t, `schedules/add {"schedule":"s","windows":[{"days":["mon"],"from":"10:00","to":"12:00"}],"except":["12-25","2026-05-01","2027-05-01"]}`)
		e := b.Edit()
		door, _ := e.Settings(5)
		door.Name, door.UnlockSchedule, door.Pins[1].Role = "Front door", "s", api.RoleStrike
		e.SetDoor(5, door)
		err := editOf(`schedules/set {"schedule":"s",` + fields + `}`)(e)
		got := strings.Join(e.scheduleNotes(monday), " ")
		if err != nil {
			got = err.Error()
		}
		same(t, fields, strings.ReplaceAll(got, `"`, ""), strings.ReplaceAll(want, `"`, ""))
	}
}

func TestALimitOnAGroupNamesWhomItDoesNotStop(t *testing.T) {
	const both = "Still let in at those hours, by a door of their own or the group keyholders: keyholder, own."
	for edit, want := range map[string]string{
		`groups/set {"group":"members","access":[{"readers":[7]}]}`:                                  both,
		`schedules/set {"schedule":"days","windows":[{"days":["mon"],"from":"09:00","to":"12:00"}]}`: both,
		`schedules/set {"schedule":"days","add_except":["2027-06-07"]}`:                              "Still let in at those hours, by a door of their own: own.",
		`groups/set {"group":"members","access":[{"readers":[5]}]}`:                                  "",
	} {
		b := newBook(t, `schedules/add {"schedule":"days","windows":[{"days":["mon"],"from":"09:00","to":"17:00"}]}`,
			`schedules/add {"schedule":"nights","windows":[{"days":["mon"],"from":"20:00","to":"23:00"}]}`,
			`groups/add {"group":"members","access":[{"readers":[5],"schedule":"days"}]}`, `groups/add {"group":"keyholders","access":[{"readers":[5]}]}`,
			`groups/add {"group":"cleaners","access":[{"readers":[5],"schedule":"nights"}]}`,
			`tags/add {"card":"1","person":"member","groups":["members"]}`, `tags/add {"card":"2","person":"cleaner","groups":["members","cleaners"]}`,
			`tags/add {"card":"3","person":"keyholder","groups":["members","keyholders"],"until":"2027-03-01"}`,
			`tags/add {"card":"4","person":"own","groups":["members"],"readers":[5]}`,
			`tags/add {"card":"5","person":"banned","groups":["members","keyholders"],"banned":true}`)
		e := b.Edit()
		if err := editOf(edit)(e); err != nil {
			t.Fatal(err)
		}
		same(t, edit, strings.Join(e.scheduleNotes(time.Date(2027, 1, 4, 11, 0, 0, 0, time.UTC)), " "), want)
	}
}

func TestAGroupGoesWithItsMemberships(t *testing.T) {
	b := newBook(t, `groups/add {"group":"old","access":[{"readers":[5]}]}`, `groups/add {"group":"kept"}`,
		`tags/add {"uid":"01026F6C3A","person":"m1","groups":["old","kept"]}`)
	same(t, "removed", b.edit(func(e *Edit) error { return e.DissolveGroup("OLD") }), nil)
	p, _ := b.reloaded().people.Get("m1")
	same(t, "groups, readers", []any{p.groups, p.readers.ids(), b.groups.Keys()}, []any{[]string{"kept"}, []int{}, []string{"kept"}})
}
