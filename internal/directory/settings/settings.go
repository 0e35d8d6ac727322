// Package settings is what a user has chosen for one reader. The directory's snapshot owns each reader's.
package settings

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
)

const (
	// MaxOpenerPress is how long an opener's button may be pressed.
	MaxOpenerPress = 5 * time.Second

	defaultPulse   = 500 * time.Millisecond
	defaultUnlock  = 3 * time.Second
	defaultSession = 4 * time.Hour
)

// Reader is one reader's settings. It holds what was chosen, and nothing that follows from that.
type Reader struct {
	Name           string
	Access         string
	HeldOpen       time.Duration // 0 for no alarm
	ForcedAlarm    bool
	UnlockSchedule string
	Restricted     bool
	StoreDated     bool
	SessionMax     time.Duration // 0 for the default
	Hold           time.Duration // if OwnHold
	OwnHold        bool

	Pins [device.Pins + 1]Pin
	// Wired says that someone has set its pins, if only to unused.
	Wired   bool
	Opens   int // the reader whose door it works, or 0
	Reads   credential.Reads
	Address device.Address // zero for a RedBee
	// Unaccepted says that it is a machine whose pins came from a backup, and that no keeper has accepted them yet.
	Unaccepted bool
}

// Pin is one pin's settings.
type Pin struct {
	Wiring
	Name, Class string
	Debounce    time.Duration
	// StaysOff leaves an output idle after a restart of the reader.
	StaysOff bool
}

// Wiring is what is on a pin, and how to work it.
type Wiring struct {
	Role      string
	ActiveLow bool
	Length    time.Duration // of a pulse; 0 for the role's default
}

// Default returns the settings of a reader that has just been found.
func Default() Reader {
	s := Reader{Access: api.AccessReader, Reads: credential.ReadsRaw}
	for n := range s.Pins {
		s.Pins[n].Role = api.RoleUnused
	}
	return s
}

// ShownName returns the reader's name as users know it.
func (s *Reader) ShownName(did int) string {
	if did == 0 {
		return "Unknown reader"
	}
	if s.Name != "" {
		return s.Name
	}
	return "Reader " + strconv.Itoa(did)
}

// Added reports whether the reader was added by its address. A RedBee is found instead.
func (s *Reader) Added() bool { return s.Address.Kind != "" }

// LacksDecider reports whether a pin waits for a verdict that no one gives. Only a RedBee decides by itself.
func (s *Reader) LacksDecider() bool {
	return s.Added() && s.Access == api.AccessReader && s.HasTagPin()
}

// HasWiring reports whether anyone has said what the reader is connected to.
func (s *Reader) HasWiring() bool { return s.Wired || s.Opens != 0 || s.Added() }

// WiredAs reports whether other settings have the same pins, on the same device, for the same door.
func (s *Reader) WiredAs(other *Reader) bool {
	return s.Pins == other.Pins && s.Opens == other.Opens && s.Reads == other.Reads && s.Address == other.Address
}

// Configured reports whether the gateway may change the reader unasked.
func (s *Reader) Configured() bool {
	return s.Access != api.AccessReader || s.Opens != 0 || s.usesAPin()
}

func (s *Reader) usesAPin() bool {
	return s.first(func(w Wiring) bool { return w.Role != api.RoleUnused }) != 0
}

func (s *Reader) first(which func(Wiring) bool) int {
	for n := 1; n <= device.Pins; n++ {
		if which(s.Pins[n].Wiring) {
			return n
		}
	}
	return 0
}

// PinWith returns the first pin that has one of the roles, or 0.
func (s *Reader) PinWith(roles ...string) int {
	return s.first(func(w Wiring) bool { return slices.Contains(roles, w.Role) })
}

// DoorPin returns the strike or opener, or 0.
func (s *Reader) DoorPin() int { return s.first(Wiring.WorksDoor) }

// MainPin returns the pin that works the door or the machine, or 0.
func (s *Reader) MainPin() int { return s.first(Wiring.SwitchesLoad) }

// HasDoor reports whether a pin works or watches a door.
func (s *Reader) HasDoor() bool {
	return s.PinWith(api.RoleStrike, api.RoleOpener, api.RoleContact) != 0
}

// HasTagPin reports whether a granted tag makes any pin go active.
func (s *Reader) HasTagPin() bool { return s.first(Wiring.ForTags) != 0 }

// IsMachine reports whether a pin switches a machine.
func (s *Reader) IsMachine() bool { return s.PinWith(api.RoleMachine) != 0 }

// KeepsList reports whether the gateway keeps the reader's own list.
func (s *Reader) KeepsList() bool { return s.Access == api.AccessGateway || s.Opens != 0 }

// StoresNoTags reports whether its list is kept empty. A stored tag could start a machine with no
// gateway, and means nothing at a reader that works another's door.
func (s *Reader) StoresNoTags() bool { return s.Opens != 0 || s.IsMachine() }

// SessionLength returns how long a machine may run.
func (s *Reader) SessionLength() time.Duration { return cmp.Or(s.SessionMax, defaultSession) }

// WorksDoor is true of a strike and an opener.
func (w Wiring) WorksDoor() bool { return w.Role == api.RoleStrike || w.Role == api.RoleOpener }

// SwitchesLoad is true of the pins that do harm if they stay active.
func (w Wiring) SwitchesLoad() bool { return w.WorksDoor() || w.Role == api.RoleMachine }

// ForTags is true of the pins that go active for a granted tag.
func (w Wiring) ForTags() bool { return w.Role == api.RolePulse || w.SwitchesLoad() }

// RestsIdle is true of the outputs that are idle unless something has them active for a time.
func (w Wiring) RestsIdle() bool { return w.Role == api.RoleButton || w.ForTags() }

// IsInput is true of the pins that are read.
func (w Wiring) IsInput() bool {
	return w.Role == api.RoleInput || w.Role == api.RoleContact || w.Role == api.RoleExit
}

// IsActive reports whether a level is the pin's active one.
func (w Wiring) IsActive(high bool) bool { return high != w.ActiveLow }

// PulseLength returns the length of the pin's pulse.
func (w Wiring) PulseLength() time.Duration {
	if w.Role == api.RoleStrike {
		return cmp.Or(w.Length, defaultUnlock)
	}
	return cmp.Or(w.Length, defaultPulse)
}

// Level returns the active level as the api names it.
func (w Wiring) Level() string {
	if w.ActiveLow {
		return api.ActiveLow
	}
	return api.ActiveHigh
}

// Show returns the settings as they are published, with their defaults filled in.
func (s *Reader) Show() api.ReaderSettings {
	shown := api.ReaderSettings{
		Name: s.Name, Access: s.Access, HeldOpenS: int(s.HeldOpen.Seconds()), ForcedAlarm: s.ForcedAlarm,
		UnlockSchedule: s.UnlockSchedule, Pins: make(map[string]api.PinSettings, device.Pins), Reads: string(s.Reads),
		Restricted: s.Restricted || s.IsMachine(), StoreDated: s.StoreDated, SessionMaxS: int(s.SessionLength().Seconds()),
	}
	if s.OwnHold {
		shown.HoldMS = new(milliseconds(s.Hold))
	}
	if s.Opens != 0 {
		shown.Opens = new(s.Opens)
	}
	for n := 1; n <= device.Pins; n++ {
		p := s.Pins[n]
		shown.Pins[strconv.Itoa(n)] = api.PinSettings{
			Role: p.Role, Active: p.Level(), MS: milliseconds(p.PulseLength()),
			Name: p.Name, Class: p.Class, DebounceMS: milliseconds(p.Debounce), Restore: new(!p.StaysOff),
		}
	}
	return shown
}

func milliseconds(d time.Duration) int { return int(d.Milliseconds()) }
