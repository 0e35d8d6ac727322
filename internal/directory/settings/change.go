package settings

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/pinclass"
)

const (
	maxPulse    = 65535 * time.Millisecond // what a RedBee can time
	maxHeldOpen = 24 * time.Hour
	maxSession  = 7 * 24 * time.Hour
	maxHold     = time.Hour
	maxDebounce = time.Minute
)

// The first of each is what null stands for.
var (
	accesses = []string{api.AccessReader, api.AccessGateway, api.AccessExternal}
	levels   = []string{api.ActiveHigh, api.ActiveLow}
	readings = []string{api.ReadsRaw, api.ReadsEM4100, api.ReadsNFC, api.ReadsNFCReversed}
	roles    = []string{
		api.RoleUnused, api.RoleInput, api.RoleOutput, api.RolePulse, api.RoleButton,
		api.RoleStrike, api.RoleOpener, api.RoleContact, api.RoleExit, api.RoleMachine,
	}
)

// Changed returns the settings with the fields that are given. It checks all that needs no directory.
func (s Reader) Changed(change api.ReaderChange) (Reader, error) {
	wasDecided := s.Access != api.AccessReader
	set(&s.Name, change.Name)
	set(&s.ForcedAlarm, change.ForcedAlarm)
	set(&s.UnlockSchedule, change.UnlockSchedule)
	set(&s.Restricted, change.Restricted)
	set(&s.StoreDated, change.StoreDated)
	set(&s.Opens, change.Opens)
	if change.HoldMS.Given {
		s.OwnHold = !change.HoldMS.Null
	}
	reads := string(s.Reads)
	err := cmp.Or(
		choose(&s.Access, "access", change.Access, accesses),
		choose(&reads, "reads", change.Reads, readings),
		setTime(&s.HeldOpen, "held_open_s", change.HeldOpenS, time.Second, 0, maxHeldOpen),
		setTime(&s.SessionMax, "session_max_s", change.SessionMaxS, time.Second, 1, maxSession),
		setTime(&s.Hold, "hold_ms", change.HoldMS, time.Millisecond, 0, maxHold),
		s.changePins(change.Pins),
	)
	s.Reads = credential.Reads(reads)
	if s.LacksDecider() && wasDecided {
		err = cmp.Or(err, apierr.Field("access", "this kind of reader can't decide by itself: choose gateway or external"))
	} else if s.LacksDecider() {
		s.Access = api.AccessGateway
	}
	return s, cmp.Or(err, s.checkDoor(), s.checkMachine())
}

func (s *Reader) changePins(given api.Opt[map[string]api.Opt[api.PinChange]]) error {
	if given.Null || len(given.Value) > 0 {
		s.Wired, s.Unaccepted = true, false
	}
	if given.Null {
		s.Pins = Default().Pins
	}
	for _, key := range slices.Sorted(maps.Keys(given.Value)) {
		n, err := strconv.Atoi(key)
		if err != nil || n < 1 || n > device.Pins {
			return apierr.Field("pins", `there is no pin %.10q: they are "1" to "4"`, key)
		}
		if s.Pins[n], err = s.Pins[n].changed(given.Value[key]); err != nil {
			return apierr.Field("pins", "%v: %v", s.pinName(n), err)
		}
	}
	return nil
}

func (p Pin) changed(given api.Opt[api.PinChange]) (Pin, error) {
	if given.Null {
		return Default().Pins[0], nil
	}
	change, level := given.Value, p.Level()
	set(&p.Name, change.Name)
	set(&p.Class, change.Class)
	if change.Restore.Given {
		p.StaysOff = !change.Restore.Null && !change.Restore.Value
	}
	err := cmp.Or(
		choose(&p.Role, "role", change.Role, roles),
		choose(&level, "active", change.Active, levels),
		setTime(&p.Length, "ms", change.MS, time.Millisecond, 1, maxPulse),
		setTime(&p.Debounce, "debounce_ms", change.DebounceMS, time.Millisecond, 0, maxDebounce),
	)
	p.ActiveLow = level == api.ActiveLow

	// What suited the old role goes quietly, but what is asked for in the same breath is refused.
	if p.Role == api.RoleOpener && p.Length > MaxOpenerPress {
		if p.Length = 0; change.MS.Given {
			err = cmp.Or(err, apierr.Plainly(apierr.Field("ms", "an opener is a button, pressed for at most %d", MaxOpenerPress.Milliseconds()),
				"an opener is a button, pressed for at most %v", MaxOpenerPress))
		}
	}
	if unfit := pinclass.Check(p.Role, p.Class); unfit != nil {
		if p.Class = ""; change.Class.Given {
			err = cmp.Or(err, unfit)
		}
	}
	return p, err
}

func set[T any](value *T, given api.Opt[T]) {
	if given.Given {
		*value = given.Value
	}
}

// choose takes null for the first choice.
func choose(value *string, field string, given api.Opt[string], choices []string) error {
	choice := strings.ToLower(strings.TrimSpace(given.Value))
	switch {
	case !given.Given:
	case given.Null:
		*value = choices[0]
	case slices.Contains(choices, choice):
		*value = choice
	default:
		return apierr.Field(field, "%.20q is not one of %s", given.Value, strings.Join(choices, ", "))
	}
	return nil
}

// setTime takes a number of units, and null for 0.
func setTime(value *time.Duration, field string, given api.Opt[int], unit time.Duration, least int, most time.Duration) error {
	if !given.Given {
		return nil
	}
	if !given.Null && (given.Value < least || given.Value > int(most/unit)) {
		return apierr.Plainly(apierr.Field(field, "give %d to %d", least, most/unit), "give a time from %v to %v", time.Duration(least)*unit, most)
	}
	*value = time.Duration(given.Value) * unit
	return nil
}

func (s *Reader) checkDoor() error {
	lock, contact := s.DoorPin(), s.PinWith(api.RoleContact)
	for n, p := range s.Pins {
		if p.WorksDoor() && n != lock {
			return apierr.Field("pins", "a reader works one door, and both %v and %v are a strike or opener", s.pinName(lock), s.pinName(n))
		}
		if p.Role == api.RoleContact && n != contact {
			return apierr.Field("pins", "a reader watches one door, and both %v and %v are a contact", s.pinName(contact), s.pinName(n))
		}
	}
	if main := s.MainPin(); s.Opens != 0 && main != 0 {
		return apierr.Field("opens", "a reader that works another's door has none of its own, and %v is a %s", s.pinName(main), s.Pins[main].Role)
	}
	return nil
}

func (s *Reader) checkMachine() error {
	n := s.PinWith(api.RoleMachine)
	if n == 0 {
		return nil
	}
	if s.Access != api.AccessGateway {
		return apierr.Field("access", "only the gateway can decide for a machine: %v",
			apierr.Either{Message: "set access to gateway", Text: "let its People list decide"})
	}
	for other, p := range s.Pins {
		if p.SwitchesLoad() && other != n {
			return apierr.Field("pins", "a reader works one machine or one door, and %v is a machine and %v a %s", s.pinName(n), s.pinName(other), p.Role)
		}
	}
	return nil
}

// pinName has the page say OUT1 only of a RedBee, on which that is printed.
func (s *Reader) pinName(n int) apierr.Either {
	name := apierr.Pin(n)
	if s.Added() {
		name.Text = name.Message
	}
	return name
}

// CheckAgainst refuses what is new in the settings and beyond a reader.
func (s *Reader) CheckAgainst(was *Reader, can device.Can, force bool) error {
	if s.Reads != was.Reads && !s.Added() {
		return apierr.Field("reads", "a RedBee reads only EM4100 tags")
	}
	for n, p := range s.Pins {
		switch {
		case p.Role == api.RoleUnused:
		case p.ActiveLow && !p.IsInput() && can.HighOnly:
			return apierr.Field("pins", "the outputs of this reader are low whenever it starts, so %v can't be active low: use its relay's other contact", s.pinName(n))
		case p.Role == was.Pins[n].Role:
		case can == device.Can{}:
			return apierr.With(api.CodeOffline, "the reader has yet to say which pins it has: wait until it answers")
		case p.IsInput() && !can.Inputs.Has(n):
			return apierr.Field("pins", "%v is no input of this reader, whose inputs are %v", s.pinName(n), can.Inputs.List())
		case !p.IsInput() && !can.Outputs.Has(n):
			return apierr.Field("pins", `%v is no output of this reader, whose outputs are %v. With "opens", it can work another reader's door`, s.pinName(n), can.Outputs.List())
		case p.Role == api.RoleMachine && !can.Machine:
			return apierr.Field("pins", "this reader can't tell a tag that was left lying on it from a new swipe, so it can't switch a machine")
		case p.SwitchesLoad() && can.Untimed && !force:
			return apierr.Advise(apierr.With(api.CodeNeedsForce, `this reader doesn't promise to time its outputs, so %v may stay active if the gateway `+
				`or the line fails`, s.pinName(n)), `if you accept that, add "force":true`)
		}
	}
	return nil
}
