package render

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/redbee-rfid/redbee/api"
)

const noAlarms = "No alarm waits to be dismissed."

// Alarms shows a row for each alarm.
func Alarms(_ Names, alarms []api.Alarm) string {
	t := newTable("LATEST", "READER", "ALARM", "ACTIVE", "TIMES", "FIRST", "WHO", "ID")
	for _, a := range alarms {
		t.add(clock(a.Time), a.ReaderName, words(a.Alarm), either(&a.Active, "yes", "no"), strconv.Itoa(a.Count),
			when(a.Count > 1, clock(a.First)), cmp.Or(a.PersonName, a.Person), a.ID)
	}
	return t.or(noAlarms)
}

// Dismissed says which alarms were dismissed, and which of them are still active.
func Dismissed(alarms []api.Alarm) string {
	var text strings.Builder
	for _, a := range alarms {
		text.WriteString("Dismissed: " + Text(a.Summary) + "." + when(a.Active, " It is still active, and stays a problem until it ends.") + "\n")
	}
	return cmp.Or(text.String(), noAlarms+"\n")
}
