package directory

import (
	"fmt"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/redbee-rfid/redbee/internal/apierr"
)

// MaxReaderID is the highest id of a reader. The lowest is 1.
const MaxReaderID = 254

func (t *tag) barredAt() readerSet {
	if t.barred == nil {
		return readerSet{}
	}
	return *t.barred
}

func (t *tag) setBarred(set readerSet) {
	t.barred = nil
	if set != (readerSet{}) {
		t.barred = &set
	}
}

// day is a date as the number 20270131, or 0 for none.
type day int32

func dayOf(t time.Time) day {
	year, month, date := t.Date()
	return day(year*10000 + int(month)*100 + date)
}

func (d day) midnight() time.Time {
	return time.Date(int(d/10000), time.Month(d/100%100), int(d%100), 0, 0, 0, 0, time.UTC)
}

func (d day) start() minute { return minute(d.midnight().Unix() / 60) }

func parseDay(field, text string) (day, error) {
	if text = strings.TrimSpace(text); text == "" {
		return 0, nil
	}
	t, err := time.Parse(time.DateOnly, text)
	if err != nil {
		return 0, apierr.Field(field, "%.30q is not a date: write it as 2027-06-30", text)
	}
	return dayOf(t), nil
}

func (d day) String() string {
	if d == 0 {
		return ""
	}
	return fmt.Sprintf("%04d-%02d-%02d", d/10000, d/100%100, d%100)
}

// CleanText checks a name or label, and trims it.
func CleanText(field, text string) (string, error) {
	text = strings.TrimSpace(text)
	if n := utf8.RuneCountInString(text); n > maxText {
		return "", apierr.Field(field, "at most %d characters fit, and this has %d", maxText, n)
	}
	if strings.ContainsFunc(text, unicode.IsControl) {
		return "", apierr.Field(field, "take out the line break or other control character")
	}
	return text, nil
}

func cleanKey(field, text string) (string, error) {
	key, err := CleanText(field, text)
	if err == nil && key == "" {
		return "", apierr.Missing(field)
	}
	return key, err
}

func checkCount(field string, count int) error {
	if count > maxParts {
		return apierr.Field(field, "at most %d fit, and this has %d", maxParts, count)
	}
	return nil
}
