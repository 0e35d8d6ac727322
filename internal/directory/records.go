package directory

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
)

// Record is a stored part of the directory: JSON, or nil if it is gone. Its form is a part of the
// database's format.
type Record struct {
	Table string
	Key   string
	Value []byte
}

// The tables, in the order in which they refer to each other.
const (
	tableSchedules  = "schedules"
	tableGroups     = "groups"
	tablePeople     = "people"
	tableTags       = "tags"
	tableTombstones = "tombstones"
	tableMeta       = "meta"
	keyRestored     = "restored"
)

type storedTag struct {
	UID     string `json:"uid,omitempty"`
	Card    string `json:"card"`
	Person  string `json:"person"`
	Label   string `json:"label,omitempty"`
	Blocked bool   `json:"blocked,omitempty"`
	Barred  []int  `json:"barred,omitempty"`
}

type storedTombstone struct {
	Everywhere bool  `json:"everywhere,omitempty"`
	Readers    []int `json:"readers,omitempty"`
	Blocked    bool  `json:"blocked,omitempty"`
}

func (e *Edit) records() (records []Record) {
	add := func(table, key string, exists bool, value func() any) {
		record := Record{Table: table, Key: key}
		if exists {
			record.Value, _ = json.Marshal(value()) // plain structs always encode
		}
		records = append(records, record)
	}
	for name := range e.touchedSchedules {
		s, ok := e.schedules.Get(name)
		add(tableSchedules, name, ok, func() any { return s.show() })
	}
	for name := range e.touchedGroups {
		g, ok := e.groups.Get(name)
		add(tableGroups, name, ok, func() any { return g.show() })
	}
	for _, key := range slices.Sorted(maps.Keys(e.touchedPeople)) {
		p, ok := e.people.Get(key)
		if was, had := e.old.people.Get(key); !ok || !had || len(personDifferences(was, p)) > 0 {
			add(tablePeople, key, ok, func() any { return p.show() })
		}
	}
	for _, key := range slices.Sorted(maps.Keys(e.touchedTags)) {
		t, ok := e.tags.Get(key)
		if was, had := e.old.tags.Get(key); !ok || !had || len(tagDifferences(was, t)) > 0 {
			number := key.number()
			add(tableTags, strings.TrimSpace(number.Card+" "+number.UID), ok, func() any {
				return storedTag{number.UID, number.Card, t.person, t.label, t.blocked, t.barredAt().ids()}
			})
		}
	}
	for card := range e.touchedTombs {
		tomb, ok := e.tombstones.Get(card)
		add(tableTombstones, cardKey(card).number().Card, ok, func() any { return tomb.stored() })
	}
	if e.old.paused && !e.paused {
		add(tableMeta, keyRestored, false, nil)
	}
	return records
}

func (t tombstone) stored() storedTombstone {
	if t.readers == allReaders {
		return storedTombstone{Everywhere: true, Blocked: t.blocked}
	}
	return storedTombstone{Readers: t.readers.ids(), Blocked: t.blocked}
}

// Load builds a snapshot from stored records. each calls its argument for every record of a table.
func Load(each func(table string, record func(key string, value []byte) error) error) (*Snapshot, error) {
	e := Empty().Edit(nil)
	for _, table := range []struct {
		name string
		load func(key string, value []byte) error
	}{
		{tableSchedules, decoded(func(_ string, c api.ScheduleChange) error { return only(e.AddSchedule(c)) })},
		{tableGroups, decoded(func(_ string, c api.GroupChange) error { return only(e.AddGroup(c)) })},
		{tablePeople, decoded(e.loadPerson)},
		{tableTags, decoded(e.loadTag)},
		{tableTombstones, decoded(e.loadTombstone)},
		{tableMeta, func(key string, _ []byte) error { e.paused = e.paused || key == keyRestored; return nil }},
	} {
		if err := each(table.name, table.load); err != nil {
			return nil, fmt.Errorf("the table %s: %w", table.name, err)
		}
	}
	return e.Snapshot, nil
}

func decoded[T any](load func(key string, record T) error) func(string, []byte) error {
	return func(key string, value []byte) error {
		var record T
		if err := json.Unmarshal(value, &record); err != nil {
			return err
		}
		return load(key, record)
	}
}

func only[T any](_ T, err error) error { return err }

func (e *Edit) loadPerson(_ string, stored api.Person) error {
	defer clear(e.touchedPeople)
	return only(e.changePerson(person{key: stored.Person}, api.PersonChange{
		Name: api.Some(stored.Name), Readers: api.Some(stored.Readers), Groups: api.Some(stored.Groups),
		From: api.Some(stored.From), Until: api.Some(stored.Until), Enabled: api.Some(stored.Enabled), Priority: api.Some(stored.Priority),
	}))
}

func (e *Edit) loadTag(_ string, stored storedTag) error {
	key, err := parseNumber(api.TagNumber{UID: stored.UID, Card: stored.Card})
	if err != nil {
		return err
	}
	p, err := e.personNamed(stored.Person)
	if err != nil {
		return err
	}
	barred, err := parseReaders("barred", stored.Barred)
	t := &tag{key: key, person: p.key, label: stored.Label, blocked: stored.Blocked}
	t.setBarred(barred)
	// No one else has this snapshot yet, so the person can be changed in place.
	at, _ := slices.BinarySearch(p.tags, key)
	p.tags = slices.Insert(p.tags, at, key)
	e.tags.Load(key, t)
	return err
}

func (e *Edit) loadTombstone(key string, stored storedTombstone) error {
	card, err := bpan.ParseCard(key)
	if err != nil {
		return err
	}
	tomb := tombstone{readers: allReaders, blocked: stored.Blocked}
	if !stored.Everywhere {
		tomb.readers, err = parseReaders("readers", stored.Readers)
	}
	e.tombstones.Load(card, tomb)
	return err
}
