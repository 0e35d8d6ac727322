package storage

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
)

var errNotAnAncestor = errors.New("the copy is not of this database as it was earlier, or someone has been erased since")

// UpdateBackup brings a backup of this store up to date in place, and writes only what has changed.
// A power cut may leave part of that in a -wal file beside it, which a restore reads too. If it
// fails, make the backup anew.
func (s *Store) UpdateBackup(ctx context.Context, path string) (failure error) {
	s.CheckFiles() // the changes are read from the folder
	failure = errNoDatabase
	err := s.read(func(*sql.DB) error { // which holds the file in place; the copy's damage must not count as the store's
		var backup follower
		if backup, failure = follow(path, s.path); failure == nil {
			failure = errors.Join(backup.catchUp(ctx, nil), backup.close())
		}
		return nil
	})
	return errors.Join(err, failure)
}

// follower is a copy of the database, with the database itself attached as "live".
type follower struct{ db *sql.DB }

func follow(path, live string) (follower, error) {
	// In exclusive mode a log needs no shared memory, which a network share lacks.
	db, err := openDB(path, forWriting+"&_pragma=main.locking_mode(exclusive)", 1)
	if err != nil {
		return follower{}, err
	}
	if _, err = db.Exec(`PRAGMA journal_mode = wal`); err == nil {
		_, err = db.Exec(`ATTACH ? AS live; PRAGMA live.cache_size = -256`, fileURI(live, "mode=ro"))
	}
	if err != nil {
		_ = db.Close()
	}
	return follower{db}, err
}

func (f follower) close() error {
	_, err := f.db.Exec(`DETACH live`)
	return errors.Join(err, closeDraft(f.db))
}

// changedKeys are the records that were written, by table.
type changedKeys map[Table][]string

// catchUp takes over the new events, and the given records or else all that differ, in one transaction.
func (f follower) catchUp(ctx context.Context, only changedKeys) error {
	return transact(f.db, func(tx *sql.Tx) error {
		if err := checkAncestor(tx); err != nil {
			return err
		}
		for _, table := range tables {
			if err := copyRecords(ctx, tx, table, only); err != nil {
				return err
			}
		}
		last := lastSeqIn("main")
		for _, statement := range []string{
			`INSERT OR IGNORE INTO main.recent SELECT * FROM live.events WHERE seq > ` + last,
			`INSERT OR IGNORE INTO main.recent SELECT * FROM live.recent WHERE seq > ` + last,
			`UPDATE main.state SET last_seq = ` + lastSeqIn("live") + ` WHERE ` + lastSeqIn("live") + ` > ` + last, // they were pruned
			`UPDATE main.state SET revision = (SELECT revision FROM live.state)`,
		} {
			if _, err := tx.ExecContext(ctx, statement); err != nil {
				return err
			}
		}
		return nil
	})
}

// lastSeqIn returns SQL for LastSeq of an attached database.
func lastSeqIn(schema string) string {
	return fmt.Sprintf(`(SELECT max(last_seq, ifnull((SELECT max(seq) FROM %[1]s.recent), 0)) FROM %[1]s.state)`, schema)
}

// checkAncestor refuses a copy that new events and records would not make the same as the database.
func checkAncestor(tx *sql.Tx) error {
	same := func(key string) string {
		return fmt.Sprintf(`(SELECT value FROM main.meta WHERE key = '%[1]s') IS (SELECT value FROM live.meta WHERE key = '%[1]s')`, key)
	}
	var ancestor bool
	err := tx.QueryRow(fmt.Sprintf(`SELECT %s AND %s AND %s <= %s`, same(keyOrigin), same(keyErased), lastSeqIn("main"), lastSeqIn("live"))).Scan(&ancestor)
	if err == nil && !ancestor {
		return errNotAnAncestor
	}
	return err
}

func copyRecords(ctx context.Context, tx *sql.Tx, table Table, only changedKeys) error {
	chosen, args := "true", []any(nil)
	if only != nil {
		if len(only[table]) == 0 {
			return nil
		}
		keys, _ := json.Marshal(only[table]) // strings always encode
		chosen, args = "key IN (SELECT value FROM json_each(?))", []any{string(keys)}
	}
	for _, statement := range []string{
		`DELETE FROM main.%[1]q AS old WHERE %[2]s AND NOT EXISTS (SELECT 1 FROM live.%[1]q AS new WHERE new.key = old.key)`,
		`INSERT INTO main.%[1]q SELECT * FROM live.%[1]q WHERE %[2]s ON CONFLICT DO UPDATE SET value = excluded.value WHERE value != excluded.value`,
	} {
		if _, err := tx.ExecContext(ctx, fmt.Sprintf(statement, table, chosen), args...); err != nil {
			return err
		}
	}
	return nil
}

// add does nothing to nil.
func (c changedKeys) add(puts []Put) {
	if c == nil {
		return
	}
	for _, p := range puts {
		c[p.Table] = append(c[p.Table], p.Key)
	}
}
