package storage

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"fmt"

	"github.com/redbee-rfid/redbee/internal/directory/needle"
)

// fewSubjects is how many people or tags are quicker to look up one by one than to filter for.
const fewSubjects = 100

// subjects are the people and tags in the log that a search text finds. They come from the log
// and not the directory, so that removed people and unknown tags are among them.
type subjects struct {
	people, uids []string
	exact        bool // these match exactly, which rules out those that match in part
	// similar has the names of the people who match in part.
	similar []string
}

// distinct walks a column's index from value to value, whatever the number of events.
func distinct(column string) string {
	return fmt.Sprintf(`WITH RECURSIVE found(item) AS (
		SELECT min(%[1]s) FROM events WHERE %[1]s IS NOT NULL
		UNION ALL SELECT (SELECT min(%[1]s) FROM events WHERE %[1]s > item) FROM found WHERE item IS NOT NULL) `, column)
}

// eachUID returns a query for the log's different tags. One may come twice.
func eachUID(db querier) string {
	return distinct("uid") + `SELECT item FROM found WHERE item IS NOT NULL
		UNION ALL SELECT DISTINCT uid FROM ` + recentIn(db) + ` WHERE uid IS NOT NULL`
}

// eachPerson returns a query for the log's people, with the sequence numbers of their first and last events.
func eachPerson(db querier) string {
	return distinct("person") + `SELECT item, min(first) AS first, max(last) AS last FROM (
		SELECT item, (SELECT min(seq) FROM events WHERE person = item) AS first, (SELECT max(seq) FROM events WHERE person = item) AS last
			FROM found WHERE item IS NOT NULL
		UNION ALL SELECT person, seq, seq FROM ` + recentIn(db) + ` WHERE person IS NOT NULL) GROUP BY item`
}

// nameAt returns an expression for the person's name in an event.
func nameAt(db querier, seq string) string {
	return fmt.Sprintf(`coalesce((SELECT payload ->> 'person_name' FROM events WHERE seq = %[1]s),
		(SELECT payload ->> 'person_name' FROM %[2]s WHERE seq = %[1]s), '')`, seq, recentIn(db))
}

func findSubjects(ctx context.Context, db querier, text string, namesOnly bool) (found subjects, err error) {
	n := needle.New(text)
	// A person goes by the names in their first and last events, and by that in the directory.
	query := fmt.Sprintf(`SELECT item, %s, %s, ifnull((SELECT value ->> 'name' FROM people WHERE key = item), '') FROM (%s)`,
		nameAt(db, "first"), nameAt(db, "last"), eachPerson(db))
	err = eachRow(ctx, db, query, nil, func(rows *sql.Rows) error {
		var key, first, last, present string
		err := rows.Scan(&key, &first, &last, &present)
		rank := min(n.Person(key, first), n.Person(key, last), n.Person(key, present))
		if found.add(&found.people, key, rank); needle.Same < rank && rank < needle.NoMatch {
			found.similar = append(found.similar, cmp.Or(present, last, key))
		}
		return err
	})
	if err != nil || namesOnly || !n.CouldBeTag() {
		return found, err
	}
	err = eachRow(ctx, db, eachUID(db), nil, func(rows *sql.Rows) error {
		var uid string
		err := rows.Scan(&uid)
		if tag, bad := parseLogged(uid); bad == nil {
			found.add(&found.uids, uid, n.Tag(tag))
		}
		return err
	})
	return found, err
}

func (s *subjects) add(list *[]string, item string, rank needle.Rank) {
	exact := rank <= needle.Same
	if exact && !s.exact {
		*s = subjects{exact: true, similar: s.similar}
	}
	if rank != needle.NoMatch && exact == s.exact {
		*list = append(*list, item)
	}
}

// condition returns SQL that holds for the subjects' events, its values, and an index if one suits.
func (s subjects) condition() (where string, values []any, index string) {
	const in = " IN (SELECT value FROM json_each(?))"
	list := func(items []string) any {
		text, _ := json.Marshal(append([]string{}, items...)) // strings always encode
		return string(text)
	}
	switch {
	case len(s.uids) == 0 && len(s.people) <= fewSubjects:
		return "person IS NOT NULL AND person" + in, []any{list(s.people)}, byPerson
	case len(s.people) == 0 && len(s.uids) <= fewSubjects:
		return "uid IS NOT NULL AND uid" + in, []any{list(s.uids)}, byUID
	}
	return "(person" + in + " OR uid" + in + ")", []any{list(s.people), list(s.uids)}, ""
}
