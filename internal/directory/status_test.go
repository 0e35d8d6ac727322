package directory

import (
	"testing"
	"time"
)

func TestARefusalNamesTheClosedDayThatCausedIt(t *testing.T) {
	b := newBook(t, append(shifts, `tags/add {"uid":"01026F6C3A","person":"m1","groups":["night"]}`)...)
	for moment, want := range map[string]string{
		"2027-01-11 23:00": "2027-01-11",
		"2027-01-12 01:00": "2027-01-11", // the window would have begun on it
		"2027-01-19 00:00": "2027-01-19",
		"2027-01-11 12:00": "", // they would be refused on any day
		"2027-01-18 23:00": "",
	} {
		at, _ := time.Parse("2006-01-02 15:04", moment)
		same(t, moment, b.Judge(fob, 5, Moment{Time: at}).ClosedDay, want)
	}
}
