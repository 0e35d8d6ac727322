package parse

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"time"
)

// check compares results as JSON without quotes. A want that starts with ! is a part of the error.
func check[T any](t *testing.T, parse func(string) (T, error), cases map[string]string) {
	t.Helper()
	for text, want := range cases {
		value, err := parse(text)
		data, _ := json.Marshal(value)
		got := strings.ReplaceAll(string(data), `"`, "")
		if part, fails := strings.CutPrefix(want, "!"); fails && (err == nil || !strings.Contains(err.Error(), part)) || !fails && (err != nil || got != want) {
			t.Errorf("%q: got %s (%v), want %s", text, got, err, want)
		}
	}
}

func TestMoment(t *testing.T) {
	now := time.Date(2027, 3, 1, 0, 30, 0, 0, time.FixedZone("", 3600))
	check(t, func(text string) (string, error) { return Moment(text, now) }, map[string]string{
		"Today": "2027-03-01", "yesterday": "2027-02-28", "2027-01-04": "2027-01-04",
		"2h": "2027-02-28T22:30:00+01:00", "90m ago": "2027-02-28T23:00:00+01:00", "7d": "2027-02-22T00:30:00+01:00",
		"1d12h": "2027-02-27T12:30:00+01:00", "2 weeks ago": "2027-02-15T00:30:00+01:00",
		"8:15": "2027-03-01T08:15:00+01:00", "yesterday 6pm": "2027-02-28T18:00:00+01:00",
		"2027-01-04 08:15": "2027-01-04T08:15:00+01:00", "2027-01-04T08:15:02": "2027-01-04T08:15:02+01:00",
		"2027-01-04T08:15:02.114Z": "2027-01-04T08:15:02.114Z",
		"":                         "!write", "-2h": "!write", "5": "!write", "01/02/2027": "!write", "2027-02-30": "!write",
	})
}

func TestWindow(t *testing.T) {
	check(t, Window, map[string]string{
		"mon-fri 08:00-18:00":          "{days:[mon,tue,wed,thu,fri],from:08:00,to:18:00}",
		"Saturday, Sunday 10am – 4 PM": "{days:[sat,sun],from:10:00,to:16:00}",
		"fri to mon 22-6":              "{days:[mon,fri,sat,sun],from:22:00,to:06:00}",
		"2027-03-05 7pm-1am":           "{days:[],date:2027-03-05,from:19:00,to:01:00}",
		"weekends":                     "{days:[sat,sun],from:00:00,to:24:00}",
		"tues 12am-12pm":               "{days:[tue],from:00:00,to:12:00}",
		"wed 18:00-00:00":              "{days:[wed],from:18:00,to:24:00}",
		"thu 09:00-05:00":              "{days:[thu],from:09:00,to:05:00}",
		"8.30-17":                      "{days:[mon,tue,wed,thu,fri,sat,sun],from:08:30,to:17:00}",
		"mon 9-5":                      "!through the night",
		"mon 1-5pm":                    "!both times",
		"mon 8-8":                      "!when it starts",
		"mon 8-25":                     "!write days",
		"mon 8":                        "!write days",
		"mon 8-12 13-17":               "!write days",
		"t 8-9":                        "!not a day",
		",":                            "!write days",
	})
}

func TestRecords(t *testing.T) {
	check(t, Seconds, map[string]string{"30": "30", "2m": "120", "0": "0", "1.5s": "!whole", "-1": "!whole", "soon": "!whole"})
	check(t, Dates, map[string]string{
		"2027-12-31..2028-01-01, 2028-05-01": "[2027-12-31,2028-01-01,2028-05-01]",
		"12-31..01-01,02-29":                 "[12-31,01-01,02-29]",
		"27/12/2027":                         "!write a date", "2027-01-02..2027-01-01": "!forward", "2027-01-01..2030-01-01": "!366",
	})
	check(t, site.Grant, map[string]string{
		"5, 7@open evening": "{readers:[5,7],schedule:open evening}", "9": "{readers:[9]}",
		"5@": "!name a schedule", "@weekdays": "!at least one", "256": "!not a reader", "0": "!not a reader",
	})
	check(t, Tag, map[string]string{
		"128 64 246 54 92": "{uid:01026F6C3A}", "01:02:6f:6c:3a": "{uid:01026F6C3A}", "0x0102030405": "{uid:0102030405}",
		"0040856634": "!--card 0040856634", "40856634": "!after --card",
	})
	check(t, func(text string) (any, error) {
		pin, change, err := Pin(text)
		return map[string]any{pin: change}, err
	}, map[string]string{
		"1=strike,high,3s": "{1:{role:strike,active:high,ms:3000}}", "4=500ms, LOW": "{4:{active:low,ms:500}}", "2=": "{2:null}",
		"5=strike": "!1 to 4", "strike": "!1 to 4", "1=strike,3": "!no place", "1=high,low": "!no place", "1=lock": "!no place",
	})
}

func TestAYearlyRunOverNewYearHasTheLeapDay(t *testing.T) {
	for text, days := range map[string]int{"12-31..03-01": 62, "12-31..02-29": 61} {
		if dates, err := Dates(text); err != nil || len(dates) != days || !slices.Contains(dates, "02-29") {
			t.Errorf("%s: got %v, %v", text, dates, err)
		}
	}
}
