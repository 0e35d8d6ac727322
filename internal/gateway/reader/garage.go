package reader

import (
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

// travelTime is how long a garage door may take to reach its contact. A press meanwhile would stop it.
const travelTime = 20 * time.Second

// travel is where the last garage command has sent the door.
type travel struct {
	toOpen bool
	until  time.Duration
}

// startGarage presses the opener unless the door is where it is wanted, or on its way there. Home
// Assistant's cover needs that: it sends the same wherever the door is, and an opener's button toggles.
func (s *Reader) startGarage(r request) error {
	d, toOpen := &s.door, r.Command.Value == 1
	switch {
	case s.settings.pinWith(api.RoleOpener) == 0 || s.settings.pinWith(api.RoleContact) == 0:
		return apierr.Invalid("reader %d needs a pin with the role opener, and one with the role contact", s.did)
	case !s.presence.online || d.contact.open == unknown:
		return apierr.With(api.CodeOffline, "it is not known whether the door of reader %d is open: wait until the reader answers", s.did)
	case d.contact.open == maybe(toOpen):
		s.endRequest(nil, nil)
		return nil
	case d.travel.toOpen == toOpen && s.now.Mono < d.travel.until:
		return apierr.With(api.CodeBusy, "the door of reader %d may still be moving: wait %v, or send open to press the opener anyway", s.did, travelTime)
	}
	return s.startActivation(r)
}

// garagePressed follows a garage command that has run, or may have.
func (s *Reader) garagePressed(c Command) {
	s.door.travel = travel{toOpen: c.Value == 1, until: s.now.Mono + travelTime}
}
