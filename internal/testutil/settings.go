package testutil

import (
	"strconv"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory/settings"
)

// Settings returns a reader's settings with the fields that decide who gets in.
func Settings(shown api.ReaderSettings) settings.Reader {
	s := settings.Default()
	s.Name, s.Access, s.UnlockSchedule = shown.Name, shown.Access, shown.UnlockSchedule
	s.Restricted, s.StoreDated = shown.Restricted, shown.StoreDated
	for key, pin := range shown.Pins {
		n, _ := strconv.Atoi(key)
		s.Pins[n].Role = pin.Role
	}
	return s
}
