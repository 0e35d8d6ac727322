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
func (r *Reader) startGarage(req request) error {
	d, toOpen := &r.door, req.Command.Value == 1
	switch {
	case r.settings.pinWith(api.RoleOpener) == 0 || r.settings.pinWith(api.RoleContact) == 0:
		return apierr.Invalid("reader %d needs a pin with the role opener, and one with the role contact", r.did)
	case !r.presence.online() || d.contact.open == unknown:
		return apierr.With(api.CodeOffline, "it is not known whether the door of reader %d is open: wait until the reader answers", r.did)
	case d.contact.open == maybe(toOpen):
		r.endRequest(nil, nil)
		return nil
	case d.travel.toOpen == toOpen && r.now.Mono < d.travel.until:
		return apierr.With(api.CodeBusy, "the door of reader %d may still be moving: wait %v, or send open to press the opener anyway", r.did, travelTime)
	}
	return r.startPulse(req, r.doorPin())
}

// startTravel follows a garage command that has run, or may have.
func (d *door) startTravel(toOpen bool, now time.Duration) {
	d.travel = travel{toOpen, now + travelTime}
}
