package directory

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
)

// Amendment is something that happened at a reader, and that the directory follows.
type Amendment struct {
	Kind AmendmentKind
	DID  int
	Tags []credential.Credential
	To   int    // for Renumbered
	By   string // who sent the command behind it, if anyone did
	// Number rises with each amendment of a run. Amended tells from it whether a snapshot has this one.
	Number uint64
	// Along, if set, gives other records that belong in the same transaction. Any goroutine may call it.
	Along func() []Record
}

// AmendmentKind is what happened.
type AmendmentKind int

// The kinds of amendment.
const (
	Swiped     AmendmentKind = iota // teaches a tag its first byte, as Found and Saved do
	Found                           // on the reader's list
	Saved                           // at the reader, on purpose
	Deleted                         // at the reader, on purpose
	Renumbered                      // the reader has a new id
	Forgotten                       // the gateway has dropped the reader
)

const operationSwipe = "swipe"

// Caller returns who the audit says made the amendment.
func (a Amendment) Caller() Caller {
	if a.By != "" && a.Kind != Forgotten {
		return Caller{By: a.By, Operation: "readers/command"}
	}
	operations := []string{Swiped: operationSwipe, Found: "adopt", Saved: "save", Deleted: "delete", Renumbered: "renumber", Forgotten: "readers/forget"}
	return Caller{By: cmp.Or(a.By, api.ByReader), Operation: operations[a.Kind]}
}

// Amended returns the Number of the last amendment that has changed the directory.
func (s *Snapshot) Amended() uint64 { return s.amended }

// Amend follows what happened at a reader. It fails only if the directory is full.
func (e *Edit) Amend(a Amendment) error {
	e.atDoor, e.amended = a.DID, a.Number
	if a.Along != nil {
		e.along = a.Along()
	}
	switch a.Kind {
	case Renumbered:
		e.renumber(a.DID, a.To)
	case Forgotten:
		e.RemoveDoor(a.DID)
	}
	for _, number := range a.Tags {
		t, _ := e.find(number)
		if t != nil && a.Kind != Deleted {
			t = e.learn(t, keyOf(number))
		}
		switch {
		case a.Kind != Deleted && e.doors[a.DID].storesNoTags():
		case a.Kind == Found && e.admitsFound(number, a.DID), a.Kind == Saved && !e.Blocked(number):
			if err := e.admit(t, number, a.DID); err != nil {
				return err
			}
		case a.Kind == Deleted && t != nil:
			e.bar(*t, a.DID)
		}
	}
	return nil
}

// admit lets a tag in at this reader, and at no other.
func (e *Edit) admit(t *tag, number credential.Credential, did int) error {
	if t == nil {
		_, err := e.makeTag(keyOf(number), api.TagChange{PersonChange: api.PersonChange{
			Name:    api.Some(fmt.Sprintf("Tag from reader %d", did)),
			Readers: api.Some([]int{did}),
		}})
		return err
	}
	p, changed := *e.owner(t), *t
	if p.shutOut() {
		return nil
	}
	// Someone whose group has this reader keeps to the group's schedule.
	changed.setBarred(t.barredAt().with(did, false))
	if !e.reach(&changed, &p).has(did) {
		p.readers = p.readers.with(did, true)
		e.putPerson(&p)
	}
	e.putTag(&changed)
	return nil
}

// bar takes this reader from a tag, and nothing from the person's other tags.
func (e *Edit) bar(t tag, did int) {
	p := *e.owner(&t)
	if len(p.tags) == 1 && p.readers.has(did) {
		p.readers = p.readers.with(did, false)
		e.putPerson(&p)
	}
	if e.reach(&t, &p).has(did) {
		t.setBarred(t.barredAt().with(did, true))
		e.putTag(&t)
	}
}

// renumber keeps what is under the new id already: people may have been entered before their reader.
func (e *Edit) renumber(from, to int) {
	e.renaming, e.atDoor = true, to
	e.Summarize(fmt.Sprintf("Gave %s the id %d in place of %d.", e.DoorName(from), to, from))
	e.moveDoor(from, to)
	move := func(set readerSet) readerSet { return set.with(to, set.has(from) || set.has(to)).with(from, false) }
	for _, p := range e.people.Values() {
		if changed := *p; move(p.readers) != p.readers {
			changed.readers = move(p.readers)
			changed.setHandEdits(handEdits{move(p.handEdits().readers), p.handEdits().listName})
			e.putPerson(&changed)
		}
	}
	for _, t := range e.tags.Values() {
		if changed := *t; t.barred != nil {
			changed.setBarred(move(t.barredAt()))
			e.putTag(&changed)
		}
	}
	for _, g := range e.groups.Values() {
		changed := *g
		changed.grants = slices.Clone(g.grants)
		for i, grant := range g.grants {
			changed.grants[i].readers = move(grant.readers)
		}
		e.putGroup(&changed)
	}
	e.renumberDeparted(move)
	e.old.tombstones.Scan(func(stem tagKey, tomb tombstone) bool {
		tomb.readers = tomb.readers.plus(move(tomb.readers))
		e.putTombstone(stem, tomb)
		return true
	})
}
