package storage

import (
	"cmp"
	"context"
	"database/sql"
	"math"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
)

// Event is an entry of the log. The fields beside Payload are those that a search can ask for.
type Event struct {
	Seq     uint64
	Time    time.Time // kept to the millisecond, and read back in UTC
	DID     int       // 0 if there is none
	Type    string
	UID     string // the tag, as LoggedAs has it
	Person  string
	Granted *bool  // only a swipe has it
	Payload []byte // the api.Event, as JSON
}

// LoggedAs returns what the log finds a tag's events by: its uid, or its credential if it has none.
func LoggedAs(n api.TagNumber) string { return cmp.Or(n.UID, n.Credential) }

// parseLogged reads what LoggedAs returns.
func parseLogged(text string) (credential.Credential, error) {
	if credential.HasPrefix(text) {
		return credential.Parse(text)
	}
	return credential.ParseUID(text)
}

// LastSeq returns the highest sequence number ever stored, even if that event was pruned.
func (s *Store) LastSeq() (uint64, error) {
	var seq uint64
	err := s.read(func(db *sql.DB) error { return db.QueryRow(`SELECT ` + lastSeqColumn(db) + ` FROM state`).Scan(&seq) })
	return s.raiseLastSeq(seq), err
}

// lastSeqColumn returns SQL for LastSeq in a query of the state, which knows only of the indexed events.
func lastSeqColumn(db querier) string {
	return `max(last_seq, ifnull((SELECT max(seq) FROM ` + recentIn(db) + `), 0))`
}

// Events returns the first limit events from one sequence number up to and including another.
func (s *Store) Events(from, to uint64, limit int) (events []Event, err error) {
	err = s.read(func(db *sql.DB) (err error) {
		events, err = readEvents(context.Background(), db, logIn(db)+` WHERE seq BETWEEN ? AND ? ORDER BY seq LIMIT ?`,
			min(from, math.MaxInt64), min(to, math.MaxInt64), max(limit, 0))
		return err
	})
	if err != nil {
		return nil, err
	}
	return events, nil
}

// readEvents runs a query, given from after its FROM. With an error it returns what came before.
func readEvents(ctx context.Context, db querier, from string, args ...any) (events []Event, err error) {
	const columns = `SELECT seq, time, ifnull(did, 0), type, ifnull(uid, ''), ifnull(person, ''), granted, payload FROM `
	err = eachRow(ctx, db, columns+from, args, func(rows *sql.Rows) error {
		var e Event
		var ms int64
		if err := rows.Scan(&e.Seq, &ms, &e.DID, &e.Type, &e.UID, &e.Person, &e.Granted, &e.Payload); err != nil {
			return err
		}
		e.Time = time.UnixMilli(ms).UTC()
		events = append(events, e)
		return nil
	})
	return events, err
}
