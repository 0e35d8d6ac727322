package storage

import (
	"context"
	"database/sql"
	"math"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

// MaxEvents is the cap on the log that the gateway gives to Prune. That many take about 900 MB.
const MaxEvents = 2_000_000

// removalsPerWrite keeps each transaction short, since Write waits for it.
const removalsPerWrite = 256

// Prune removes the events that are older than before, unless that is zero. Then it cuts the log
// down to maxEvents, unless that is zero: the events that faulty hardware floods it with go first, then the
// oldest of any type. With nothing to remove it writes nothing.
func (s *Store) Prune(before time.Time, maxEvents int) (removed int, err error) {
	if err := s.indexForPrune(before, maxEvents); err != nil {
		return 0, err
	}
	if !before.IsZero() {
		if removed, err = s.expire(before); err != nil {
			return removed, err
		}
	}
	var count int
	err = s.read(func(db *sql.DB) error { return db.QueryRow(`SELECT events FROM state`).Scan(&count) })
	for _, q := range []Query{{Type: api.EventPin}, {Type: api.EventRF}, {Type: api.EventBoot}, {}} {
		if err != nil || maxEvents <= 0 || count <= maxEvents {
			break
		}
		var n int
		n, err = s.remove(q, math.MaxInt64, count-maxEvents)
		removed, count = removed+n, count-n
	}
	return removed, err
}

// indexForPrune indexes the recent events if any of them may have to go, since only indexed ones are removed.
func (s *Store) indexForPrune(before time.Time, maxEvents int) error {
	var needed bool
	err := s.read(func(db *sql.DB) error {
		query := `SELECT ifnull(?1 AND min(time) < ?2 OR ?3 > 0 AND count(*) + (SELECT events FROM state) > ?3, false) FROM ` + recentIn(db)
		return db.QueryRow(query, !before.IsZero(), before.UnixMilli(), maxEvents).Scan(&needed)
	})
	if err != nil || !needed {
		return err
	}
	return s.IndexAll()
}

// expire stops at the first event that is within its time. What follows it is newer, whatever a
// wrong clock stamped on it. An event from the future proves nothing, and is passed over.
func (s *Store) expire(before time.Time) (removed int, err error) {
	end := int64(math.MaxInt64)
	err = s.search(context.Background(), Query{Since: before, Until: time.Now().Add(time.Minute)}, func(db querier, kept search) error {
		seq, ok, err := kept.first(db, interval{0, end})
		if ok {
			end = seq
		}
		return err
	})
	if err != nil {
		return 0, err
	}
	return s.remove(Query{Until: before}, end-1, math.MaxInt)
}

// remove deletes up to limit of the oldest indexed events that q selects, up to the sequence number last.
func (s *Store) remove(q Query, last int64, limit int) (removed int, err error) {
	var found search
	err = s.search(context.Background(), q, func(_ querier, planned search) error {
		found, last = planned, min(last, planned.lastIndexed)
		return nil
	})
	for from := int64(0); err == nil && removed < limit; {
		var ok bool
		err = s.read(func(db *sql.DB) (err error) {
			from, ok, err = found.first(db, interval{from, last})
			return err
		})
		if err != nil || !ok {
			break
		}
		block := from / blockSize
		args := found.args(interval{from, min(last, block*blockSize+blockSize-1)}, min(limit-removed, removalsPerWrite))
		var n int64
		err = s.write(func(tx *sql.Tx) (err error) {
			n, err = affected(tx.Exec(`DELETE FROM events WHERE seq IN (SELECT seq FROM `+found.indexed+` ORDER BY seq LIMIT ?)`, args...))
			if err != nil {
				return err
			}
			if _, err := tx.Exec(`UPDATE state SET events = events - ?`, n); err != nil {
				return err
			}
			return rebuildSpans(tx, block)
		})
		if err != nil || n == 0 {
			break
		}
		removed += int(n)
	}
	return removed, err
}

// first returns the lowest sequence number within seqs that the search selects.
func (s search) first(db querier, seqs interval) (seq int64, ok bool, err error) {
	for _, stretch := range s.stretches {
		part := interval{max(stretch.lo, seqs.lo), min(stretch.hi, seqs.hi)}
		if part.lo > part.hi {
			continue
		}
		err := eachRow(context.Background(), db, `SELECT seq FROM `+s.from(part)+` ORDER BY seq LIMIT 1`, s.args(part), func(rows *sql.Rows) error {
			ok = true
			return rows.Scan(&seq)
		})
		if ok || err != nil {
			return seq, ok, err
		}
	}
	return 0, false, nil
}
