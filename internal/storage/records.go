package storage

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
)

// Table is a set of records: JSON values under text keys.
type Table string

// The tables of records.
const (
	Readers    Table = "readers"
	People     Table = "people"
	Tags       Table = "tags"
	Groups     Table = "groups"
	Schedules  Table = "schedules"
	Tombstones Table = "tombstones"
	Meta       Table = "meta"
	Accounts   Table = "accounts"
	Logins     Table = "logins" // the browsers' sessions
	Revision   Table = "revision"
	Audit      Table = "audit"
	Alarms     Table = "alarms"
	Settings   Table = "settings" // a reader's settings, under its id
	Keys       Table = "keys"     // devices' secret keys
	Departed   Table = "departed" // what keepers gave to people who have left the member list
)

// tablesAdded[n] are the tables that format n+1 added.
var tablesAdded = [][]Table{
	{Readers, People, Tags, Groups, Schedules, Tombstones, Meta},
	{Accounts, Logins, Revision, Audit, Alarms},
	{
		Settings,
		Keys,
		Departed,
	},
}

var tables = slices.Concat(tablesAdded...)

// in reports whether a file's format has the table. An older file is read as it is while the disk
// can't be written.
func (t Table) in(db *sql.DB) bool {
	since := 1 + slices.IndexFunc(tablesAdded, func(added []Table) bool { return slices.Contains(added, t) })
	var version int
	return since == 1 || db.QueryRow(`PRAGMA user_version`).Scan(&version) != nil || version >= since
}

// source returns the table that holds t's records in a file, if any does.
func (t Table) source(db *sql.DB) (source Table, found bool) {
	if t.in(db) {
		return t, true
	}
	return Readers, t == Settings // before format 3, a reader's record held its settings too
}

// KeyDirectory is the key in Revision of the directory's revision.
const KeyDirectory = "directory"

// ScenePrefix and a reader's id are the key in Meta of how things stand at that reader.
const ScenePrefix = "scene/"

// recordsPerRead is how many records are in memory at once while a table is walked.
const recordsPerRead = 500

// Put sets a record, or deletes it if Value is nil.
type Put struct {
	Table Table
	Key   string
	Value []byte
}

// check keeps any other name out of a statement.
func (t Table) check() error {
	if !slices.Contains(tables, t) {
		return fmt.Errorf("the store has no table %q", t)
	}
	return nil
}

// Get returns a record's value, or nil if there is none.
func (s *Store) Get(table Table, key string) (value []byte, err error) {
	if err := table.check(); err != nil {
		return nil, err
	}
	err = s.read(func(db *sql.DB) (err error) {
		value, err = readRecord(db, table, key)
		return err
	})
	return value, err
}

func readRecord(db *sql.DB, table Table, key string) (value []byte, err error) {
	source, found := table.source(db)
	if !found {
		return nil, nil
	}
	err = db.QueryRow(fmt.Sprintf(`SELECT value FROM %q WHERE key = ?`, source), key).Scan(&value)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	}
	return value, err
}

// Each calls fn with every record in the order of their keys, until fn fails. fn may keep the
// value and may use the store. A record that is written meanwhile may or may not be seen.
func (s *Store) Each(table Table, fn func(key string, value []byte) error) error {
	if err := table.check(); err != nil {
		return err
	}
	for after := (*string)(nil); ; {
		var records []Put
		err := s.read(func(db *sql.DB) (err error) {
			records, err = readRecords(db, table, after)
			return err
		})
		if err != nil || len(records) == 0 {
			return err
		}
		for _, r := range records {
			if err := fn(r.Key, r.Value); err != nil {
				return err
			}
		}
		after = &records[len(records)-1].Key
	}
}

// readRecords returns the records that follow a key, or the first ones.
func readRecords(db *sql.DB, table Table, after *string) (records []Put, err error) {
	source, found := table.source(db)
	if !found {
		return nil, nil
	}
	where, args := "", []any(nil)
	if after != nil {
		where, args = "WHERE key > ?", []any{*after}
	}
	query := fmt.Sprintf(`SELECT key, value FROM %q %s ORDER BY key LIMIT %d`, source, where, recordsPerRead)
	records, r := make([]Put, 0, recordsPerRead), Put{Table: table}
	err = eachRow(context.Background(), db, query, args, func(rows *sql.Rows) error {
		if err := rows.Scan(&r.Key, &r.Value); err != nil {
			return err
		}
		if after != nil && r.Key <= *after { // the walk might never end
			return fmt.Errorf("%w: the keys of %s are out of order", errDamaged, table)
		}
		records = append(records, r)
		after = &records[len(records)-1].Key
		return nil
	})
	return records, err
}
