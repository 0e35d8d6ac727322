package parse

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/redbee-rfid/redbee/api"
)

const minutesPerDay = 24 * 60

var (
	weekdays = []string{"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}
	dayWords = map[string]string{"daily": "mon-sun", "weekdays": "mon-fri", "weekend": "sat-sun", "weekends": "sat-sun"}

	leadingDate = regexp.MustCompile(`^\d{4}-\d\d-\d\d(\s|$)`)
	dash        = regexp.MustCompile(`\s*[-–—]\s*|\s+to\s+`)
	clockTime   = regexp.MustCompile(`^(\d\d?)(?:[:.]([0-5]\d))? ?(am|pm)?$`)

	errWindow = errors.New(`write days and hours, such as "mon-fri 08:00-18:00", "sat,sun 10am-4pm" or "daily 22:00-06:00"`)
)

// Window reads "mon-fri 08:00-18:00" or "2027-03-05 18:00-22:00". Without days it is daily, and without hours all day.
func Window(text string) (api.Window, error) {
	if date := leadingDate.FindString(strings.TrimSpace(text)); date != "" {
		window, err := Window("daily " + strings.TrimPrefix(strings.TrimSpace(text), date))
		window.Days, window.Date = []string{}, strings.TrimSpace(date)
		return window, err
	}
	text = dash.ReplaceAllString(strings.ToLower(strings.TrimSpace(text)), "-")
	dayText, hourText := text, "00:00-24:00"
	switch digit := strings.IndexAny(text, "0123456789"); {
	case digit == 0:
		dayText, hourText = "daily", text
	case digit > 0:
		dayText, hourText = text[:digit], text[digit:]
	}
	days, err := parseDays(dayText)
	if err != nil {
		return api.Window{}, err
	}
	from, to, err := parseHours(hourText)
	if err != nil {
		return api.Window{}, err
	}
	clock := func(minutes int) string { return fmt.Sprintf("%02d:%02d", minutes/60, minutes%60) }
	return api.Window{Days: days, From: clock(from), To: clock(to)}, nil
}

func parseDays(text string) (days []string, _ error) {
	var chosen [7]bool
	for _, item := range strings.Fields(strings.ReplaceAll(text, ",", " ")) {
		if run, ok := dayWords[item]; ok {
			item = run
		}
		from, to, isRun := strings.Cut(item, "-")
		if !isRun {
			to = from
		}
		first, last := dayNumber(from), dayNumber(to)
		if first < 0 || last < 0 {
			return nil, fmt.Errorf("%q is not a day: %w", item, errWindow)
		}
		for day := first; day != last; day = (day + 1) % 7 {
			chosen[day] = true
		}
		chosen[last] = true
	}
	for day, name := range weekdays {
		if chosen[day] {
			days = append(days, name[:3])
		}
	}
	if days == nil {
		return nil, errWindow
	}
	return days, nil
}

func dayNumber(text string) int {
	return slices.IndexFunc(weekdays, func(name string) bool { return len(text) >= 2 && strings.HasPrefix(name, text) })
}

// parseHours returns minutes since midnight. It refuses to guess where a guess could open a door at night.
func parseHours(text string) (from, to int, _ error) {
	start, end, _ := strings.Cut(text, "-")
	from, fromOK := minutes(start)
	to, toOK := minutes(end)
	if to == 0 {
		to = minutesPerDay
	}
	twelveHour := strings.HasSuffix(end, "m")
	switch {
	case !fromOK || !toOK || from == minutesPerDay:
		return 0, 0, errWindow
	case strings.HasSuffix(start, "m") != twelveHour:
		return 0, 0, errors.New("give am or pm for both times, or for neither")
	case from == to:
		return 0, 0, errors.New("it ends when it starts: for the whole day, give no hours")
	case to < from && from < 13*60 && !twelveHour && end[0] != '0':
		return 0, 0, fmt.Errorf("%s would run through the night: use the 24-hour clock (09:00-17:00), or am and pm", text)
	}
	return from, to, nil
}

func minutes(text string) (int, bool) {
	match := clockTime.FindStringSubmatch(text)
	if match == nil {
		return 0, false
	}
	hour, _ := strconv.Atoi(match[1])
	minute, _ := strconv.Atoi("0" + match[2])
	if half := match[3]; half != "" {
		if hour < 1 || hour > 12 {
			return 0, false
		}
		if hour %= 12; half == "pm" {
			hour += 12
		}
	}
	return hour*60 + minute, hour*60+minute <= minutesPerDay
}
