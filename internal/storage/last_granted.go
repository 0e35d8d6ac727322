package storage

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"time"
)

// Granted is a swipe that was let in.
type Granted struct {
	Time time.Time
	Holder
}

// LastGranted returns the last granted swipe of each of some people, and of some tags as LoggedAs has them.
// It takes no longer on a long log.
func (s *Store) LastGranted(ctx context.Context, people, uids []string) (byPerson, byUID map[string]Granted, err error) {
	err = s.read(func(db *sql.DB) error {
		return transact(db, func(tx *sql.Tx) (err error) {
			v := view{tx, map[string]*sql.Stmt{}}
			if byPerson, err = lastGranted(ctx, v, "person", people); err == nil {
				byUID, err = lastGranted(ctx, v, "uid", uids)
			}
			return err
		})
	})
	return byPerson, byUID, err
}

func lastGranted(ctx context.Context, db querier, column string, values []string) (map[string]Granted, error) {
	found := map[string]Granted{}
	list, _ := json.Marshal(append([]string{}, values...)) // strings always encode
	query := fmt.Sprintf(`SELECT %[2]s FROM events WHERE seq IN (SELECT
			(SELECT seq FROM events INDEXED BY events_%[1]s WHERE %[1]s = wanted.value AND granted ORDER BY seq DESC LIMIT 1) FROM json_each(?1) AS wanted)
		UNION ALL SELECT %[2]s FROM %[3]s WHERE granted AND %[1]s IN (SELECT value FROM json_each(?1)) ORDER BY 1`,
		column, `seq, `+column+`, time, ifnull(person, ''), ifnull(payload ->> 'person_name', '')`, recentIn(db))
	err := eachRow(ctx, db, query, []any{string(list)}, func(rows *sql.Rows) error {
		var seq, ms int64
		var value string
		var holder Holder
		err := rows.Scan(&seq, &value, &ms, &holder.Person, &holder.Name)
		found[value] = Granted{time.UnixMilli(ms).UTC(), holder}
		return err
	})
	return found, err
}
