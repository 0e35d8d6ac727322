package render

import (
	"cmp"
	"fmt"
	"strconv"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
)

func length(seconds int64) string { return (time.Duration(seconds) * time.Second).String() }

// Sessions shows a row for each session.
func Sessions(sessions []api.Session) string {
	t := newTable("STARTED", "MACHINE", "WHO", "PERSON", "FOR", "END")
	for _, s := range sessions {
		lasted, end := "", "not ended"
		if s.DurationS != nil && s.Cause != nil {
			lasted, end = when(s.Estimated, "about ")+length(*s.DurationS), status.SessionEnd(*s.Cause)
		}
		t.add(clock(s.Started), s.ReaderName, cmp.Or(s.PersonName, s.Person), s.Person, lasted, end)
	}
	return t.or("No sessions found.")
}

// MachineHours shows a row for each person and machine.
func MachineHours(uses []api.PersonUse) string {
	t := newTable("WHO", "PERSON", "MACHINE", "SESSIONS", "HOURS")
	for _, u := range uses {
		t.add(cmp.Or(u.PersonName, u.Person), u.Person, u.ReaderName, strconv.Itoa(u.Sessions), fmt.Sprintf("%.2f", float64(u.DurationS)/3600))
	}
	return t.or("No sessions have ended.")
}
