package reader

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
)

const (
	maxPulse       = 65535 * time.Millisecond // what autopulse can do
	maxOpenerPress = 5 * time.Second
	maxHeldOpen    = 24 * time.Hour
	defaultPulse   = 500 * time.Millisecond
	defaultUnlock  = 3 * time.Second
)

type settings struct {
	name           string
	access         string
	heldOpen       time.Duration
	forcedAlarm    bool
	unlockSchedule string
	restricted     bool
	storeDated     bool
	sessionMax     time.Duration // 0 for the default
	pins           [bpan.Pins + 1]pinSettings
}

type pinSettings struct {
	role      string
	activeLow bool
	length    time.Duration // 0 for the role's default
}

var (
	accesses = []string{api.AccessReader, api.AccessGateway, api.AccessExternal}
	roles    = []string{api.RoleUnused, api.RoleInput, api.RoleOutput, api.RolePulse, api.RoleStrike, api.RoleOpener, api.RoleContact, api.RoleExit, api.RoleMachine}
	levels   = []string{api.ActiveHigh, api.ActiveLow}
)

func defaultSettings() settings {
	s := settings{access: api.AccessReader}
	for n := range s.pins {
		s.pins[n].role = api.RoleUnused
	}
	return s
}

func (s *settings) shownName(did bpan.ID) string {
	if did == 0 {
		return "Unknown reader"
	}
	return cmp.Or(s.name, "Reader "+strconv.Itoa(int(did)))
}

// configured says whether the gateway may change the reader unasked.
func (s *settings) configured() bool {
	return s.access != api.AccessReader || slices.ContainsFunc(s.pins[:], func(p pinSettings) bool { return p.role != api.RoleUnused })
}

// pinWith returns the first pin that has one of the roles, or 0.
func (s *settings) pinWith(roles ...string) int {
	return max(0, slices.IndexFunc(s.pins[:], func(p pinSettings) bool { return slices.Contains(roles, p.role) }))
}

func (s *settings) hasPulsedPin() bool { return slices.ContainsFunc(s.pins[:], pinSettings.pulsed) }

func (s *settings) sessionLength() time.Duration { return cmp.Or(s.sessionMax, defaultSession) }

func (s *settings) doorPin() int { return s.pinWith(api.RoleStrike, api.RoleOpener) }

// pulsed pins go active for a granted tag, and are idle otherwise.
func (p pinSettings) pulsed() bool { return p.role == api.RolePulse || p.switchesLoad() }

// switchesLoad pins do harm if they stay active.
func (p pinSettings) switchesLoad() bool { return p.worksDoor() || p.role == api.RoleMachine }

func (p pinSettings) worksDoor() bool { return p.role == api.RoleStrike || p.role == api.RoleOpener }

func (p pinSettings) read() bool {
	return p.role == api.RoleInput || p.role == api.RoleContact || p.role == api.RoleExit
}

func (p pinSettings) isActive(high bool) bool { return high != p.activeLow }

func (p pinSettings) pulseLength() time.Duration {
	if p.role == api.RoleStrike {
		return cmp.Or(p.length, defaultUnlock)
	}
	return cmp.Or(p.length, defaultPulse)
}

func (p pinSettings) show() api.PinSettings {
	return api.PinSettings{Role: p.role, Active: levels[bit(p.activeLow)], MS: int(p.pulseLength().Milliseconds())}
}

func (s *settings) show() api.ReaderSettings {
	shown := api.ReaderSettings{
		Name: s.name, Access: s.access, HeldOpenS: int(s.heldOpen.Seconds()), ForcedAlarm: s.forcedAlarm,
		UnlockSchedule: s.unlockSchedule, Pins: map[string]api.PinSettings{},
		Restricted: s.restricted || s.pinWith(api.RoleMachine) != 0, StoreDated: s.storeDated, SessionMaxS: int(s.sessionLength().Seconds()),
	}
	for n := 1; n <= bpan.Pins; n++ {
		shown.Pins[strconv.Itoa(n)] = s.pins[n].show()
	}
	return shown
}

// changed returns the settings with the fields that are given.
func (s settings) changed(change api.ReaderChange) (settings, error) {
	var errs [4]error
	if change.Name.Given {
		s.name, errs[0] = directory.CleanText("name", change.Name.Value)
	}
	if change.Access.Given {
		s.access, errs[1] = oneOf("access", change.Access, accesses)
	}
	if seconds := change.HeldOpenS.Value; seconds < 0 || seconds > int(maxHeldOpen.Seconds()) {
		errs[2] = apierr.Invalid("held_open_s: give 1 to %.0f seconds, or 0 for no alarm", maxHeldOpen.Seconds())
	} else if change.HeldOpenS.Given {
		s.heldOpen = time.Duration(seconds) * time.Second
	}
	if given := change.SessionMaxS; given.Given && !given.Null && (given.Value < 1 || given.Value > int(maxSession.Seconds())) {
		errs[3] = apierr.Invalid("session_max_s: give 1 to %.0f seconds", maxSession.Seconds())
	} else if given.Given {
		s.sessionMax = time.Duration(given.Value) * time.Second
	}
	if change.ForcedAlarm.Given {
		s.forcedAlarm = change.ForcedAlarm.Value
	}
	if change.UnlockSchedule.Given {
		s.unlockSchedule = change.UnlockSchedule.Value
	}
	if change.Restricted.Given {
		s.restricted = change.Restricted.Value
	}
	if change.StoreDated.Given {
		s.storeDated = change.StoreDated.Value
	}
	if change.Pins.Null {
		s.pins = defaultSettings().pins
	}
	for _, key := range slices.Sorted(maps.Keys(change.Pins.Value)) {
		n, err := strconv.Atoi(key)
		if err != nil || n < 1 || n > bpan.Pins {
			return s, apierr.Invalid(`pins: there is no pin %.10q: they are "1" to "4"`, key)
		}
		if s.pins[n], err = s.pins[n].changed(change.Pins.Value[key]); err != nil {
			return s, apierr.Invalid("pin %d: %v", n, err)
		}
	}
	return s, cmp.Or(cmp.Or(errs[:]...), s.checkDoor(), s.checkMachine())
}

func (p pinSettings) changed(given api.Opt[api.PinChange]) (pinSettings, error) {
	if given.Null {
		return pinSettings{role: api.RoleUnused}, nil
	}
	change := given.Value
	var errs [2]error
	if change.Role.Given {
		p.role, errs[0] = oneOf("role", change.Role, roles)
	}
	if change.Active.Given {
		var level string
		level, errs[1] = oneOf("active", change.Active, levels)
		p.activeLow = level == api.ActiveLow
	}
	if ms := change.MS.Value; change.MS.Given && !change.MS.Null && (ms < 1 || ms > int(maxPulse.Milliseconds())) {
		return p, apierr.Invalid("ms: give 1 to %d", maxPulse.Milliseconds())
	} else if change.MS.Given {
		p.length = time.Duration(ms) * time.Millisecond
	}
	if p.role == api.RoleOpener && p.length > maxOpenerPress {
		if change.MS.Given {
			return p, apierr.Invalid("ms: an opener is a button, pressed for at most %d", maxOpenerPress.Milliseconds())
		}
		p.length = 0
	}
	return p, cmp.Or(errs[:]...)
}

// oneOf takes null for the first choice.
func oneOf(field string, given api.Opt[string], choices []string) (string, error) {
	choice := strings.ToLower(strings.TrimSpace(given.Value))
	if given.Null {
		return choices[0], nil
	}
	if !slices.Contains(choices, choice) {
		return "", apierr.Invalid("%s: %.20q is not one of %s", field, given.Value, strings.Join(choices, ", "))
	}
	return choice, nil
}

func (s *settings) checkDoor() error {
	for n, p := range s.pins {
		if first := s.doorPin(); p.worksDoor() && n != first {
			return apierr.Invalid("pins: a reader works one door, and both pin %d and pin %d are a strike or opener", first, n)
		}
		if first := s.pinWith(api.RoleContact); p.role == api.RoleContact && n != first {
			return apierr.Invalid("pins: a reader watches one door, and both pin %d and pin %d are a contact", first, n)
		}
	}
	return nil
}

func (s *settings) checkMachine() error {
	n := s.pinWith(api.RoleMachine)
	if n == 0 {
		return nil
	}
	if s.access != api.AccessGateway {
		return apierr.Invalid("access: only the gateway can decide for a machine: set access to gateway")
	}
	for other, p := range s.pins {
		if p.switchesLoad() && other != n {
			return apierr.Invalid("pins: a reader works one machine or one door, and pin %d is a machine and pin %d a %s", n, other, p.role)
		}
	}
	return nil
}
