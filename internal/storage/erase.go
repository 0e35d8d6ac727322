package storage

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/redbee-rfid/redbee/api"
)

// keyErasing is in Meta from an erasure's first write until the file has been rewritten.
const keyErasing = "erasing"

// erasuresPerWrite is few, since one person's events lie on as many pages.
const erasuresPerWrite = 32

// Erasure is a person to erase, with the tags that were theirs.
type Erasure struct {
	Person string
	Tags   []api.TagNumber
}

// Anonymize takes the person out of an event, and reports whether it was theirs. So is one
// with their tag and no person, such as the swipe that enrolled it.
func (e Erasure) Anonymize(event *api.Event) bool {
	switch {
	case event.Person == e.Person:
		event.PersonName = api.ErasedName
	case event.Person != "" || !e.had(LoggedAs(event.TagNumber)):
		return false
	}
	event.Person, event.TagNumber = "", api.TagNumber{}
	return true
}

// Rewrite is Anonymize for an event as JSON. It leaves the payload that it is given as it is.
func (e Erasure) Rewrite(payload []byte) []byte {
	var event api.Event
	if json.Unmarshal(payload, &event) != nil || !e.Anonymize(&event) {
		return payload
	}
	rewritten, _ := json.Marshal(event) // plain structs always encode
	return rewritten
}

func (e Erasure) had(logged string) bool {
	swiped, err := parseLogged(logged)
	return err == nil && slices.ContainsFunc(e.Tags, func(t api.TagNumber) bool {
		tag, err := parseLogged(LoggedAs(t))
		return err == nil && swiped.Fits(tag)
	})
}

// addTags adds the tags that a file's events and records give the person.
func (e *Erasure) addTags(db querier) error {
	query := `SELECT uid FROM events INDEXED BY events_person WHERE person = ?1 AND uid IS NOT NULL
		UNION SELECT uid FROM ` + recentIn(db) + ` WHERE person = ?1 AND uid IS NOT NULL
		UNION SELECT coalesce(value ->> 'uid', 'card:' || (value ->> 'card'), value ->> 'credential') FROM tags WHERE value ->> 'person' = ?1`
	return eachRow(context.Background(), db, query, []any{e.Person}, func(rows *sql.Rows) error {
		var logged string
		err := rows.Scan(&logged)
		if tag, bad := parseLogged(logged); bad == nil {
			e.Tags = append(e.Tags, api.TagNumber{UID: tag.UIDText(), Card: tag.CardText(), Credential: tag.String()})
		}
		return err
	})
}

// Trace adds the tags that the history gives the person, and reports whether there is anything to
// erase: an event, an entry of the audit or of a restore's review, or what an erasure that was cut short has left.
func (s *Store) Trace(e *Erasure) (found bool, err error) {
	err = s.read(func(db *sql.DB) error {
		query := `SELECT EXISTS (SELECT 1 FROM ` + logIn(db) + ` WHERE person = ?1) OR EXISTS (SELECT 1 FROM meta WHERE key = ?2)
			OR EXISTS (SELECT 1 FROM meta, json_tree(meta.value) AS part WHERE meta.key = ?3 AND part.key = 'person' AND part.atom = ?1)`
		if Audit.in(db) {
			query += ` OR EXISTS (SELECT 1 FROM audit WHERE value ->> 'person' = ?1)`
		}
		if err := db.QueryRow(query, e.Person, keyErasing, keyRestoreReview).Scan(&found); err != nil {
			return err
		}
		return e.addTags(db)
	})
	return found, err
}

// Erase takes a person out of the history and the audit. Their bytes stay in the file until Compact.
func (s *Store) Erase(e Erasure) error {
	s.erasing.Lock()
	defer s.erasing.Unlock()
	if err := s.Write([]Put{{Meta, keyErasing, []byte("true")}}, nil); err != nil {
		return err
	}
	if err := s.IndexAll(); err != nil {
		return err
	}
	var uids []string
	err := s.read(func(db *sql.DB) (err error) {
		uids, err = e.tagsInLog(db)
		return err
	})
	if err != nil {
		return err
	}
	return e.eraseLogs(s.write, uids, true)
}

func (e Erasure) tagsInLog(db querier) (uids []string, err error) {
	err = eachRow(context.Background(), db, eachUID(db), nil, func(rows *sql.Rows) error {
		var uid string
		err := rows.Scan(&uid)
		if e.had(uid) {
			uids = append(uids, uid)
		}
		return err
	})
	return uids, err
}

// eraseLogs needs the events indexed. It does the person's own last, since they are what says which tags were theirs.
func (e Erasure) eraseLogs(write func(func(*sql.Tx) error) error, uids []string, hasAudit bool) (err error) {
	for _, uid := range uids {
		if err == nil {
			err = e.eraseEvents(write, `events_uid WHERE uid = ? AND person IS NULL`, uid)
		}
	}
	if err == nil {
		err = e.eraseEvents(write, `events_person WHERE person = ?`, e.Person)
	}
	if err == nil {
		err = write(e.eraseFromReview)
	}
	if err != nil || !hasAudit {
		return err
	}
	return write(func(tx *sql.Tx) error {
		_, err := tx.Exec(`UPDATE audit SET value = json_set(json_remove(value, '$.person'), '$.summary', ?) WHERE value ->> 'person' = ?`,
			"A change to a person who has been erased.", e.Person)
		return err
	})
}

// eraseEvents keeps each transaction short, since other writes wait for it.
func (e Erasure) eraseEvents(write func(func(*sql.Tx) error) error, selection, value string) (err error) {
	for more := true; more && err == nil; {
		err = write(func(tx *sql.Tx) error {
			events, err := readEvents(context.Background(), tx, `events INDEXED BY `+selection+` LIMIT ?`, value, erasuresPerWrite)
			more = len(events) == erasuresPerWrite
			for _, event := range events {
				if err == nil {
					_, err = tx.Exec(`UPDATE events SET uid = NULL, person = NULL, payload = ? WHERE seq = ?`, string(e.Rewrite(event.Payload)), event.Seq)
				}
			}
			return err
		})
	}
	return err
}

// eraseDeparted drops what a file remembers of someone who has left the member list.
func (e Erasure) eraseDeparted(tx *sql.Tx) error {
	_, err := tx.Exec(`DELETE FROM departed WHERE key = ?`, e.Person)
	return err
}

// eraseRecords does to a file that no gateway has open what the directory does when a person is removed.
func (e Erasure) eraseRecords(tx *sql.Tx) error {
	gone := []string{}
	for _, tag := range e.Tags {
		gone = append(gone, tag.UID, tag.Credential, "card:"+tag.Card) // in each form that a reader may hold it
	}
	uids, _ := json.Marshal(gone) // strings always encode
	for _, statement := range []string{
		`INSERT INTO tombstones SELECT ifnull(value ->> 'card', value ->> 'credential'), json_object('everywhere', json('true'), 'blocked', json(iif(
			value ->> 'blocked' OR (SELECT value ->> 'banned' FROM people WHERE key = ?1), 'true', 'false')))
			FROM tags WHERE value ->> 'person' = ?1
			ON CONFLICT DO UPDATE SET value = iif(value ->> 'blocked', json_set(excluded.value, '$.blocked', json('true')), excluded.value)`,
		`DELETE FROM tags WHERE value ->> 'person' = ?1`,
		`DELETE FROM people WHERE key = ?1`,
		`DELETE FROM meta WHERE key GLOB '` + ScenePrefix + `*'`, // the tags that lay on the readers then
		`UPDATE meta SET value = json_set(value, '$.last_change.items', json((SELECT json_group_array(json(item.value))
			FROM json_each(meta.value, '$.last_change.items') AS item WHERE item.value ->> 'person' <> ?1)))
			WHERE key = 'members' AND value -> 'last_change' IS NOT NULL`,
		`UPDATE readers SET value = json_remove(value, '$.session') WHERE value ->> '$.session.person' = ?1`,
	} {
		if _, err := tx.Exec(statement, e.Person); err != nil {
			return fmt.Errorf("erase the records: %w", err)
		}
	}
	// A start reads each list again, and the tombstones take these tags off it.
	_, err := tx.Exec(`UPDATE readers SET value = json_set(value, '$.held', json((SELECT json_group_array(held.value)
		FROM json_each(readers.value, '$.held') AS held WHERE held.value NOT IN (SELECT value FROM json_each(?)))))
		WHERE value -> 'held' IS NOT NULL`, string(uids))
	return err
}
