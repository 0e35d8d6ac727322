package storage

import (
	"context"
	"database/sql"
)

// Holder is a key and a name under which the log has a tag.
type Holder struct{ Person, Name string }

// Holders returns everyone whom the log has with one of an erasure's tags.
func (s *Store) Holders(e Erasure) (holders []Holder, err error) {
	err = s.read(func(db *sql.DB) error {
		uids, err := e.tagsInLog(db)
		const columns = `SELECT person, ifnull(payload ->> 'person_name', '') FROM `
		query := columns + `events INDEXED BY events_uid WHERE uid = ?1 AND person IS NOT NULL
			UNION ` + columns + recentIn(db) + ` WHERE uid = ?1 AND person IS NOT NULL`
		for i := 0; err == nil && i < len(uids); i++ {
			err = eachRow(context.Background(), db, query, []any{uids[i]}, func(rows *sql.Rows) error {
				holders = append(holders, Holder{})
				h := &holders[len(holders)-1]
				return rows.Scan(&h.Person, &h.Name)
			})
		}
		return err
	})
	return holders, err
}
