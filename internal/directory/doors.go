package directory

import (
	"iter"
	"maps"
	"slices"
	"strconv"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/directory/settings"
)

const tableSettings = "settings"

// door is a reader's settings. They are in the snapshot, so that one comparison of two snapshots covers
// a change to them or to people, and readers follow them as they follow tags.
type door struct {
	settings.Reader
}

// decided reports whether the directory's verdict for this reader is what opens a door.
func (d door) decided() bool { return d.Access == api.AccessGateway && d.Opens == 0 }

func (d door) machine() bool      { return d.IsMachine() }
func (d door) storesNoTags() bool { return d.StoresNoTags() }

// unlockedOn returns the schedule that holds the door unlocked, if any.
func (d door) unlockedOn() string {
	if d.PinWith(api.RoleStrike) == 0 {
		return ""
	}
	return d.UnlockSchedule
}

// Settings returns a reader's settings, and whether anyone has given it some.
func (s *Snapshot) Settings(did int) (settings.Reader, bool) {
	if d, ok := s.doors[did]; ok {
		return d.Reader, true
	}
	return settings.Default(), false
}

// Readers yields each reader that has settings, with its address, by rising id.
func (s *Snapshot) Readers() iter.Seq2[int, device.Address] {
	return func(yield func(int, device.Address) bool) {
		for _, did := range slices.Sorted(maps.Keys(s.doors)) {
			if !yield(did, s.doors[did].Address) {
				return
			}
		}
	}
}

// Opens returns the reader whose door this one works, or 0.
func (s *Snapshot) Opens(did int) int { return s.doors[did].Opens }

// DoorName returns a reader's name as users know it.
func (s *Snapshot) DoorName(did int) string {
	if name := s.doors[did].Name; name != "" {
		return name
	}
	return "Reader " + strconv.Itoa(did)
}

// HasRole reports whether a pin of a reader has a role.
func (s *Snapshot) HasRole(did int, role string) bool {
	d := s.doors[did]
	return d.PinWith(role) != 0
}

// newcomers returns the readers of a new person who is given neither readers nor groups.
func (s *Snapshot) newcomers() (set readerSet) {
	for did, d := range s.doors {
		set = set.with(did, d.decided() && !d.Restricted && !d.machine())
	}
	return set
}

// SetDoor replaces a reader's settings, and checks nothing. Configure is for what users ask.
func (e *Edit) SetDoor(did int, to settings.Reader) {
	e.ownDoors()[did] = door{to}
	e.newcomers = e.Snapshot.newcomers()
}

// RemoveDoor drops a forgotten reader's settings. People keep it, for a reader that takes its place.
func (e *Edit) RemoveDoor(did int) {
	delete(e.ownDoors(), did)
	e.redirect(did, 0)
	e.newcomers = e.Snapshot.newcomers()
}

// moveDoor gives a reader's settings another id.
func (e *Edit) moveDoor(from, to int) {
	if moved, ok := e.doors[from]; ok {
		e.SetDoor(to, moved.Reader)
		e.redirect(from, to)
		e.RemoveDoor(from)
	}
}

// redirect has the readers that work one door work another, or none. The doors must be the edit's own.
func (e *Edit) redirect(from, to int) {
	for did, d := range e.doors {
		if d.Opens == from {
			d.Opens = to
			e.doors[did] = d
		}
	}
}

// ownDoors returns the doors as a map that the snapshot before doesn't share.
func (e *Edit) ownDoors() map[int]door {
	if !e.touchedDoors {
		e.doors, e.touchedDoors = maps.Clone(e.doors), true
	}
	return e.doors
}

// ChangesUnlocking reports whether the edit changes a schedule that holds a door unlocked.
func (e *Edit) ChangesUnlocking() bool {
	for _, d := range e.doors {
		if e.touchedSchedules[d.UnlockSchedule] {
			return true
		}
	}
	return false
}

// changedDoors returns the readers whose settings the edit has changed, made or dropped.
func (e *Edit) changedDoors() (dids []int) {
	for did := 1; e.touchedDoors && did <= MaxReaderID; did++ {
		if e.doors[did] != e.old.doors[did] {
			dids = append(dids, did)
		}
	}
	return dids
}

func (e *Edit) loadDoor(key string, stored settings.Stored) error {
	did, _ := strconv.Atoi(key) // what is no number is no id
	if _, err := parseReaders("did", []int{did}); err != nil {
		return err
	}
	loaded, err := stored.Load()
	e.ownDoors()[did] = door{loaded}
	return err
}
