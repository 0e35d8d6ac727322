package storage

import (
	"context"
	"database/sql"
	"fmt"

	"github.com/redbee-rfid/redbee/internal/credential"
)

// Former is a key that the history or the audit has, and the directory does not.
type Former struct {
	Key                      string
	EarliestName, LatestName string                // in its first and last events
	Tag                      credential.Credential // of its last event that has one
	Entry                    string                // the summary of its last entry in the audit
}

// FormerPeople returns all such keys.
func (s *Store) FormerPeople(ctx context.Context) (found []Former, err error) {
	err = s.read(func(db *sql.DB) error {
		const absent = ` NOT IN (SELECT key FROM people)`
		lastUID := func(table string) string {
			return `(SELECT uid FROM ` + table + ` WHERE person = item AND uid IS NOT NULL ORDER BY seq DESC LIMIT 1)`
		}
		query := fmt.Sprintf(`SELECT item, %s AS first, %s AS last, coalesce(%s, %s, '') AS uid, '' AS entry FROM (%s) WHERE item`+absent,
			nameAt(db, "first"), nameAt(db, "last"), lastUID(recentIn(db)), lastUID("events INDEXED BY events_person"), eachPerson(db))
		if Audit.in(db) {
			query += ` UNION ALL SELECT value ->> 'person', '', '', '', ifnull(value ->> 'summary', '') FROM audit WHERE key IN (
				SELECT max(key) FROM audit INDEXED BY audit_person WHERE value ->> 'person' IS NOT NULL AND value ->> 'person'` + absent + `
				GROUP BY value ->> 'person')`
		}
		query = `SELECT item, max(first), max(last), max(uid), max(entry) FROM (` + query + `) GROUP BY item`
		return eachRow(ctx, db, query, nil, func(rows *sql.Rows) error {
			var f Former
			var uid string
			err := rows.Scan(&f.Key, &f.EarliestName, &f.LatestName, &uid, &f.Entry)
			f.Tag, _ = parseLogged(uid) // there may be none
			found = append(found, f)
			return err
		})
	})
	return found, err
}
