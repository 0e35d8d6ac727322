package settings

import (
	"strconv"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/device"
)

// Stored is a reader's settings as the change that makes them. Its JSON is a part of the database's
// format, and a reader's record of formats 1 and 2 can be read as one.
type Stored struct {
	api.ReaderChange
	Wired      bool           `json:"wired,omitempty"`
	Address    device.Address `json:"device,omitzero"`
	Unaccepted bool           `json:"unaccepted,omitempty"`
}

// Store returns the stored form.
func (s *Reader) Store(did int) Stored {
	pins := map[string]api.Opt[api.PinChange]{}
	for n := 1; n <= device.Pins; n++ {
		p := s.Pins[n]
		change := p.Store()
		change.Name, change.Class, change.DebounceMS = unlessZero(p.Name), unlessZero(p.Class), unlessZero(milliseconds(p.Debounce))
		change.Restore = api.Some(!p.StaysOff)
		pins[strconv.Itoa(n)] = api.Some(change)
	}
	change := api.ReaderChange{
		DID: did, Name: api.Some(s.Name), Access: api.Some(s.Access), HeldOpenS: unlessZero(int(s.HeldOpen.Seconds())),
		ForcedAlarm: unlessZero(s.ForcedAlarm), UnlockSchedule: unlessZero(s.UnlockSchedule), Pins: api.Some(pins),
		Restricted: unlessZero(s.Restricted), StoreDated: unlessZero(s.StoreDated), SessionMaxS: unlessZero(int(s.SessionMax.Seconds())),
		Opens: unlessZero(s.Opens), Reads: unlessZero(string(s.Reads)),
	}
	if s.OwnHold {
		change.HoldMS = api.Some(milliseconds(s.Hold))
	}
	return Stored{ReaderChange: change, Wired: s.Wired, Address: s.Address, Unaccepted: s.Unaccepted}
}

// Load returns the settings that were stored.
func (stored Stored) Load() (Reader, error) {
	s, err := Default().Changed(stored.ReaderChange)
	s.Address, s.Unaccepted = stored.Address, stored.Unaccepted
	s.Wired = stored.Wired || s.usesAPin()
	return s, err
}

// Store returns the wiring as the change that makes it.
func (w Wiring) Store() api.PinChange {
	return api.PinChange{Role: api.Some(w.Role), Active: api.Some(w.Level()), MS: unlessZero(milliseconds(w.Length))}
}

// LoadWiring returns the wiring that was stored.
func LoadWiring(stored api.PinChange) (Wiring, error) {
	p, err := Pin{Wiring: Wiring{Role: api.RoleUnused}}.changed(api.Some(stored))
	return p.Wiring, err
}

func unlessZero[T comparable](value T) (given api.Opt[T]) {
	if value != given.Value {
		given = api.Some(value)
	}
	return given
}
