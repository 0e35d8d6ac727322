package directory

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/tidwall/btree"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
)

const (
	batchSize    = 128
	batchesAhead = 8
)

// Stored calls record for every record of a table, and lets it keep the value.
type Stored func(table string, record func(key string, value []byte) error) error

// Load builds a snapshot from stored records.
func Load(each Stored) (*Snapshot, error) {
	e := Empty().Edit()
	e.loading = true
	for _, table := range []struct {
		name string
		load func(each Stored, table string) error
	}{
		{tableSchedules, decoded(func(_ string, c api.ScheduleChange) error { return only(e.AddSchedule(c)) })},
		{tableSettings, decoded(e.loadDoor)},
		{tableGroups, decoded(func(_ string, c api.GroupChange) error { return only(e.AddGroup(c)) })},
		{tablePeople, decoded(e.loadPerson)},
		{tableTags, decoded(e.loadTag)},
		{tableTombstones, decoded(e.loadTombstone)},
		{tableDeparted, decoded(func(key string, holders []departure) error { e.departed.Load(key, holders); return nil })},
		{tableMeta, e.loadMeta},
		{tableRevision, decoded(func(_, revision string) error { e.revision = revision; return nil })},
	} {
		if err := table.load(each, table.name); err != nil {
			return nil, fmt.Errorf("the table %s: %w", table.name, err)
		}
	}
	e.indexEndings()
	e.people, e.tags, e.tombstones = compacted(e.people), compacted(e.tags), compacted(e.tombstones)
	return e.Snapshot, nil
}

// compacted halves the memory of a tree that was filled in order. Each of its nodes has kept the array
// that it had before it split, and a copy for writing takes only what it needs.
func compacted[K cmp.Ordered, V any](tree *btree.Map[K, V]) *btree.Map[K, V] {
	tree = tree.Copy()
	tree.ScanMut(func(K, V) bool { return true })
	return tree
}

// batch is records on their way from the store into the snapshot.
type batch[T any] struct {
	keys    []string
	values  [][]byte
	records []T
	decoded chan error
}

func (b *batch[T]) decode() {
	b.records = make([]T, len(b.values))
	var err error
	for i := 0; err == nil && i < len(b.values); i++ {
		err = json.Unmarshal(b.values[i], &b.records[i])
	}
	b.decoded <- err
}

// decoded reads, decodes and loads side by side, since no door is served until all is done.
func decoded[T any](load func(key string, record T) error) func(Stored, string) error {
	return func(each Stored, table string) (err error) {
		batches := make(chan *batch[T], batchesAhead)
		var readErr error
		go func() {
			defer close(batches)
			readErr = readBatches(each, table, batches)
		}()
		for b := range batches {
			err = cmp.Or(err, <-b.decoded)
			for i := 0; err == nil && i < len(b.records); i++ {
				err = load(b.keys[i], b.records[i])
			}
		}
		return cmp.Or(readErr, err)
	}
}

func readBatches[T any](each Stored, table string, batches chan<- *batch[T]) error {
	var keys []string
	var values [][]byte
	pass := func() {
		b := &batch[T]{keys: keys, values: values, decoded: make(chan error, 1)}
		go b.decode()
		batches <- b
		keys, values = make([]string, 0, batchSize), make([][]byte, 0, batchSize)
	}
	defer pass()
	return each(table, func(key string, value []byte) error {
		if keys, values = append(keys, key), append(values, value); len(keys) == batchSize {
			pass()
		}
		return nil
	})
}

func only[T any](_ T, err error) error { return err }

func (e *Edit) loadMeta(each Stored, table string) error {
	return each(table, func(key string, _ []byte) error {
		e.paused = e.paused || key == keyRestored
		return nil
	})
}

func (e *Edit) loadPerson(_ string, stored storedPerson) error {
	defer clear(e.touchedPeople)
	p := person{key: stored.Person}
	p.setHandEdits(handEdits{setOf(stored.ReadersByHand), stored.ListName})
	return only(e.changePerson(p, api.PersonChange{
		Name: api.Some(stored.Name), Readers: api.Some(stored.Readers), Groups: api.Some(stored.Groups),
		From: api.Some(stored.From), Until: api.Some(stored.Until), Enabled: api.Some(stored.Enabled), Priority: api.Some(stored.Priority),
		Banned: api.Some(stored.Banned), FromTime: api.Some(stored.FromTime), UntilTime: api.Some(stored.UntilTime), Source: api.Some(stored.Source),
	}))
}

func (e *Edit) loadTag(_ string, stored storedTag) error {
	key, err := parseNumber(api.TagNumber{UID: stored.UID, Card: stored.Card, Credential: stored.Credential})
	if err != nil {
		return err
	}
	p, err := e.personNamed(stored.Person)
	if err != nil {
		return err
	}
	barred, err := parseReaders("barred", stored.Barred)
	t := &tag{key: key, person: p.key, label: stored.Label, blocked: stored.Blocked, atDesk: stored.AtDesk}
	t.setBarred(barred)
	// No one else has this snapshot yet, so the person can be changed in place.
	at, _ := slices.BinarySearch(p.tags, key)
	p.tags = slices.Insert(p.tags, at, key)
	e.tags.Load(key, t)
	return err
}

func (e *Edit) loadTombstone(key string, stored storedTombstone) error {
	parse := credential.ParseCard
	if credential.HasPrefix(key) {
		parse = credential.Parse
	}
	stem, err := parse(key)
	if err != nil {
		return err
	}
	tomb := tombstone{readers: allReaders, blocked: stored.Blocked}
	if !stored.Everywhere {
		tomb.readers, err = parseReaders("readers", stored.Readers)
	}
	e.tombstones.Load(keyOf(stem), tomb)
	return err
}
