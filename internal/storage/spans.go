package storage

import (
	"context"
	"database/sql"
)

// Times need not rise with sequence numbers, since clocks jump. The spans table says where each
// time lies, so a search by time reads a few stretches of the log and needs no index of its own.
const (
	blockSize = 1024
	hourMS    = 3_600_000
	dayMS     = 24 * hourMS

	// maxStretch bounds what one statement reads, and so what it may have to sort.
	maxStretch = 32 * blockSize
	// maxGap is the number of events that are cheaper to read than to skip with a new statement.
	maxGap = 64
)

// interval holds both its ends. It is one of sequence numbers, or of milliseconds.
type interval struct{ lo, hi int64 }

// addSpans enters the indexed events that have the given sequence numbers.
func addSpans(tx *sql.Tx, seqs interval) error {
	_, err := tx.Exec(`INSERT INTO spans SELECT seq / ? AS block, time / ? AS day, min(seq), max(seq), min(time), max(time)
		FROM events WHERE seq BETWEEN ? AND ? GROUP BY block, day
		ON CONFLICT DO UPDATE SET first_seq = min(first_seq, excluded.first_seq), last_seq = max(last_seq, excluded.last_seq),
			min_time = min(min_time, excluded.min_time), max_time = max(max_time, excluded.max_time)`, blockSize, dayMS, seqs.lo, seqs.hi)
	return err
}

// rebuildSpans fits a block's spans to the events that are left in it.
func rebuildSpans(tx *sql.Tx, block int64) error {
	if _, err := tx.Exec(`DELETE FROM spans WHERE block = ?`, block); err != nil {
		return err
	}
	return addSpans(tx, interval{block * blockSize, block*blockSize + blockSize - 1})
}

// stretches returns rising intervals of sequence numbers that hold every indexed event of the given times.
func stretches(ctx context.Context, db querier, times interval) (found []interval, err error) {
	const query = `SELECT min(first_seq), max(last_seq) FROM spans WHERE max_time >= ? AND min_time <= ? GROUP BY block ORDER BY block`
	err = eachRow(ctx, db, query, []any{times.lo, times.hi}, func(rows *sql.Rows) error {
		var next interval
		if err := rows.Scan(&next.lo, &next.hi); err != nil {
			return err
		}
		if n := len(found) - 1; n >= 0 && next.lo-found[n].hi <= maxGap && next.hi-found[n].lo < maxStretch {
			found[n].hi = next.hi
		} else {
			found = append(found, next)
		}
		return nil
	})
	return found, err
}
