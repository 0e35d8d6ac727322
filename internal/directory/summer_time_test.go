package directory

import (
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
)

// TestAnEndThatHasPassedStaysPassed walks through both changes of summer time, a minute at a time.
func TestAnEndThatHasPassedStaysPassed(t *testing.T) {
	for zone, days := range map[string][]string{
		"Europe/Berlin": {"2027-10-31", "2027-03-28"}, "Australia/Lord_Howe": {"2027-04-04"}, "America/New_York": {"2027-11-07"},
	} {
		place, err := time.LoadLocation(zone)
		if err != nil {
			t.Fatal(err)
		}
		for _, date := range days {
			for _, end := range []string{"01:30", "01:45", "02:00", "02:30", "03:00"} {
				s := nightUntil(t, date, end)
				midnight, _ := time.ParseInLocation(time.DateOnly, date, place)
				over, announced := false, s.CoveredUntil("night", midnight)
				for at := midnight; at.Sub(midnight) < 6*time.Hour; at = at.Add(time.Minute) {
					open, guest := s.Covers("night", at), s.Judge(credential.FromCard(1), 5, Moment{Time: at}).Reason == api.ReasonAllowed
					if open != guest || (over && open) || (open && !at.Before(announced)) {
						t.Fatalf("%s, until %s (announced as %v): at %v the window is open: %v, and the guest gets in: %v", zone, end, announced, at, open, guest)
					}
					over = !open
				}
				if !over {
					t.Fatalf("%s, %s: the window until %s never ended", zone, date, end)
				}
			}
		}
	}
}

// nightUntil returns a directory with a schedule and a guest that both end at a time.
func nightUntil(t *testing.T, date, end string) *Snapshot {
	e := Empty().Edit()
	_, err := e.AddSchedule(api.ScheduleChange{Schedule: "night", Windows: api.Some([]api.Window{{Days: []string{"sun"}, From: "00:00", To: end}})})
	if err == nil {
		guest := api.PersonChange{Readers: api.Some([]int{5}), Until: api.Some(date), UntilTime: api.Some(end)}
		_, err = e.AddTag(api.TagChange{TagNumber: api.TagNumber{Card: "1"}, PersonChange: guest})
	}
	if err != nil {
		t.Fatal(err)
	}
	return e.Snapshot
}
