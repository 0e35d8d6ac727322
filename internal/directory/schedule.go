package directory

import (
	"slices"
	"sort"
	"strconv"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

const (
	minutesInDay = 24 * 60
	// longestWindow is how many minutes ahead the end of a window is looked for.
	longestWindow = 400 * minutesInDay
)

// schedule goes by the clock on the wall, so a change to summer time moves it along.
type schedule struct {
	name    string
	windows []window
	except  []closedDay // sorted
}

type window struct {
	days     [7]bool // by time.Weekday
	date     day     // in place of days
	from, to int     // minutes; if to is less, it is on the next day
}

func (w window) past(today day) bool {
	return w.date != 0 && w.date < today && (w.from < w.to || w.date.start()+minutesInDay < today.start())
}

// holds reports whether a window starts on one day, and lasts on that day or the next. A closed day is closed
// from midnight to midnight, and no window starts on it, unless the window has a date.
func (s *schedule) holds(w window, start, on time.Time) bool {
	if w.date != 0 {
		return w.date == dayOf(start)
	}
	return w.days[start.Weekday()] && !s.closedOn(dayOf(start)) && !s.closedOn(dayOf(on))
}

func (s *schedule) covers(t time.Time) bool {
	t = onward(t)
	year, month, date := t.Date()
	yesterday := time.Date(year, month, date-1, 12, 0, 0, 0, time.UTC)
	minute := t.Hour()*60 + t.Minute()
	return slices.ContainsFunc(s.windows, func(w window) bool {
		overnight := w.to < w.from
		if minute >= w.from && (overnight || minute < w.to) {
			return s.holds(w, t, t)
		}
		return overnight && minute < w.to && s.holds(w, yesterday, t)
	})
}

// HasSchedules reports whether there is any schedule.
func (s *Snapshot) HasSchedules() bool { return s.schedules.Len() > 0 }

// Covers reports whether t, in its own zone, is within a schedule.
func (s *Snapshot) Covers(name string, t time.Time) bool {
	found, ok := s.schedules.Get(name)
	return ok && found.covers(t)
}

// CoveredUntil returns the first time from t on, in t's zone, that is outside a schedule, or zero if there is none.
func (s *Snapshot) CoveredUntil(name string, t time.Time) time.Time {
	found, ok := s.schedules.Get(name)
	if !ok || !found.covers(t) {
		return t
	}
	open, from := hours{schedules: []*schedule{found}}, minuteOf(t)
	closesBefore := func(to minute) bool { return hours{always: true}.exceeds(open, from, to) }
	if !closesBefore(from + longestWindow) {
		return time.Time{}
	}
	length := sort.Search(longestWindow, func(n int) bool { return closesBefore(from + minute(n) + 1) })
	t = onward(t)
	end := time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute()+length, 0, 0, t.Location())
	back, _ := repeated(end)
	return end.Add(-back)
}

// weekdays are in the order that users read them.
var weekdays = []time.Weekday{1, 2, 3, 4, 5, 6, 0}

func shortName(d time.Weekday) string { return strings.ToLower(d.String()[:3]) }

func parseWindow(given api.Window) (w window, err error) {
	for _, name := range given.Days {
		at := slices.IndexFunc(weekdays, func(d time.Weekday) bool {
			name := strings.TrimSpace(name)
			return strings.EqualFold(name, shortName(d)) || strings.EqualFold(name, d.String())
		})
		if at < 0 {
			return w, apierr.Field("days", "%.20q is not a day: write mon, tue, wed, thu, fri, sat or sun", name)
		}
		w.days[weekdays[at]] = true
	}
	if w.date, err = parseDay("date", given.Date); err != nil {
		return w, err
	}
	if w.date != 0 && len(given.Days) > 0 {
		return w, apierr.Field("date", "a window has days or a date, not both")
	}
	if w.date.mistyped() {
		return w, yearError("date", w.date)
	}
	if len(given.Days) == 0 && w.date == 0 {
		return w, apierr.Plainly(apierr.Field("days", `a window needs at least one, such as ["mon"]`), "tick at least one day in each period")
	}
	if w.from, err = parseMinute("from", given.From, minutesInDay-1); err != nil {
		return w, err
	}
	if w.to, err = parseMinute("to", given.To, minutesInDay); err != nil {
		return w, err
	}
	if w.from == w.to {
		return w, apierr.Invalid("a window from %s to %s is empty: for a whole day, %v", given.From, given.To,
			apierr.Either{Message: "write 00:00 and 24:00", Text: "give midnight as both ends, 00:00 to 24:00"})
	}
	return w, nil
}

func parseMinute(field, text string, most int) (int, error) {
	hours, minutes, _ := strings.Cut(strings.TrimSpace(text), ":")
	h, errH := strconv.ParseUint(hours, 10, 8)
	m, errM := strconv.ParseUint(minutes, 10, 8)
	if errH != nil || errM != nil || len(minutes) != 2 || m > 59 || int(h*60+m) > most {
		return 0, apierr.Field(field, "%.20q is not a time of day: write it as 08:00 or 18:30", text)
	}
	return int(h*60 + m), nil
}
