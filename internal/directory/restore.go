package directory

import (
	"maps"
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
)

// CarryOver keeps the blocks and bans of the directory that this one, from a backup, replaces.
func (e *Edit) CarryOver(replaced *Snapshot) (carried api.Carried) {
	block := func(key tagKey) {
		if e.blockForGood(key) {
			carried.Blocks++
		}
	}
	replaced.people.Scan(func(key string, p *person) bool {
		if p.banned && e.ban(key, p.name) {
			carried.Bans++
		}
		return true
	})
	replaced.tags.Scan(func(key tagKey, t *tag) bool {
		// The backup may know a banned person's tag as someone else's, or not at all.
		now := e.holderOf(key).person
		if t.blocked || (replaced.owner(t).banned && (now == nil || !now.banned)) {
			block(key)
		}
		return true
	})
	replaced.tombstones.Scan(func(stem tagKey, gone tombstone) bool {
		if gone.blocked && len(replaced.withStem(stem)) == 0 {
			block(stem)
		}
		// A tag that came and went since the backup may still be on a reader, and must not be adopted.
		if tomb, _ := e.tombstones.Get(stem); len(e.withStem(stem)) == 0 {
			tomb.readers = tomb.readers.plus(gone.readers)
			e.putTombstone(stem, tomb)
		}
		return true
	})
	return carried
}

// HasHadPeople reports whether anyone is in the directory, or was removed from it.
func (s *Snapshot) HasHadPeople() bool { return s.people.Len()+s.tombstones.Len() > 0 }

// SettleStored decides on the tags that the readers store, and that the backup doesn't let in there.
// Adoption knows no last day and no schedule, so a tag that had either, or had lost that door, is
// removed instead. It returns the others that the replaced directory knows.
func (e *Edit) SettleStored(replaced *Snapshot, stored map[int][]credential.Credential) (readmitted []api.ReadmittedTag) {
	for _, did := range slices.Sorted(maps.Keys(stored)) {
		for _, number := range stored[did] {
			t, p := replaced.find(number)
			switch {
			case t == nil || !e.doors[did].decided() || !e.Adopts(number, did) || !e.admitsFound(number, did):
			case !p.shutOut() && p.until == 0 && replaced.reach(t, p).has(did) && replaced.anyHour(p, did):
				readmitted = append(readmitted, api.ReadmittedTag{TagNumber: Number(number), DID: did, Person: p.key, PersonName: p.shownName()})
			default:
				tomb, _ := e.tombstones.Get(keyOf(number).stem())
				tomb.readers = tomb.readers.with(did, true)
				e.putTombstone(keyOf(number).stem(), tomb)
			}
		}
	}
	return readmitted
}

// Readmit adopts a tag of the review, unless it has been refused. A person who is made for it gets their name.
func (e *Edit) Readmit(tag api.ReadmittedTag) error {
	number, err := ParseNumber(tag.TagNumber)
	if err != nil || !e.Adopts(number, tag.DID) || !e.admitsFound(number, tag.DID) {
		return err
	}
	known, _ := e.find(number)
	if err := e.admit(known, number, tag.DID); err != nil || known != nil {
		return err
	}
	_, p := e.find(number)
	named := *p
	if named.name, err = CleanText("name", tag.PersonName+" ("+p.name+")"); err == nil { // else it is too long
		e.putPerson(&named)
	}
	return nil
}

// ban reports whether the ban is new. A person whom the directory lacks is added, so that no import lets them in.
func (e *Edit) ban(key, name string) bool {
	p := person{key: key, name: name}
	if known, ok := e.people.Get(key); ok {
		p = *known
	}
	if p.banned {
		return false
	}
	p.banned = true
	e.putPerson(&p)
	return true
}

// blockForGood blocks a tag whether or not the directory has it, and reports whether that is new.
func (e *Edit) blockForGood(key tagKey) bool {
	same := e.matching(key)
	if len(same) == 0 {
		tomb, _ := e.tombstones.Get(key.stem())
		e.putTombstone(key.stem(), tombstone{readers: allReaders, blocked: true})
		return !tomb.blocked
	}
	for _, t := range same {
		blocked := *t
		blocked.blocked = true
		e.putTag(&blocked)
	}
	return slices.ContainsFunc(same, func(t *tag) bool { return !t.blocked })
}

// Accept lets a restored directory write to the readers' lists, and drive its machines. A refused tag is not
// adopted: one that the directory knows keeps the doors that it has there, and any other is blocked.
func (e *Edit) Accept(refused ...api.TagNumber) error {
	for _, number := range refused {
		key, err := parseNumber(number)
		if err != nil {
			return err
		}
		tomb, _ := e.tombstones.Get(key.stem())
		e.putTombstone(key.stem(), tombstone{readers: allReaders, blocked: tomb.blocked || len(e.matching(key)) == 0})
	}
	if len(refused) > 0 {
		e.Summarize("Refused " + english.Plural(len(refused), "tag that was", "tags that were") + " found on readers.")
	}
	e.acceptWiring()
	e.paused = false
	return nil
}
