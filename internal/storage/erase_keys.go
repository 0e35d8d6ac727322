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

// Mention is an entry of the audit about one person.
type Mention struct {
	Person, Summary string
	Swiped          bool // the log has an event under that key
}

// Mentions returns the entries about single people whose summary has a text.
func (s *Store) Mentions(text string) (mentions []Mention, err error) {
	err = s.read(func(db *sql.DB) error {
		if !Audit.in(db) {
			return nil
		}
		query := `SELECT who, summary, EXISTS (SELECT 1 FROM events INDEXED BY events_person WHERE person = who)
				OR who IN (SELECT person FROM ` + recentIn(db) + ` WHERE person IS NOT NULL)
			FROM (SELECT value ->> 'person' AS who, value ->> 'summary' AS summary FROM audit) WHERE who IS NOT NULL AND instr(summary, ?)`
		return eachRow(context.Background(), db, query, []any{text}, func(rows *sql.Rows) error {
			mentions = append(mentions, Mention{})
			m := &mentions[len(mentions)-1]
			return rows.Scan(&m.Person, &m.Summary, &m.Swiped)
		})
	})
	return mentions, err
}
