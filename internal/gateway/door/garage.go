package door

import (
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/device"
)

// travelTime is how long a garage door may take to reach its contact. A press meanwhile would stop it.
const travelTime = 20 * time.Second

// travel is where the last garage command has sent the door, or may have.
type travel struct {
	toOpen bool
	until  time.Duration
}

// startGarage presses the opener unless the door is where it is wanted, or on its way there. Home
// Assistant's cover needs that: it sends the same wherever the door is, and an opener's button toggles.
func (d *Door) startGarage(req request) error {
	toOpen, travel := req.Command.toOpen, d.lock.travel
	switch {
	case d.settings.PinWith(api.RoleOpener) == 0 || d.settings.PinWith(api.RoleContact) == 0:
		return apierr.Invalid("%v needs a pin with the role opener, and one with the role contact", apierr.Reader(d.did))
	case !d.state.Online || d.contact.open == device.Unknown:
		return apierr.With(api.CodeOffline, "it is not known whether the door of %v is open: wait until the reader answers", apierr.Reader(d.did))
	case d.contact.open == device.Known(toOpen):
		d.endRequest(nil, nil)
		return nil
	case travel.toOpen == toOpen && d.now.Mono < travel.until:
		return apierr.With(api.CodeBusy, "the door of %v may still be moving: wait %v%v", apierr.Reader(d.did), travelTime,
			apierr.Either{Message: ", or send open to press the opener anyway"})
	}
	return d.startPulse(req, d.doorPin())
}
