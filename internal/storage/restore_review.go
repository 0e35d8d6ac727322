package storage

import (
	"database/sql"
	"encoding/json"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

func (r Restorer) carry(restored *sql.DB, path string, review *api.RestoreReview) ([]Put, error) {
	if r.Carry == nil {
		return nil, nil
	}
	var present Database
	if replaced, err := openRecords(path, len(migrations)); err == nil { // else the review says that nothing was carried
		defer replaced.Close()
		present = databaseOf(replaced)
	}
	return r.Carry(present, databaseOf(restored), review)
}

func databaseOf(db *sql.DB) Database {
	origin, _ := readRecord(db, Meta, keyOrigin) // Each fails too then
	return Database{Origin: string(origin), Each: func(table Table, each func(string, []byte) error) error {
		records, err := allRecords(db, table)
		for i := 0; err == nil && i < len(records); i++ {
			err = each(records[i].Key, records[i].Value)
		}
		return err
	}}
}

// reviewBackup says what a file holds.
func reviewBackup(db *sql.DB) (api.RestoreReview, error) {
	var holds api.BackupContents
	err := db.QueryRow(`SELECT (SELECT count(*) FROM people), (SELECT count(*) FROM tags), (SELECT count(*) FROM groups),
		(SELECT count(*) FROM schedules), (SELECT count(*) FROM (SELECT key FROM readers UNION SELECT key FROM settings)),
		events + (SELECT count(*) FROM recent) FROM state`).
		Scan(&holds.People, &holds.Tags, &holds.Groups, &holds.Schedules, &holds.Readers, &holds.Events)
	return api.RestoreReview{Holds: &holds, BackupTime: lastTimeIn(db)}, err
}

// lastTimeIn returns the time of a database's newest event or audit entry, or nil.
func lastTimeIn(db *sql.DB) *api.Time {
	var event int64
	var entry string
	_ = db.QueryRow(`SELECT time, seq FROM `+logIn(db)+` ORDER BY seq DESC LIMIT 1`).Scan(&event, new(int64)) // either may have no row, or no table
	_ = db.QueryRow(`SELECT max(value ->> 'time') FROM audit`).Scan(&entry)
	last, _ := time.Parse(time.RFC3339, entry)
	if event != 0 && time.UnixMilli(event).After(last) {
		last = time.UnixMilli(event)
	}
	if last.IsZero() {
		return nil
	}
	return &api.Time{Time: last}
}

// RestoreReview returns what the last restore said of itself. That of an older release said nothing.
func (s *Store) RestoreReview() (review api.RestoreReview, err error) {
	value, err := s.Get(Meta, keyRestoreReview)
	if err == nil && value != nil {
		err = json.Unmarshal(value, &review)
	}
	return review, err
}

// eraseFromReview takes a person out of the review of a restore that has yet to be accepted.
func (e Erasure) eraseFromReview(tx *sql.Tx) error {
	for _, list := range []string{"$.impact.items", "$.readmitted"} {
		_, err := tx.Exec(`UPDATE meta SET value = json_set(value, ?1, json((SELECT json_group_array(json(item.value))
			FROM json_each(meta.value, ?1) AS item WHERE item.value ->> 'person' <> ?2)))
			WHERE key = ?3 AND json_type(value, ?1) = 'array'`, list, e.Person, keyRestoreReview)
		if err != nil {
			return err
		}
	}
	return nil
}
