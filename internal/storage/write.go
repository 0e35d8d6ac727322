package storage

import (
	"cmp"
	"database/sql"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Write stores the puts, in order, and the events: all of them or none, and safe from a power cut once
// it returns. An event is left out if its Seq is taken, or is below one that is indexed. If nothing
// changes, nothing is written, unless the store is in trouble: then even an empty Write tries the disk.
func (s *Store) Write(puts []Put, events []Event) error {
	for _, p := range puts {
		if err := p.Table.check(); err != nil {
			return err
		}
	}
	last := highestSeq(events)
	if last > math.MaxInt64 {
		return fmt.Errorf("the sequence number %d is too large to store", last)
	}
	var unindexed uint64
	err := s.write(func(tx *sql.Tx) (err error) {
		s.missed.add(puts)
		if len(events) > 0 && !s.indexesSeen {
			if err := touchIndexes(tx); err != nil {
				return err
			}
			s.indexesSeen = true
		}
		var added int64
		if added, unindexed, err = appendEvents(tx, events); err != nil {
			return err
		}
		if added > 0 { // that gives a new Revision, so the state's page is spared
			_, err = putRecords(tx, puts)
		} else {
			err = apply(tx, puts)
		}
		if err != nil {
			return err
		}
		return s.testDisk(tx)
	})
	if err != nil {
		return err
	}
	s.raiseLastSeq(last)
	if unindexed >= indexBatch {
		select {
		case s.indexDue <- struct{}{}:
		default:
		}
	}
	return nil
}

func highestSeq(events []Event) (seq uint64) {
	for _, e := range events {
		seq = max(seq, e.Seq)
	}
	return seq
}

// testDisk makes sure that a transaction which ends the store's trouble has really written.
func (s *Store) testDisk(tx *sql.Tx) error {
	s.status.Lock()
	well := s.trouble == nil
	s.status.Unlock()
	if well {
		return nil
	}
	_, err := tx.Exec(fmt.Sprintf(`PRAGMA application_id = %d`, applicationID))
	return err
}

// apply stores records, and gives the file a new revision if that changes any.
func apply(tx *sql.Tx, puts []Put) error {
	changed, err := putRecords(tx, puts)
	if err != nil || changed == 0 {
		return err
	}
	// A counter would repeat its values after a restore.
	_, err = tx.Exec(`UPDATE state SET revision = random() | 1`)
	return err
}

func putRecords(tx *sql.Tx, puts []Put) (changed int64, err error) {
	type kind struct {
		table   Table
		removal bool
	}
	prepared := map[kind]*sql.Stmt{}
	for _, i := range inKeyOrder(puts) {
		p := puts[i]
		k := kind{p.Table, p.Value == nil}
		query := `INSERT INTO %q VALUES (?, ?) ON CONFLICT DO UPDATE SET value = excluded.value WHERE value != excluded.value`
		args := []any{p.Key, string(p.Value)}
		if k.removal {
			query, args = `DELETE FROM %q WHERE key = ?`, args[:1]
		}
		if prepared[k] == nil {
			if prepared[k], err = tx.Prepare(fmt.Sprintf(query, p.Table)); err != nil {
				return 0, err
			}
			defer prepared[k].Close()
		}
		n, err := affected(prepared[k].Exec(args...))
		if err != nil {
			return 0, err
		}
		changed += n
	}
	return changed, nil
}

// inKeyOrder returns the positions of puts in an order that visits each page of the file once,
// which a big import needs with so small a cache. Puts of one key keep their order.
func inKeyOrder(puts []Put) []int {
	order := make([]int, len(puts))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(strings.Compare(puts[a].Key, puts[b].Key), a-b) })
	return order
}

// insertEvents puts the events that follow a sequence number into one of the log's tables.
func insertEvents(tx *sql.Tx, table string, events []Event, after uint64) (added int64, err error) {
	insert, err := tx.Prepare(`INSERT OR IGNORE INTO ` + table + ` VALUES (?, ?, nullif(?, 0), ?, nullif(?, ''), nullif(?, ''), ?, ?)`)
	if err != nil {
		return 0, err
	}
	defer insert.Close()
	for _, e := range events {
		if e.Seq <= after {
			continue
		}
		n, err := affected(insert.Exec(e.Seq, e.Time.UnixMilli(), e.DID, e.Type, e.UID, e.Person, e.Granted, string(e.Payload)))
		if err != nil {
			return 0, err
		}
		added += n
	}
	return added, nil
}

func affected(result sql.Result, err error) (int64, error) {
	if err != nil {
		return 0, err
	}
	return result.RowsAffected()
}
