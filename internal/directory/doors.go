package directory

import (
	"cmp"
	"maps"
	"reflect"
	"strconv"

	"github.com/redbee-rfid/redbee/api"
)

// door is a reader's settings, as far as the directory needs them. The reader stores them itself;
// they are here so that one comparison of two snapshots covers a change to either.
type door struct {
	api.ReaderSettings
}

// decided reports whether the directory's verdict is what opens the door.
func (d door) decided() bool { return d.Access == api.AccessGateway }

func (d door) hasRole(role string) bool {
	for _, pin := range d.Pins {
		if pin.Role == role {
			return true
		}
	}
	return false
}

func (d door) machine() bool { return d.hasRole(api.RoleMachine) }

// unlockedOn returns the schedule that holds the door unlocked, if any.
func (d door) unlockedOn() string {
	if !d.hasRole(api.RoleStrike) {
		return ""
	}
	return d.UnlockSchedule
}

func (d door) equal(other door) bool { return reflect.DeepEqual(d, other) }

// DoorName returns a reader's name as users know it.
func (s *Snapshot) DoorName(did int) string {
	return cmp.Or(s.doors[did].Name, "Reader "+strconv.Itoa(did))
}

// HasRole reports whether a pin of a reader has a role.
func (s *Snapshot) HasRole(did int, role string) bool { return s.doors[did].hasRole(role) }

// newcomers returns the readers of a new person who is given neither readers nor groups.
func (s *Snapshot) newcomers() (set readerSet) {
	for did, d := range s.doors {
		set = set.with(did, d.decided() && !d.Restricted && !d.machine())
	}
	return set
}

// SetDoor follows a change to a reader's settings.
func (e *Edit) SetDoor(did int, settings api.ReaderSettings) {
	e.ownDoors()[did] = door{settings}
	e.newcomers = e.Snapshot.newcomers()
}

// RemoveDoor follows a reader that is forgotten. People keep it, for a reader that takes its place.
func (e *Edit) RemoveDoor(did int) {
	delete(e.ownDoors(), did)
	e.newcomers = e.Snapshot.newcomers()
}

// ownDoors returns the doors as a map that the snapshot before doesn't share.
func (e *Edit) ownDoors() map[int]door {
	e.doors = maps.Clone(e.doors)
	return e.doors
}

func sameDoors(a, b *Snapshot) bool { return maps.EqualFunc(a.doors, b.doors, door.equal) }

// ChangesUnlocking reports whether the edit changes a schedule that holds a door unlocked.
func (e *Edit) ChangesUnlocking() bool {
	for _, d := range e.doors {
		if e.touchedSchedules[d.UnlockSchedule] {
			return true
		}
	}
	return false
}

// WithDoors returns a loaded snapshot with the settings that the readers were restored with.
func (s *Snapshot) WithDoors(doors map[int]api.ReaderSettings) *Snapshot {
	e := s.Edit()
	for did, settings := range doors {
		e.SetDoor(did, settings)
	}
	return e.Snapshot
}
