package directory

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/directory/settings"
)

// firstAddedID is where the ids of added readers begin, clear of the low ones that RedBees are given.
const firstAddedID = 100

const noteLow24 = "A reader that sends 26 bits gives only the end of a fob's number, so a stranger's fob may pass for a member's: " +
	"among 10,000 tags, one in 1,700 does. If it can send 34 bits, set it to that."

// Configure changes the settings of a reader that can do this much, and returns them.
func (e *Edit) Configure(change api.ReaderChange, can device.Can) (settings.Reader, error) {
	was, _ := e.Settings(change.DID)
	if err := cleanNames(&change); err != nil {
		return was, err
	}
	next, err := was.Changed(change)
	if err != nil {
		return was, err
	}
	err = cmp.Or(
		next.CheckAgainst(&was, can, change.Force),
		e.checkUnlockSchedule(&was, &next, change),
		e.checkOpens(change.DID, &was, &next),
		checkMachinePin(&was, &next, change.Force),
	)
	if err != nil {
		return next, err
	}
	if next.Reads != was.Reads && next.Reads == credential.ReadsEM4100 && can.Swipes == credential.Bits {
		e.notes = append(e.notes, noteLow24)
	}
	e.SetDoor(change.DID, next)
	e.noteNamesake(change.DID)
	return next, nil
}

// noteNamesake says so if a reader has just been given the name of another.
func (e *Edit) noteNamesake(did int) {
	name := e.DoorName(did)
	if name == e.old.DoorName(did) {
		return
	}
	for _, other := range slices.Sorted(maps.Keys(e.doors)) {
		if other != did && strings.EqualFold(e.DoorName(other), name) {
			e.notes = append(e.notes, fmt.Sprintf("Reader %d is called %s too, so lists and alarms can't tell the two apart. Rename one.", other, e.DoorName(other)))
			return
		}
	}
}

func cleanNames(change *api.ReaderChange) (err error) {
	if change.Name.Value, err = CleanText("name", change.Name.Value); err != nil {
		return err
	}
	change.Pins.Value = maps.Clone(change.Pins.Value)
	for key, pin := range change.Pins.Value {
		if pin.Value.Name.Value, err = CleanText("name", pin.Value.Name.Value); err != nil {
			return apierr.Field("pins", "pin %.10s: %v", key, err)
		}
		change.Pins.Value[key] = pin
	}
	return nil
}

// checkUnlockSchedule also drops a schedule whose strike has gone. Kept out of sight, it would unlock the
// door when a strike returns.
func (e *Edit) checkUnlockSchedule(was, next *settings.Reader, change api.ReaderChange) (err error) {
	hasStrike := next.PinWith(api.RoleStrike) != 0
	if change.UnlockSchedule.Value == "" {
		if !hasStrike || was.PinWith(api.RoleStrike) == 0 {
			next.UnlockSchedule = ""
		}
		return nil
	}
	if next.UnlockSchedule, err = e.ScheduleName(next.UnlockSchedule); err == nil && !hasStrike {
		err = apierr.Field("unlock_schedule", "it holds a strike, and no pin of %s has that role", e.DoorName(change.DID))
	}
	return err
}

func checkMachinePin(was, next *settings.Reader, force bool) error {
	n := was.PinWith(api.RoleMachine)
	if n == 0 || force || (next.Pins[n].Role == api.RoleMachine && next.Pins[n].ActiveLow == was.Pins[n].ActiveLow) {
		return nil
	}
	return apierr.With(api.CodeNeedsForce, `%v switches a machine, and another role or level could switch it on: `+
		`cut the machine's power%v`, apierr.Pin(n), apierr.Either{Message: `, and then add "force":true`, Text: " first"})
}

// checkOpens keeps each reader that works another's door one step from a door that the gateway decides.
func (e *Edit) checkOpens(did int, was, next *settings.Reader) error {
	if to := next.Opens; to != 0 && to != was.Opens {
		target, _ := e.Settings(to)
		switch {
		case to == did:
			return apierr.Field("opens", "give the id of another reader: a reader works its own door without this")
		case target.Opens != 0:
			return apierr.Field("opens", "%s works the door of %s itself: name that one", e.DoorName(to), e.DoorName(target.Opens))
		case target.DoorPin() == 0 || target.Access != api.AccessGateway:
			return apierr.Field("opens", "%s must be a door, with a strike or opener, for which the gateway decides", e.DoorName(to))
		}
	}
	// A replaced reader has no pins until they are set again.
	staysDoor := next.Access == api.AccessGateway && next.Opens == 0 && !next.IsMachine() && (next.DoorPin() != 0 || was.DoorPin() == 0)
	for _, other := range slices.Sorted(maps.Keys(e.doors)) {
		if e.doors[other].Opens == did && !staysDoor {
			return apierr.Invalid("%s works the door of %s, which must therefore stay a door for which the gateway decides: change that reader first",
				e.DoorName(other), e.DoorName(did))
		}
	}
	return nil
}

// AddReader gives an id to the reader at an address. If another reader had that id, its name, its
// people and its rules stay, but nothing is known of what is wired to the new one.
func (e *Edit) AddReader(did int, name string, address device.Address) error {
	next, _ := e.Settings(did)
	name, err := CleanText("name", name)
	if err != nil {
		return err
	}
	next.Name, next.Address = cmp.Or(name, next.Name), address
	next.Restricted = next.Restricted || next.IsMachine()
	next.Pins, next.Reads, next.UnlockSchedule, next.Wired = settings.Default().Pins, settings.Default().Reads, "", true
	e.SetDoor(did, next)
	e.noteNamesake(did)
	return nil
}

// FreeID returns the lowest id for an added reader that no settings, person or group name, and that is not taken otherwise.
func (s *Snapshot) FreeID(taken func(did int) bool) (did int, ok bool) {
	var named readerSet
	s.people.Scan(func(_ string, p *person) bool {
		named = named.plus(p.readers)
		return true
	})
	for _, g := range s.groups.Values() {
		for _, grant := range g.grants {
			named = named.plus(grant.readers)
		}
	}
	for did := firstAddedID; did <= MaxReaderID; did++ {
		if _, has := s.doors[did]; !has && !named.has(did) && !taken(did) {
			return did, true
		}
	}
	return 0, false
}
