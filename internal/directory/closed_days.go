package directory

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

// closedDay is a date as the number 20271225, or a day of every year as -1225.
type closedDay day

func everyYear(d day) closedDay { return -closedDay(d % 1_00_00) }

func (c closedDay) yearly() bool { return c < 0 }

func (c closedDay) past(today day) bool { return !c.yearly() && day(c) < today }

func (c closedDay) String() string {
	if c.yearly() {
		return fmt.Sprintf("%02d-%02d", -c/100, -c%100)
	}
	return day(c).String()
}

func (s *schedule) closedOn(d day) bool {
	_, once := slices.BinarySearch(s.except, closedDay(d))
	_, yearly := slices.BinarySearch(s.except, everyYear(d))
	return once || yearly
}

func parseClosedDay(field, text string) (closedDay, error) {
	text = strings.TrimSpace(text)
	if t, err := time.Parse("01-02", text); err == nil {
		return everyYear(dayOf(t)), nil
	}
	if d, err := parseDay(field, text); err == nil && d != 0 {
		return closedDay(d), nil
	}
	return 0, apierr.Field(field, "%.30q is not a date: write it as 2027-12-25, or as 12-25 for every year", cmp.Or(text, "(empty)"))
}

// changeClosedDays applies except, then remove_except, then add_except.
func (e *Edit) changeClosedDays(stored []closedDay, change api.ScheduleChange) ([]closedDay, error) {
	closed := map[closedDay]bool{}
	for _, c := range stored {
		closed[c] = !change.Except.Given
	}
	for _, list := range []struct {
		field string
		days  []string
	}{{"except", change.Except.Value}, {"remove_except", change.RemoveExcept}, {"add_except", change.AddExcept}} {
		for _, text := range list.days {
			c, err := parseClosedDay(list.field, text)
			closes := list.field != "remove_except"
			switch {
			case err != nil:
			case !closes && !slices.Contains(stored, c):
				err = apierr.Field(list.field, "%v is not one of its closed days", c)
			case !c.yearly() && !slices.Contains(stored, c):
				err = e.checkYear(list.field, day(c))
			}
			if err != nil {
				return nil, err
			}
			closed[c] = closes
		}
	}
	maps.DeleteFunc(closed, func(_ closedDay, is bool) bool { return !is })
	return slices.Sorted(maps.Keys(closed)), checkCount("except", len(closed))
}
