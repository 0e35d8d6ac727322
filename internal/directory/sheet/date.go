package sheet

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"
	"unicode"
)

const (
	dayFirst   = "dmy"
	monthFirst = "mdy"
)

var (
	serialDay = regexp.MustCompile(`^(\d{5})([.,]\d+)?$`)
	datePart  = regexp.MustCompile(`\d+|\pL+`)

	openEnded = wordSet("never no_expiry unlimited indefinite permanent lifetime")
	fillers   = wordSet("st nd rd th at of the de 年 月 日 mon monday tue tues tuesday wed wednesday thu thur thurs thursday " +
		"fri friday sat saturday sun sunday")
	monthNames = [12]string{
		"january januar janvier enero", "february februar février febrero", "march märz mrz mars marzo", "april avril abril",
		"may mai mayo", "june juni juin junio", "july juli juillet julio", "august août agosto",
		"september septembre septiembre", "october oktober octobre octubre", "november novembre noviembre",
		"december dezember décembre diciembre",
	}
)

// readDate returns a day as 2027-01-31, or "" for none.
func readDate(cell, order string) (string, error) {
	value := plain(cell)
	if isNothing(value) || openEnded[strings.ToLower(value)] {
		return "", nil
	}
	if len(value) == len(time.DateOnly) && value[4] == '-' && value >= "1900" {
		if _, err := time.Parse(time.DateOnly, value); err == nil {
			return value, nil
		}
	}
	dmy, mdy := readings(value)
	switch {
	case dmy == "" && mdy == "":
		return "", fmt.Errorf("%s is not a date: write it as 2027-01-31", quote(value))
	case order == dayFirst && dmy == "", order == monthFirst && mdy == "":
		return "", fmt.Errorf("%s is not a date in the order %s: write it as 2027-01-31, or change the date order", quote(value), order)
	case order == dayFirst, mdy == "":
		return dmy, nil
	case order == monthFirst, dmy == "", dmy == mdy:
		return mdy, nil
	}
	return "", fmt.Errorf("%s could be %s or %s: %w", quote(value), dmy, mdy, errNoDateOrder)
}

var errNoDateOrder = errors.New("set date_order (--date-order) to dmy or mdy, or write dates as 2027-01-31")

// orderShownBy returns the only order in which a value is a date, or "".
func orderShownBy(value string) string {
	if len(value) > 4 && isDigits(value[:4]) {
		return ""
	}
	day, _ := cutClock(value)
	switch dmy, mdy := readings(day); {
	case dmy != "" && mdy == "":
		return dayFirst
	case dmy == "" && mdy != "":
		return monthFirst
	}
	return ""
}

// readings returns the day that a value means with the day first, and with the month first; "" where it means none.
func readings(value string) (dmy, mdy string) {
	const longest = 80
	if len(value) > longest {
		return "", ""
	}
	numbers, month, ok := dateParts(value)
	var day string
	switch {
	case !ok:
	case month != 0 && len(numbers) == 2 && len(numbers[0]) == 4:
		day = isoDay(numbers[0], month, atoi(numbers[1]))
	case month != 0 && len(numbers) == 2:
		day = isoDay(numbers[1], month, atoi(numbers[0]))
	case month != 0:
	case len(numbers) == 3 && len(numbers[0]) == 4:
		day = isoDay(numbers[0], atoi(numbers[1]), atoi(numbers[2]))
	case len(numbers) == 3:
		first, second := atoi(numbers[0]), atoi(numbers[1])
		return isoDay(numbers[2], second, first), isoDay(numbers[2], first, second)
	case len(value) == 8 && isDigits(value):
		day = isoDay(value[:4], atoi(value[4:6]), atoi(value[6:]))
	case serialDay.MatchString(value):
		day = time.Date(1899, 12, 30+atoi(value[:5]), 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
	}
	return day, day
}

// dateParts picks out the numbers, and the month if it is named. Any other word makes it no date.
func dateParts(value string) (numbers []string, month int, ok bool) {
	if !strings.ContainsFunc(value, unicode.IsLetter) {
		return strings.FieldsFunc(value, func(r rune) bool { return r < '0' || r > '9' }), 0, !strings.ContainsAny(value, ":?")
	}
	for _, part := range datePart.FindAllString(strings.ToLower(value), -1) {
		switch {
		case isDigits(part):
			numbers = append(numbers, part)
		case fillers[part]:
		case month != 0:
			return nil, 0, false
		default:
			if month = monthNamed(part); month == 0 {
				return nil, 0, false
			}
		}
	}
	return numbers, month, true
}

// monthNamed returns the one month whose name starts with word, or 0.
func monthNamed(word string) (month int) {
	for i, names := range monthNames {
		if len(word) >= 3 && (strings.HasPrefix(names, word) || strings.Contains(names, " "+word)) {
			if month != 0 {
				return 0
			}
			month = i + 1
		}
	}
	return month
}

// isoDay returns "" for a day that doesn't exist. A year of two digits is from 1970 to 2069.
func isoDay(yearDigits string, month, day int) string {
	year := atoi(yearDigits)
	if len(yearDigits) == 2 {
		year = 1970 + (year+30)%100
	} else if len(yearDigits) != 4 || year < 1900 {
		return ""
	}
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	if int(t.Month()) != month || t.Day() != day {
		return ""
	}
	return t.Format(time.DateOnly)
}
