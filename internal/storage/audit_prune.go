package storage

import (
	"context"
	"database/sql"
	"sort"
	"time"
)

// PruneAudit removes the entries that are older than before, unless that is zero. If more than most
// are left, it removes a twentieth more than the surplus: the oldest of the callers and operations
// that have the most entries. So a busy automation pushes out only its own.
func (s *Store) PruneAudit(before time.Time, most int) (removed int, err error) {
	if !before.IsZero() {
		if removed, err = s.expireAudit(before); err != nil {
			return removed, err
		}
	}
	kinds, err := s.auditKinds(most)
	for _, k := range level(kinds, most-most/20) {
		var n int
		if n, err = s.removeAudit(k.surplus, `INDEXED BY audit_by WHERE value ->> 'by' = ? COLLATE NOCASE AND value ->> 'operation' = ?`, k.by, k.operation); err != nil {
			break
		}
		removed += n
	}
	return removed, err
}

// expireAudit stops at the first entry that is within its time, as expire does.
func (s *Store) expireAudit(before time.Time) (int, error) {
	const old = `WHERE key < ? AND value ->> 'time' < ?`
	var end string
	var expired int
	err := s.read(func(db *sql.DB) error {
		if !Audit.in(db) {
			return nil
		}
		err := db.QueryRow(`SELECT ifnull((SELECT key FROM audit WHERE value ->> 'time' BETWEEN ? AND ? ORDER BY key LIMIT 1), 'g')`,
			auditTime(before), auditTime(time.Now().Add(time.Minute))).Scan(&end)
		if err != nil {
			return err
		}
		return db.QueryRow(`SELECT count(*) FROM audit `+old, end, auditTime(before)).Scan(&expired)
	})
	if err != nil {
		return 0, err
	}
	return s.removeAudit(expired, old, end, auditTime(before))
}

// auditKind is the entries of one caller and one operation.
type auditKind struct {
	by, operation  string
	count, surplus int
}

// auditKinds returns none unless the audit has more than most entries.
func (s *Store) auditKinds(most int) (kinds []auditKind, err error) {
	err = s.read(func(db *sql.DB) error {
		if !Audit.in(db) {
			return nil
		}
		var count int
		if err := db.QueryRow(`SELECT count(*) FROM audit`).Scan(&count); err != nil || count <= most {
			return err
		}
		// GROUP BY would sort every entry in memory.
		counts := map[auditKind]int{}
		err := eachRow(context.Background(), db, `SELECT value ->> 'by', value ->> 'operation' FROM audit`, nil, func(rows *sql.Rows) error {
			var k auditKind
			err := rows.Scan(&k.by, &k.operation)
			counts[k]++
			return err
		})
		if err != nil {
			return err
		}
		for k, count := range counts {
			k.count = count
			kinds = append(kinds, k)
		}
		return nil
	})
	return kinds, err
}

// level cuts the largest kinds down to one size, the largest at which all fit in room.
func level(kinds []auditKind, room int) []auditKind {
	size := sort.Search(room+1, func(size int) bool {
		total := 0
		for _, k := range kinds {
			total += min(k.count, size+1)
		}
		return total > room
	})
	for i, k := range kinds {
		kinds[i].surplus = max(0, k.count-size)
	}
	return kinds
}

// removeAudit deletes up to limit of the oldest entries that a WHERE clause selects.
func (s *Store) removeAudit(limit int, where string, args ...any) (removed int, err error) {
	for n := int64(1); err == nil && n > 0 && removed < limit; removed += int(n) {
		n = 0
		err = s.write(func(tx *sql.Tx) (err error) {
			n, err = affected(tx.Exec(`DELETE FROM audit WHERE key IN (SELECT key FROM audit `+where+` ORDER BY key LIMIT ?)`,
				append(args[:len(args):len(args)], min(limit-removed, removalsPerWrite))...))
			return err
		})
	}
	return removed, err
}
