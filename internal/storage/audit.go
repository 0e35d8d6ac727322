package storage

import (
	"context"
	"database/sql"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// maxAuditCount is where a search stops counting.
const maxAuditCount = 10_000

// AuditKey returns the key of the audit's entry with a number. The numbers rise, and each is
// at least its entry's time in microseconds.
func AuditKey(number int64) string { return fmt.Sprintf("%016x", max(number, 0)) }

// auditTime is a time as an entry has it, which sorts as text.
func auditTime(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05.000Z") }

// AuditQuery selects entries of the audit. A zero field selects all.
type AuditQuery struct {
	By, Person   string
	DID          int
	Since, Until time.Time // Until is not included
	Before       int64     // an entry's number
	Limit        int
}

// AuditPage is the newest entries that a query selects.
type AuditPage struct {
	Entries [][]byte
	Next    int64 // the Before of the next page, or 0 if there is none
	Total   int
	Capped  bool // counting stopped at Total
}

// where spells its fields as the indexes do. An index is named, since SQLite has no figures to choose by.
func (q AuditQuery) where() (from string, args []any) {
	index, conditions := "", []string{"key >= ?"}
	args = []any{""}
	add := func(given bool, condition string, value any, suits string) {
		if given {
			conditions, args = append(conditions, condition), append(args, value)
		}
		if given && suits != "" {
			index = "INDEXED BY " + suits
		}
	}
	if !q.Since.IsZero() {
		args[0] = AuditKey(q.Since.UnixMicro())
	}
	add(!q.Since.IsZero(), `value ->> 'time' >= ?`, auditTime(q.Since), "")
	add(!q.Until.IsZero(), `value ->> 'time' < ?`, auditTime(q.Until), "")
	add(q.DID != 0, `value ->> 'did' = ?`, q.DID, "audit_did")
	add(q.By != "", `value ->> 'by' = ? COLLATE NOCASE`, q.By, "audit_by")
	add(q.Person != "", `value ->> 'person' = ?`, q.Person, "audit_person")
	if q.DID == 0 && q.Person == "" { // a group's change is listed once, without its copies for doors and members
		conditions = append(conditions, `value ->> 'group' IS NULL`)
	}
	return "audit " + index + " WHERE " + strings.Join(conditions, " AND "), args
}

// SearchAudit returns a page of entries, newest first.
func (s *Store) SearchAudit(ctx context.Context, q AuditQuery) (page AuditPage, err error) {
	from, args := q.where()
	before := "g" // after every key
	if q.Before != 0 {
		before = AuditKey(q.Before)
	}
	err = s.read(func(db *sql.DB) error {
		if !Audit.in(db) {
			return nil
		}
		var last string
		query := `SELECT key, value FROM ` + from + ` AND key < ? ORDER BY key DESC LIMIT ?`
		err := eachRow(ctx, db, query, append(args[:len(args):len(args)], before, q.Limit+1), func(rows *sql.Rows) (err error) {
			if len(page.Entries) == q.Limit {
				page.Next, err = strconv.ParseInt(last, 16, 64)
				return err
			}
			page.Entries = append(page.Entries, nil)
			return rows.Scan(&last, &page.Entries[len(page.Entries)-1])
		})
		if page.Total = len(page.Entries); err != nil || (q.Before == 0 && page.Next == 0) {
			return err
		}
		return db.QueryRowContext(ctx, `SELECT count(*) FROM (SELECT 1 FROM `+from+` LIMIT ?)`, append(args, maxAuditCount+1)...).Scan(&page.Total)
	})
	page.Total, page.Capped = min(page.Total, maxAuditCount), page.Total > maxAuditCount
	return page, err
}

// LastAudit returns the highest number of an entry, or 0 if there is none.
func (s *Store) LastAudit() (number int64, err error) {
	err = s.read(func(db *sql.DB) error {
		if !Audit.in(db) {
			return nil
		}
		var key string
		if err := db.QueryRow(`SELECT ifnull(max(key), '0') FROM audit`).Scan(&key); err != nil {
			return err
		}
		number, err = strconv.ParseInt(key, 16, 64)
		return err
	})
	return number, err
}
