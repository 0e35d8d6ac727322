package storage

import (
	"context"
	"database/sql"
	"fmt"
	"math"
	"time"
)

// The log is two tables. An event goes into recent, which has no index, so that it costs the disk one
// page. Later it moves to events in a batch, which shares the indexes' pages. All that is in recent is
// newer than all that is in events, and a search scans it.
const (
	// indexBatch is how many events wait to be indexed together.
	indexBatch = 4096
	// indexStep is how many are indexed between two looks for a write that waits.
	indexStep = 64
	// maxRecent keeps searches quick in a flood that never ends: past it, each write indexes as many as it adds.
	maxRecent = 16 * indexBatch

	// Indexing waits while more than floodEvents come in lullTime. The fastest serial line brings a third of that.
	floodEvents = 200
	lullTime    = 100 * time.Millisecond
)

// hasRecent reports whether a file's format has that table, and the index of doors. An older file is
// read as it is while the disk can't be written.
func hasRecent(db querier) bool {
	var version int
	return queryRow(db, `PRAGMA user_version`, nil, &version) != nil || version >= 3
}

// recentIn returns SQL for the events that are not indexed.
func recentIn(db querier) string {
	if hasRecent(db) {
		return "recent"
	}
	return "(SELECT * FROM events LIMIT 0)"
}

// logIn returns SQL for the whole log, which is quick to search by seq only.
func logIn(db querier) string {
	return "(SELECT * FROM events UNION ALL SELECT * FROM " + recentIn(db) + ")"
}

// recentSeqs returns the sequence numbers of the events that are not indexed, and whether there are any.
func recentSeqs(db querier) (seqs interval, found bool, err error) {
	var first, last sql.NullInt64
	recent := recentIn(db)
	err = queryRow(db, `SELECT (SELECT min(seq) FROM `+recent+`), (SELECT max(seq) FROM `+recent+`)`, nil, &first, &last)
	return interval{first.Int64, last.Int64}, first.Valid, err
}

// appendEvents adds events to the log. It also returns about how many are not indexed then: a gap in
// their numbers counts too.
func appendEvents(tx *sql.Tx, events []Event) (added int64, unindexed uint64, err error) {
	if len(events) == 0 {
		return 0, 0, nil
	}
	var indexed uint64
	if err := tx.QueryRow(`SELECT last_seq FROM state`).Scan(&indexed); err != nil {
		return 0, 0, err
	}
	if added, err = insertEvents(tx, "recent", events, indexed); err != nil {
		return 0, 0, err
	}
	if unindexed = max(indexed, highestSeq(events)) - indexed; unindexed > maxRecent {
		_, err = indexEvents(tx, len(events), func() bool { return false })
	}
	return added, unindexed, err
}

// touchIndexes reads an entry of each index. A ruined one would else go unseen until the next batch, which may take weeks.
func touchIndexes(tx *sql.Tx) error {
	for _, columns := range indexes {
		query := fmt.Sprintf(`SELECT 1 FROM events %s WHERE %s IS NOT NULL LIMIT 1`, indexedBy(columns), columns[0])
		if err := queryRow(tx, query, nil, new(int)); err != nil {
			return err
		}
	}
	return nil
}

// IndexEvents indexes the log's newest events whenever they make a batch, until ctx ends. It calls
// indexed after each time.
func (s *Store) IndexEvents(ctx context.Context, indexed func()) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-s.indexDue:
		}
		for done := false; !done && s.awaitLull(ctx); {
			var err error
			if done, err = s.indexSome(); err != nil {
				break // it is the store's trouble, and the next good write asks again
			}
			if done {
				indexed()
			}
		}
	}
}

// awaitLull waits for the end of a flood, and reports whether that came before the end of ctx.
func (s *Store) awaitLull(ctx context.Context) bool {
	for {
		before := s.raiseLastSeq(0)
		select {
		case <-ctx.Done():
			return false
		case <-time.After(lullTime):
		}
		if s.raiseLastSeq(0)-before <= floodEvents {
			return true
		}
	}
}

// indexSome indexes one batch, or less if a write waits, and reports whether none is left.
func (s *Store) indexSome() (done bool, err error) {
	err = s.write(func(tx *sql.Tx) (err error) {
		select {
		case <-s.indexDue: // this answers it
		default:
		}
		done, err = indexEvents(tx, 2*indexBatch, func() bool { return s.queued.Load() > 0 })
		return err
	})
	return done, err
}

// IndexAll indexes every event that is stored when it is called.
func (s *Store) IndexAll() error {
	last, err := s.LastSeq()
	for left := true; left && err == nil; {
		err = s.read(func(db *sql.DB) error {
			seqs, found, err := recentSeqs(db)
			left = found && uint64(seqs.lo) <= last
			return err
		})
		if left && err == nil {
			_, err = s.indexSome()
		}
	}
	return err
}

// indexEvents moves about limit of the oldest events of recent, or fewer if it is told to stop. It
// reports whether none is left.
func indexEvents(tx *sql.Tx, limit int, stop func() bool) (done bool, err error) {
	seqs, found, err := recentSeqs(tx)
	if !found || err != nil {
		return !found, err
	}
	move, err := tx.Prepare(`INSERT OR IGNORE INTO events SELECT * FROM recent WHERE seq > ? ORDER BY seq` + limitClause)
	if err != nil {
		return false, err
	}
	defer move.Close()
	moved := interval{seqs.lo, seqs.lo - 1}
	for more := true; more; more = moved.hi < seqs.hi && limit > 0 && !stop() {
		if _, err := move.Exec(moved.hi, indexStep); err != nil {
			return false, err
		}
		if err := tx.QueryRow(`SELECT max(seq) FROM events`).Scan(&moved.hi); err != nil {
			return false, err
		}
		limit -= indexStep
	}
	if done = moved.hi >= seqs.hi; done {
		_, err = tx.Exec(`DELETE FROM recent`) // without a condition, SQLite frees the pages and doesn't write them
	} else {
		_, err = tx.Exec(`DELETE FROM recent WHERE seq <= ?`, moved.hi)
	}
	if err != nil {
		return false, err
	}
	return done, countIndexed(tx, moved)
}

// indexFile indexes all events of a file that no gateway has open.
func indexFile(tx *sql.Tx) error {
	_, err := indexEvents(tx, math.MaxInt, func() bool { return false })
	return err
}

// countIndexed enters newly indexed events in the spans and the state.
func countIndexed(tx *sql.Tx, seqs interval) error {
	if err := addSpans(tx, seqs); err != nil {
		return err
	}
	_, err := tx.Exec(`UPDATE state SET (last_seq, events) =
		(SELECT max(last_seq, ifnull(max(seq), 0)), state.events + count(*) FROM events WHERE seq BETWEEN ? AND ?)`, seqs.lo, seqs.hi)
	return err
}
