package sheet

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A moment is a day as "2027-01-31", or a day and a time as "2027-01-31 15:00", on the site's clock.
const (
	momentLayout = "2006-01-02 15:04"
	lastMinute   = 24*60 - 1
)

var (
	clockText    = regexp.MustCompile(`(?i)^(\d\d?)(?::(\d\d)(?::\d\d(?:[.,]\d+)?)?)? *(?:([ap])\.? ?m\b\.?)? *([a-z. ]{0,10})(?:([+-])(\d\d?)(?::?(\d\d))?)?$`)
	clockAtEnd   = regexp.MustCompile(`(?i)[ T](\d\d?:\d\d.*|\d\d? ?[ap]\.?m\.?)$`)
	zoneInHeader = regexp.MustCompile(`(?i)[^\pL]((?:utc|gmt)(?: ?[+-] ?\d\d?(?::?\d\d)?)?)(?:$|[^\pL])`)
	utcNames     = wordSet("z utc gmt")
)

// cutClock splits a value into its day and what follows as a time.
func cutClock(value string) (day, clock string) {
	const longest = 80
	if len(value) > longest || !strings.ContainsAny(value, ":mM") {
		return value, ""
	}
	at := clockAtEnd.FindStringIndex(value)
	if at == nil {
		return value, ""
	}
	return strings.TrimRight(value[:at[0]], ", "), value[at[0]+1:]
}

// readClock returns the minutes after midnight, and the zone if the text gives its offset.
func readClock(text string) (minutes int, zone *time.Location, ok bool) {
	m := clockText.FindStringSubmatch(text)
	if m == nil || m[2]+m[3] == "" {
		return 0, nil, false
	}
	hour, half := atoi(m[1]), strings.ToLower(m[3])
	if half != "" && hour <= 12 {
		hour %= 12
		if half == "p" {
			hour += 12
		}
	}
	if offset := (atoi(m[6])*60 + atoi(m[7])) * 60; m[5] == "-" {
		zone = time.FixedZone("", -offset)
	} else if m[5] == "+" || utcNames[strings.ToLower(strings.TrimSpace(m[4]))] {
		zone = time.FixedZone("", offset)
	}
	minutes = hour*60 + atoi(m[2])
	return minutes, zone, atoi(m[2]) < 60 && minutes <= lastMinute+1
}

// readMoment reads a cell of a from or until column. It returns "" for none.
func (p *parser) readMoment(c column, cell string) (string, error) {
	f, value := c.field, plain(cell)
	if len(value) == len(time.DateOnly) && value[4] == '-' { // the usual, which needs none of the patterns
		return readDate(value, p.dateOrder)
	}
	if digits := undecorate(value); isUnixTime(digits) {
		return p.unixMoment(f, digits), nil
	}
	dayText, clock := cutClock(value)
	day, err := readDate(dayText, p.dateOrder)
	if err != nil || day == "" {
		return "", err
	}
	if _, fraction, found := strings.Cut(strings.Replace(dayText, ",", ".", 1), "."); found && serialDay.MatchString(dayText) {
		clock = serialClock(fraction)
	}
	if clock == "" {
		return day, nil
	}
	minutes, zone, ok := readClock(clock)
	if !ok || minutes > lastMinute && f == fieldFrom {
		return "", fmt.Errorf("%s is not a date and a time: write it as 2027-01-31 15:00", quote(value))
	}
	if isWholeDay(f, minutes) {
		return day, nil
	}
	return p.localMoment(f, day, minutes, cmp.Or(zone, c.zone)), nil
}

// localMoment puts a time on the site's clock. With no zone, it is on that already.
func (p *parser) localMoment(f field, day string, minutes int, zone *time.Location) string {
	at, _ := time.ParseInLocation(time.DateOnly, day, cmp.Or(zone, time.UTC)) // readDate has checked it
	at = at.Add(time.Duration(minutes) * time.Minute)
	if zone != nil {
		at = at.In(p.options.Zone)
	}
	if f == fieldUntil && minutesOf(at) == 0 { // another zone's time, which is the end of a day here
		at = at.Add(-time.Minute)
	}
	return momentOf(f, at)
}

// zoneOf returns the zone that a header names, as in "Start (UTC)" or "expires_gmt+2", or nil.
func zoneOf(header string) *time.Location {
	m := zoneInHeader.FindStringSubmatch(plain(header))
	if m == nil {
		return nil
	}
	_, zone, _ := readClock("0:00 " + strings.ReplaceAll(m[1], " ", ""))
	return zone
}

// serialClock returns the time that the fraction of a spreadsheet's day stands for.
func serialClock(fraction string) string {
	part, _ := strconv.ParseFloat("0."+fraction, 64) // serialDay has checked it
	minutes := min(int(math.Round(part*24*60*60))/60, lastMinute)
	return fmt.Sprintf("%02d:%02d", minutes/60, minutes%60)
}

// isUnixTime knows seconds and milliseconds from 1973 to 2286.
func isUnixTime(value string) bool {
	return isDigits(value) && value[0] != '0' && (len(value) == 9 || len(value) == 10 || len(value) == 13)
}

func (p *parser) unixMoment(f field, value string) string {
	seconds, _ := strconv.ParseInt(value[:min(len(value), 10)], 10, 64) // isUnixTime has checked it
	at := time.Unix(seconds, 0).UTC()
	if !isWholeDay(f, minutesOf(at)) {
		at = at.In(p.options.Zone)
	}
	return momentOf(f, at)
}

// isWholeDay knows the times with which programs write a plain date.
func isWholeDay(f field, minutes int) bool {
	return minutes == 0 || f == fieldUntil && minutes >= lastMinute
}

func minutesOf(at time.Time) int { return at.Hour()*60 + at.Minute() }

func momentOf(f field, at time.Time) string {
	if isWholeDay(f, minutesOf(at)) {
		return at.Format(time.DateOnly)
	}
	return at.Format(momentLayout)
}

// readTime reads a cell of a from_time or until_time column. It returns "" for a whole day.
func readTime(cell string) (string, error) {
	value := plain(cell)
	if isNothing(value) {
		return "", nil
	}
	minutes, zone, ok := readClock(value)
	if !ok || zone != nil {
		return "", fmt.Errorf("%s is not a time of day: write it as 15:00", quote(value))
	}
	if minutes == 0 {
		return "", nil
	}
	return fmt.Sprintf("%02d:%02d", minutes/60, minutes%60), nil
}

// asEnd makes a last day sort after the times on it.
func asEnd(moment string) string {
	if len(moment) == len(time.DateOnly) {
		return moment + " 24:00"
	}
	return moment
}

// stricter returns the later of two first moments, or the earlier of two last ones. A blank has no say.
func stricter(f field, a, b string) string {
	switch {
	case a == "" || b == "":
		return a + b
	case f == fieldFrom:
		return max(a, b)
	case asEnd(a) < asEnd(b):
		return a
	}
	return b
}
