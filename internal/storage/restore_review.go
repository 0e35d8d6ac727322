package storage

import (
	"database/sql"
	"encoding/json"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

func (r Restorer) carry(restored *sql.DB, path string, review *api.RestoreReview) ([]Put, error) {
	replaced, err := openRecords(path, len(migrations))
	if err != nil {
		return nil, nil //nolint:nilerr // the review says that nothing was carried
	}
	defer replaced.Close()
	if r.Carry == nil || isBlank(replaced) {
		return nil, nil
	}
	return r.Carry(recordsOf(replaced), recordsOf(restored), review)
}

// isBlank reports whether a database has never had an edit, like the one that takes a damaged one's place.
func isBlank(db *sql.DB) bool {
	var used bool
	err := db.QueryRow(`SELECT EXISTS (SELECT 1 FROM people) OR EXISTS (SELECT 1 FROM tombstones)
		OR EXISTS (SELECT 1 FROM readers WHERE value ->> 'lockdown')`).Scan(&used)
	return err != nil || !used
}

func recordsOf(db *sql.DB) Records {
	return func(table Table, each func(string, []byte) error) error {
		records, err := allRecords(db, table)
		for i := 0; err == nil && i < len(records); i++ {
			err = each(records[i].Key, records[i].Value)
		}
		return err
	}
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
