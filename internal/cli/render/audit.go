package render

import (
	"github.com/redbee-rfid/redbee/api"
)

// Audit shows a row for each entry.
func Audit(entries []api.AuditEntry) string {
	t := newTable("TIME", "BY", "WHAT")
	for _, e := range entries {
		t.add(clock(e.Time), e.By, e.Summary)
	}
	return t.or("No entries found.")
}

// Access shows a row for each way in which a person opens a door.
func Access(ways []api.Access) string {
	t := newTable("NAME", "PERSON", "DOOR", "GROUP", "OFFLINE", "HOURS")
	for _, a := range ways {
		t.add(a.Name, a.Person, a.ReaderName, known("%s", a.Group), either(&a.Offline, "yes", "no"), a.Hours)
	}
	return t.or("No one found.")
}
