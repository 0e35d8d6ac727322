package directory

import (
	"slices"

	"github.com/redbee-rfid/redbee/api"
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

// Accept lets a restored directory write to the readers' lists. A refused tag is not adopted: one that
// the directory knows keeps the doors that it has there, and any other is blocked.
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
		e.Summarize("Refused " + count(len(refused), "tag that was", "tags that were") + " found on readers.")
	}
	e.paused = false
	return nil
}
