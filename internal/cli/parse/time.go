// Package parse reads times, schedules, pins and tags the way people type them.
package parse

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

const maxClosedRun = 366

var daysAndRest = regexp.MustCompile(`^(\d{1,4}) ?(d|days?|w|weeks?)(\d.*)?$`)

// Moment turns today, yesterday, 2h, 7d, a date, a time or both into what the history takes:
// a date, which stands for its whole day, or an RFC 3339 time. It reckons in the zone of now.
func Moment(text string, now time.Time) (string, error) {
	text = strings.TrimSpace(text)
	if at, err := time.Parse(time.RFC3339, text); err == nil {
		return at.Format(time.RFC3339Nano), nil
	}
	text = strings.ToLower(text)
	if ago, ok := span(strings.TrimSuffix(text, " ago")); ok {
		return now.Add(-ago).Format(time.RFC3339Nano), nil
	}
	text = strings.NewReplacer("today", now.Format(time.DateOnly), "yesterday", now.AddDate(0, 0, -1).Format(time.DateOnly), "t", " ").Replace(text)
	if _, err := time.Parse(time.DateOnly, text); err == nil {
		return text, nil
	}
	for _, layout := range []string{"15:04:05", "15:04", "3:04pm", "3pm"} {
		for _, dated := range []string{text, now.Format(time.DateOnly) + " " + text} {
			if at, err := time.ParseInLocation(time.DateOnly+" "+layout, dated, now.Location()); err == nil {
				return at.Format(time.RFC3339), nil
			}
		}
	}
	return "", errors.New(`write today, yesterday, a time ago (90m, 2h, 7d), 2027-01-04, 08:15 or "2027-01-04 08:15"`)
}

// span reads a duration that may start with days or weeks.
func span(text string) (time.Duration, bool) {
	var days int
	if match := daysAndRest.FindStringSubmatch(text); match != nil {
		days, _ = strconv.Atoi(match[1])
		if match[2][0] == 'w' {
			days *= 7
		}
		text = "0s" + match[3]
	}
	rest, err := time.ParseDuration(text)
	return time.Duration(days)*24*time.Hour + rest, err == nil && rest >= 0
}

// Seconds reads 30s, 2m or a bare 30.
func Seconds(text string) (int, error) {
	length, ok := span(text)
	if !ok {
		length, ok = span(text + "s")
	}
	if !ok || length%time.Second != 0 || length > 365*24*time.Hour {
		return 0, errors.New("write whole seconds, such as 30s or 2m")
	}
	return int(length / time.Second), nil
}

// Dates reads dates and runs of them, with commas between: 2027-12-24..2027-12-27,01-01.
func Dates(text string) ([]string, error) {
	var dates []string
	for _, item := range Names(text) {
		from, to, isRun := strings.Cut(item, "..")
		if !isRun {
			to = from
		}
		layout := time.DateOnly
		if strings.Count(from, "-") == 1 {
			layout = "01-02"
		}
		first, firstErr := time.Parse(layout, strings.TrimSpace(from))
		last, lastErr := time.Parse(layout, strings.TrimSpace(to))
		if layout != time.DateOnly && last.Before(first) && first.Month() == time.December {
			first = first.AddDate(-1, 0, 0) // the last stays in the year 0, which has a leap day
		}
		switch {
		case firstErr != nil || lastErr != nil:
			return nil, errors.New("write a date as 2027-12-27, one of every year as 12-25, and a run of days as 2027-12-24..2027-12-31")
		case last.Before(first) || !last.Before(first.AddDate(0, 0, maxClosedRun)):
			return nil, fmt.Errorf("a run of days goes forward, and has at most %d", maxClosedRun)
		}
		for day := first; !day.After(last); day = day.AddDate(0, 0, 1) {
			dates = append(dates, day.Format(layout))
		}
	}
	return dates, nil
}
