package directory

import (
	"slices"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/directory/settings"
)

// KeepWiring gives this directory, from a backup, the wiring of the one that it replaces: a restore
// moves no wire. The backup's stands where that has none, and everywhere if takeBackups.
// It returns the readers that a keeper should hear of.
func (e *Edit) KeepWiring(replaced *Snapshot, takeBackups bool) (readers []api.RestoredReader) {
	var kept readerSet
	for did := 1; did <= MaxReaderID; did++ {
		present, isThere := replaced.Settings(did)
		backup, wasThere := e.old.Settings(did)
		if !isThere && !wasThere {
			continue
		}
		kept = kept.with(did, present.HasWiring() && (!takeBackups || present.WiredAs(&backup)))
		if next := restoredSettings(present, backup, kept.has(did)); next != backup || !wasThere {
			e.SetDoor(did, next)
		}
	}
	e.dropMovedDevices(kept)
	for did := range e.Readers() {
		e.mendReferences(did, replaced, kept.has(did))
		if e.doors[did].machine() && !e.old.doors[did].machine() {
			e.gainNoOne(did, replaced)
		}
	}
	for did := range e.Readers() {
		if reader := e.reviewReader(did, replaced, kept.has(did)); reader.Text != "" {
			readers = append(readers, reader)
		}
	}
	return readers
}

// restoredSettings returns a reader's settings after a restore: the backup's, but perhaps for the wiring.
func restoredSettings(present, backup settings.Reader, keepWiring bool) settings.Reader {
	next := backup
	if backup == settings.Default() { // the reader was set up after the backup
		next = present
	}
	wiring := backup
	if keepWiring {
		wiring = present
	}
	next.Pins, next.Wired, next.Opens, next.Reads = wiring.Pins, wiring.Wired, wiring.Opens, wiring.Reads
	// A device that the backup lacks is kept in any case, or no one would look after the tags that it stores.
	if keepWiring || backup == settings.Default() {
		next.Address = present.Address
	}
	if next.HasTagPin() && !backup.HasTagPin() { // the backup's choice was not made for a door
		next.Access = present.Access
	}
	if next.IsMachine() || next.LacksDecider() {
		next.Access = api.AccessGateway
	}
	next.Unaccepted = next.IsMachine() && (!keepWiring || present.Unaccepted)
	return next
}

// dropMovedDevices leaves a device that has had two ids only one: that whose wiring is kept, or else the backup's.
func (e *Edit) dropMovedDevices(kept readerSet) {
	place := func(a device.Address) device.Address { return device.Address{Kind: a.Kind, Port: a.Port, Unit: a.Unit} }
	for did, address := range e.Readers() {
		for other, its := range e.Readers() {
			twice := other != did && address.Kind != "" && place(address) == place(its)
			if twice && !kept.has(did) && (kept.has(other) || its == e.old.doors[other].Address) {
				e.RemoveDoor(did)
			}
		}
	}
}

// mendReferences keeps a reader's settings from naming a schedule or a door that the other database had.
func (e *Edit) mendReferences(did int, replaced *Snapshot, kept bool) {
	s, _ := e.Settings(did)
	if _, known := e.schedules.Get(s.UnlockSchedule); !known {
		s.UnlockSchedule = ""
	}
	if target, _ := e.Settings(s.Opens); s.Opens != 0 && target.Access != api.AccessGateway && kept && replaced.doors[s.Opens].decided() {
		target.Access = api.AccessGateway
		e.SetDoor(s.Opens, target)
	}
	if target := e.doors[s.Opens]; !target.decided() || target.machine() {
		s.Opens = 0
	}
	e.SetDoor(did, s)
}

// gainNoOne takes a reader that has become a machine from all who don't have it now. In the backup it
// was a door or nothing, which says nothing of who was shown how to use it.
func (e *Edit) gainNoOne(did int, replaced *Snapshot) {
	for _, g := range e.groups.Values() {
		if now, ok := replaced.groups.Get(g.name); g.gives(did) && (!ok || !now.gives(did)) {
			e.putGroup(g.without(did))
		}
	}
	has := func(s *Snapshot, t *tag, p *person) bool { return p != nil && s.reach(t, p).has(did) }
	for _, p := range e.people.Values() {
		was, _ := e.old.people.Get(p.key)
		now, _ := replaced.people.Get(p.key)
		// Whoever has it in both keeps it, even if their group doesn't.
		keeps := has(e.old, noTag, was) && now != nil && !now.shutOut() && replaced.anyHour(now, did)
		if own := keeps && (p.readers.has(did) || !has(e.Snapshot, noTag, p)); own != p.readers.has(did) {
			changed := *p
			changed.readers = p.readers.with(did, own)
			e.putPerson(&changed)
		}
	}
	// That leaves those who were in a group that they have left since, and tags that were barred since.
	for _, t := range e.tags.Values() {
		now := replaced.holderOf(t.key)
		if has(e.Snapshot, t, e.owner(t)) && (!has(replaced, now.tag, now.person) || now.person.shutOut()) {
			changed := *t
			changed.setBarred(t.barredAt().with(did, true))
			e.putTag(&changed)
		}
	}
}

func (g *group) gives(did int) bool {
	return slices.ContainsFunc(g.grants, func(one grant) bool { return one.readers.has(did) })
}

func (g *group) without(did int) *group {
	changed := *g
	changed.grants = nil
	for _, one := range g.grants {
		if one.readers = one.readers.with(did, false); !one.readers.empty() {
			changed.grants = append(changed.grants, one)
		}
	}
	return &changed
}

// reviewReader has no Text if the restore leaves the reader as it is, and as the backup has it.
func (e *Edit) reviewReader(did int, replaced *Snapshot, kept bool) api.RestoredReader {
	present, _ := replaced.Settings(did)
	backup, _ := e.old.Settings(did)
	next, _ := e.Settings(did)
	reader := api.RestoredReader{DID: did, Name: e.DoorName(did), BackupWiring: !kept && (next.HasWiring() || present.HasWiring())}
	var sentences []string
	switch {
	case next.Unaccepted:
		sentences = append(sentences, "The wiring of "+reader.Name+" is the backup's. It is a machine, whose relay is left alone until you accept: check it first.")
	case reader.BackupWiring:
		sentences = append(sentences, "The wiring of "+reader.Name+" is the backup's: check it.")
	case kept && !next.WiredAs(&backup):
		sentences = append(sentences, reader.Name+" keeps its wiring, which differs from the backup's.")
	}
	if present.HasWiring() && next.Address != present.Address {
		sentences = append(sentences, "The reader that had this id is no longer looked after, and may still open for the tags that it stores.")
	}
	if present.KeepsList() && !next.KeepsList() && next.HasTagPin() {
		sentences = append(sentences, reader.Name+" keeps the tags that it stores, since the gateway no longer decides there.")
	}
	if next.IsMachine() && !backup.IsMachine() {
		sentences = append(sentences, "It has become a machine, so it gains no one.")
	}
	if changes := sentence(replaced.DoorName(did), replaced.doorFacts(&present), e.doorFacts(&next)); changes != "" {
		sentences = append(sentences, changes)
	}
	reader.Text = strings.Join(sentences, " ")
	return reader
}

// acceptWiring lets the machines whose pins came from the backup be driven.
func (e *Edit) acceptWiring() {
	for did := range e.Readers() {
		if s, _ := e.Settings(did); s.Unaccepted {
			s.Unaccepted = false
			e.SetDoor(did, s)
		}
	}
}
