package directory

import (
	"encoding/json"
	"maps"
	"slices"
	"strconv"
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
	tableSchedules   = "schedules"
	tableGroups      = "groups"
	tablePeople      = "people"
	tableTags        = "tags"
	tableTombstones  = "tombstones"
	tableDeparted    = "departed"
	tableMeta        = "meta"
	tableRevision    = "revision"
	keyRevision      = "directory" // without it, a start makes up a revision
	keyEdited        = "edited"    // the revision as of the last edit, for the daily backup
	keyRestoreReview = "restore_review"
	keyRestored      = "restored"
)

type storedTag struct {
	UID        string `json:"uid,omitempty"`
	Card       string `json:"card,omitempty"`
	Credential string `json:"credential,omitempty"` // in place of those, for another kind
	Person     string `json:"person"`
	Label      string `json:"label,omitempty"`
	Blocked    bool   `json:"blocked,omitempty"`
	Barred     []int  `json:"barred,omitempty"`
	AtDesk     bool   `json:"at_desk,omitempty"`
}

// storedPerson leaves out what is empty, since decoding it is most of a start's time.
type storedPerson struct {
	Person    string   `json:"person"`
	Name      string   `json:"name,omitempty"`
	Readers   []int    `json:"readers,omitempty"`
	Groups    []string `json:"groups,omitempty"`
	From      string   `json:"from,omitempty"`
	FromTime  string   `json:"from_time,omitempty"`
	Until     string   `json:"until,omitempty"`
	UntilTime string   `json:"until_time,omitempty"`
	Enabled   bool     `json:"enabled"`
	Priority  bool     `json:"priority,omitempty"`
	Banned    bool     `json:"banned,omitempty"`
	Source    string   `json:"source,omitempty"`

	ReadersByHand []int  `json:"readers_by_hand,omitempty"`
	ListName      string `json:"list_name,omitempty"`
}

type storedTombstone struct {
	Everywhere bool  `json:"everywhere,omitempty"`
	Readers    []int `json:"readers,omitempty"`
	Blocked    bool  `json:"blocked,omitempty"`
}

func (e *Edit) records() (records []Record) {
	records = slices.Grow(records, len(e.touchedPeople)+len(e.touchedTags)+len(e.touchedTombs)+2) // spares a large import its copies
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
	for _, did := range e.changedDoors() {
		d, ok := e.doors[did]
		add(tableSettings, strconv.Itoa(did), ok, func() any { return d.Store(did) })
	}
	for name := range e.touchedGroups {
		g, ok := e.groups.Get(name)
		add(tableGroups, name, ok, func() any { return g.show() })
	}
	for _, key := range slices.Sorted(maps.Keys(e.touchedPeople)) {
		p, ok := e.people.Get(key)
		if was, had := e.old.people.Get(key); !ok || !had || len(personDifferences(was, p)) > 0 || was.handEdits() != p.handEdits() {
			add(tablePeople, key, ok, func() any { return p.stored() })
		}
	}
	for _, key := range slices.Sorted(maps.Keys(e.touchedTags)) {
		t, ok := e.tags.Get(key)
		if was, had := e.old.tags.Get(key); !ok || !had || len(tagDifferences(was, t)) > 0 || was.atDesk != t.atDesk {
			add(tableTags, key.storedName(), ok, func() any { return t.stored() })
		}
	}
	for stem := range e.touchedTombs {
		tomb, ok := e.tombstones.Get(stem)
		add(tableTombstones, stem.storedName(), ok, func() any { return tomb.stored() })
	}
	for key := range e.touchedDeparted {
		holders, ok := e.departed.Get(key)
		add(tableDeparted, key, ok, func() any { return holders })
	}
	if e.old.paused && !e.paused {
		add(tableMeta, keyRestored, false, nil)
		add(tableMeta, keyRestoreReview, false, nil)
	}
	return append(records, e.along...)
}

func (p *person) stored() storedPerson {
	return storedPerson{
		Person: p.key, Name: p.name, Readers: p.readers.ids(), Groups: p.groups, Enabled: !p.disabled, Priority: p.priority, Banned: p.banned,
		From: p.from.String(), FromTime: optionalTime(p.fromTime), Until: p.until.String(), UntilTime: optionalTime(p.untilTime), Source: p.source,
		ReadersByHand: p.handEdits().readers.ids(), ListName: p.handEdits().listName,
	}
}

func (t *tag) stored() storedTag {
	c := t.key.credential()
	stored := storedTag{UID: c.UIDText(), Card: c.CardText(), Person: t.person, Label: t.label, Blocked: t.blocked, Barred: t.barredAt().ids(), AtDesk: t.atDesk}
	if !t.key.isFob() {
		stored.Credential = c.String()
	}
	return stored
}

func (t tombstone) stored() storedTombstone {
	if t.readers == allReaders {
		return storedTombstone{Everywhere: true, Blocked: t.blocked}
	}
	return storedTombstone{Readers: t.readers.ids(), Blocked: t.blocked}
}
