package storage

import (
	"database/sql"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func unindexed(t *testing.T, s *Store) (n int) {
	t.Helper()
	check(t, s.reader.QueryRow(`SELECT count(*) FROM recent`).Scan(&n))
	return n
}

// writePartlyIndexed leaves the log's last third in recent.
func writePartlyIndexed(t testing.TB, s *Store, log []Event) {
	t.Helper()
	check(t, s.Write(nil, log[:len(log)*2/3]))
	check(t, s.IndexAll())
	check(t, s.Write(nil, log[len(log)*2/3:]))
}

func TestAnEventCostsAboutOnePage(t *testing.T) {
	s := mustOpen(t, t.TempDir())
	check(t, s.foldLog())
	for _, event := range swipes(1, 50) {
		event.Person = "m042"
		check(t, s.Write([]Put{{Meta, "outbox", []byte(`[]`)}}, []Event{event}))
	}
	if pages := len(contents(t, s.path+"-wal")) / pageSize; pages > 70 {
		t.Errorf("50 events wrote %d pages", pages)
	}
}

func TestEventsAreIndexedInBatchesAndAfterAFlood(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, batches := mustOpen(t, t.TempDir()), make(chan bool, 10)
		go s.IndexEvents(t.Context(), func() { batches <- true })
		check(t, s.Write(nil, swipes(1, indexBatch-1)))
		time.Sleep(time.Hour)
		equal(t, "short of a batch", unindexed(t, s), indexBatch-1)

		last := uint64(indexBatch - 1)
		for range 6 {
			check(t, s.Write(nil, swipes(last+1, last+2*floodEvents)))
			last += 2 * floodEvents
			time.Sleep(lullTime / 2)
		}
		equal(t, "in the flood", unindexed(t, s), int(last))
		revision, _ := s.Revision()
		time.Sleep(time.Second)
		after, _ := s.Revision()
		equal(t, "after it", []any{unindexed(t, s), len(batches), lastSeq(t, s), after}, []any{0, 1, last, revision})
	})
}

func TestIndexingGivesWayToAWrite(t *testing.T) {
	s := mustOpen(t, t.TempDir())
	check(t, s.Write(nil, swipes(1, 1000)))
	s.queued.Add(1)
	done, err := s.indexSome()
	check(t, err)
	equal(t, "left", []any{done, unindexed(t, s)}, []any{false, 1000 - indexStep})
}

func TestAnEndlessFloodIsIndexedAsItComes(t *testing.T) {
	s := mustOpen(t, t.TempDir())
	check(t, s.Write(nil, swipes(1, 4*indexStep)))
	check(t, s.Write(nil, swipes(maxRecent+1, maxRecent+2*indexStep)))
	equal(t, "left", unindexed(t, s), 4*indexStep)
}

// A full disk keeps the file from being migrated.
func TestAnOlderFormatIsSearchedAsItIs(t *testing.T) {
	s, err := open(t.TempDir(), migrations[:2])
	check(t, err)
	defer s.Close()
	check(t, s.write(func(tx *sql.Tx) error {
		_, err := insertEvents(tx, "events", swipes(1, 9), 0)
		check(t, err)
		return countIndexed(tx, interval{1, 9})
	}))
	page, err := s.History(t.Context(), Query{DID: 1, Search: "01026F6C3A", DayPart: DayPart{0, 5}})
	check(t, err)
	events, err := s.Events(3, 99, 99)
	check(t, err)
	equal(t, "found", []any{page.Total, len(events), lastSeq(t, s)}, []any{4, 7, uint64(9)})
}

func TestNoSearchScansTheIndexedEvents(t *testing.T) {
	s, log := mustOpen(t, t.TempDir()), swipes(1, 90)
	log[0].Payload = []byte(`{"door":2}`)
	writePartlyIndexed(t, s, log)
	plan := func(db querier, query string, args ...any) {
		check(t, eachRow(t.Context(), db, `EXPLAIN QUERY PLAN `+query, args, func(rows *sql.Rows) error {
			var step string
			err := rows.Scan(new(int), new(int), new(int), &step)
			if strings.HasPrefix(step, "SCAN events") || strings.Contains(step, "TEMP B-TREE FOR ORDER BY") {
				return fmt.Errorf("%s: %s", query, step)
			}
			return err
		}))
	}
	check(t, s.search(t.Context(), Query{DID: 2}, func(db querier, found search) error {
		plan(db, `SELECT seq, payload FROM `+found.indexed+` ORDER BY seq DESC`+limitClause, found.args(interval{1, 60}, 5)...)
		plan(db, `SELECT seq, payload FROM `+logIn(db)+` WHERE seq BETWEEN ? AND ? ORDER BY seq LIMIT ?`, 1, 9, 5)
		plan(db, `SELECT did FROM `+logIn(db)+` WHERE seq IN (SELECT value FROM json_each(?))`, "[1]")
		plan(db, `SELECT 1 FROM `+logIn(db)+` WHERE person = ?`, "m042")
		return nil
	}))
}
