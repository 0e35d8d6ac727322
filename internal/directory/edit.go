package directory

import (
	"slices"
	"sync"

	"github.com/tidwall/btree"
)

// Edit is the next snapshot in the making. If one of its methods fails, drop it: nothing has changed.
type Edit struct {
	*Snapshot
	old  *Snapshot
	pace *pace // of a dry run
	// newcomers are the readers of a new person who is given neither readers nor groups.
	newcomers readerSet
	loading   bool // stored records
	renaming  bool // readers change ids, and no tag loses one
	fetched   bool // it is the member list's, and no keeper's

	nameHint btree.PathHint

	notes   []string // for the caller
	summary string   // for the audit
	atDoor  int      // where the change was made, if at a reader
	along   []Record // not the directory's own

	touchedPeople, touchedGroups, touchedSchedules map[string]bool
	touchedDeparted                                map[string]bool
	touchedDoors                                   bool
	touchedTags                                    map[tagKey]bool
	touchedTombs                                   map[tagKey]bool
}

// copying lets several edits start from one snapshot: a tree's Copy writes to the tree.
var copying sync.Mutex

// Edit starts an edit.
func (s *Snapshot) Edit() *Edit {
	copying.Lock()
	defer copying.Unlock()
	return &Edit{
		Snapshot: &Snapshot{
			people: s.people.Copy(), byName: s.byName.Copy(), tags: s.tags.Copy(),
			groups: s.groups.Copy(), schedules: s.schedules.Copy(), tombstones: s.tombstones.Copy(), doors: s.doors, paused: s.paused,
			endings: s.endings.Copy(), departed: s.departed.Copy(), mistyped: s.mistyped,
			revision: s.revision, amended: s.amended, cache: s.cache.next(),
		},
		old: s, newcomers: s.newcomers(),
		touchedPeople: map[string]bool{}, touchedGroups: map[string]bool{}, touchedSchedules: map[string]bool{},
		touchedTags: map[tagKey]bool{}, touchedTombs: map[tagKey]bool{}, touchedDeparted: map[string]bool{},
	}
}

// Commit returns the new snapshot, and the records that turn the old one into it.
func (e *Edit) Commit() (*Snapshot, []Record) {
	e.finish()
	return e.Snapshot, e.records()
}

func (e *Edit) finish() {
	if !e.renaming && !e.fetched {
		e.markHandEdits()
	}
	e.forgetReissuedTags()
	ch := e.change().withMembers()
	if !e.renaming {
		e.leaveTombstones(ch)
	}
	e.updateCache(ch)
}

// leaveTombstones leaves a tombstone wherever a tag has lost a reader.
func (e *Edit) leaveTombstones(ch change) {
	for p := range ch.changedPeople {
		if p == nil {
			continue
		}
		for _, key := range p.tags {
			was, _ := e.old.tags.Get(key)
			e.leaveTombstone(was)
		}
	}
}

func (e *Edit) leaveTombstone(was *tag) {
	tomb, _ := e.tombstones.Get(was.key.stem())
	if now := e.successor(was); now == nil {
		tomb = tombstone{readers: allReaders, blocked: tomb.blocked || was.blocked || e.old.owner(was).banned}
	} else {
		tomb.readers = tomb.readers.plus(e.old.reach(was, e.old.owner(was)).minus(e.reach(now, e.owner(now))))
	}
	e.putTombstone(was.key.stem(), tomb)
}

// successor returns a tag's record after the edit, which may have learned its first byte.
func (e *Edit) successor(was *tag) *tag {
	now, ok := e.tags.Get(was.key)
	if same := e.withStem(was.key.stem()); !ok && !was.key.whole() && len(same) > 0 {
		return same[0]
	}
	return now
}

func (e *Edit) putTombstone(stem tagKey, tomb tombstone) {
	if old, _ := e.tombstones.Get(stem); old == tomb {
		return
	}
	e.indexEnding(stem)
	e.tombstones.Set(stem, tomb)
	e.touchedTombs[stem] = true
	if e.tombstones.Len() > maxTombs {
		e.dropTombstone()
	}
}

// dropTombstone makes room. It spares the blocks, which are for good.
func (e *Edit) dropTombstone() {
	var dropped tagKey
	e.tombstones.Scan(func(stem tagKey, tomb tombstone) bool {
		dropped = stem
		return tomb.blocked
	})
	e.tombstones.Delete(dropped)
	e.touchedTombs[dropped] = true
}

func (e *Edit) putPerson(p *person) {
	p.groupBits, e.touchedPeople[p.key] = bitsOf(p.groups...), true
	if e.loading { // they come in the order of their keys, and each once
		e.people.Load(p.key, p)
		e.byName.SetHint(p, &e.nameHint)
		return
	}
	e.unindex(p.key)
	e.people.Set(p.key, p)
	e.byName.Set(p)
}

func (e *Edit) unindex(key string) {
	if old, ok := e.people.Get(key); ok {
		e.byName.Delete(old)
	}
}

func (e *Edit) deletePerson(p *person) {
	for _, key := range p.tags {
		e.deleteTag(key)
	}
	e.unindex(p.key)
	e.people.Delete(p.key)
	e.touchedPeople[p.key] = true
}

func (e *Edit) putTag(t *tag) {
	if old, ok := e.tags.Get(t.key); !ok || old.person != t.person {
		e.deleteTag(t.key)
		e.indexEnding(t.key)
		owner := *e.owner(t)
		at, _ := slices.BinarySearch(owner.tags, t.key)
		owner.tags = slices.Insert(slices.Clip(owner.tags), at, t.key)
		e.putPerson(&owner)
	}
	e.tags.Set(t.key, t)
	e.touchedTags[t.key] = true
}

func (e *Edit) deleteTag(key tagKey) {
	t, ok := e.tags.Get(key)
	if !ok {
		return
	}
	owner := *e.owner(t)
	owner.tags = slices.DeleteFunc(slices.Clone(owner.tags), func(other tagKey) bool { return other == key })
	e.putPerson(&owner)
	e.tags.Delete(key)
	e.touchedTags[key] = true
}
