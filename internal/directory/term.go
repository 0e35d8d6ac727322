package directory

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

// minute is a time on the wall clock, in minutes since 1970 began there.
type minute int64

const (
	sinceEver minute = math.MinInt64
	forEver   minute = math.MaxInt64
)

func minuteOf(t time.Time) minute {
	t = onward(t)
	return dayOf(t).start() + minute(t.Hour()*60+t.Minute())
}

// repeated returns how far the clocks have just gone back, if t is in the time that they show again.
func repeated(t time.Time) (back time.Duration, since time.Time) {
	since, _ = t.ZoneBounds()
	_, offset := t.Zone()
	_, before := since.Add(-time.Second).Zone()
	if back = time.Duration(before-offset) * time.Second; since.IsZero() || t.Sub(since) >= back {
		return 0, since
	}
	return back, since
}

// onward has the wall clock stand still while it repeats an hour, so that an end that has passed stays passed.
func onward(t time.Time) time.Time {
	if back, since := repeated(t); back > 0 {
		return since.Add(-time.Second)
	}
	return t
}

// term is a person's first and last day, with the time on each.
type term struct {
	from, until day
	// fromTime and untilTime are minutes after midnight, or 0 for the whole day.
	fromTime, untilTime int16
}

// start is the first minute of the term.
func (t term) start() minute {
	if t.from == 0 {
		return sinceEver
	}
	return t.from.start() + minute(t.fromTime)
}

// end is the first minute after the term.
func (t term) end() minute {
	if t.until == 0 {
		return forEver
	}
	return t.until.start() + minute(cmp.Or(t.untilTime, minutesInDay))
}

// coversDay reports whether all of a day is within the term.
func (t term) coversDay(d day) bool {
	begun := d > t.from || (d == t.from && t.fromTime == 0)
	return begun && (t.until == 0 || d < t.until || (d == t.until && t.untilTime == 0))
}

// changed returns the term with the fields that are given. A time goes when its day does.
func (t term) changed(change api.PersonChange) (term, error) {
	var errs [4]error
	if change.From.Given {
		t.from, errs[0] = parseDay("from", change.From.Value)
	}
	if change.Until.Given {
		t.until, errs[1] = parseDay("until", change.Until.Value)
	}
	if change.FromTime.Given || t.from == 0 {
		t.fromTime, errs[2] = parseTimeOn(t.from, "from", change.FromTime.Value, 0, minutesInDay-1)
	}
	if change.UntilTime.Given || t.until == 0 {
		t.untilTime, errs[3] = parseTimeOn(t.until, "until", change.UntilTime.Value, 1, minutesInDay)
	}
	switch err := cmp.Or(errs[:]...); {
	case err != nil:
		return t, err
	case t.until != 0 && t.until < t.from:
		return t, apierr.Field("until", "the last day, %s, is before the first, %s", t.until, t.from)
	case t.end() <= t.start():
		return t, apierr.Field("until_time", "%s is not after the start, %s", clockTime(int(t.untilTime)), clockTime(int(t.fromTime)))
	}
	return t, nil
}

func parseTimeOn(d day, dayField, text string, least, most int) (int16, error) {
	if strings.TrimSpace(text) == "" {
		return 0, nil
	}
	field := dayField + "_time"
	minutes, err := parseMinute(field, text, most)
	switch {
	case err != nil:
		return 0, err
	case d == 0:
		return 0, apierr.Field(field, "a time needs its day: give %q too", dayField)
	case minutes < least:
		return 0, apierr.Field(field, "00:00 is the start of the last day: for its end, %v",
			apierr.Either{Message: "write 24:00", Text: "give no time"})
	}
	return int16(minutes % minutesInDay), nil
}

func clockTime(minutes int) string { return fmt.Sprintf("%02d:%02d", minutes/60, minutes%60) }

// optionalTime is empty for a whole day.
func optionalTime(minutes int16) string {
	if minutes == 0 {
		return ""
	}
	return clockTime(int(minutes))
}
