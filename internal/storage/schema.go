package storage

import (
	"database/sql"
	"fmt"
	"strings"

	sqlite3 "modernc.org/sqlite/lib"
)

const applicationID = 0x52426565 // "RBee"

// migrations[n] turns format n into format n+1. Once released, an entry never changes.
var migrations = []string{`
CREATE TABLE readers    (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE people     (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE tags       (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE groups     (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE schedules  (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE tombstones (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE meta       (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;

CREATE TABLE events (
	seq     INTEGER PRIMARY KEY,
	time    INTEGER NOT NULL, -- milliseconds since 1970
	did     INTEGER,
	type    TEXT NOT NULL,
	uid     TEXT,
	person  TEXT,
	granted INTEGER,
	payload TEXT NOT NULL     -- the event as it was published
);
-- The columns after seq let a search filter and count without touching the wide rows.
CREATE INDEX events_type     ON events (type, seq, time, granted);
CREATE INDEX events_did      ON events (did, seq, time);
CREATE INDEX events_did_type ON events (did, type, seq, time, granted);
CREATE INDEX events_granted  ON events (granted, seq, time, did, type) WHERE granted IS NOT NULL;
CREATE INDEX events_uid      ON events (uid, seq, time, did, type, granted, person) WHERE uid IS NOT NULL;
CREATE INDEX events_person   ON events (person, seq, time, did, type, granted) WHERE person IS NOT NULL;

-- Where in the log each time lies. A row for each day keeps one wrong clock from widening a block.
CREATE TABLE spans (
	block     INTEGER, -- seq / 1024
	day       INTEGER, -- time / 86400000
	first_seq INTEGER NOT NULL,
	last_seq  INTEGER NOT NULL,
	min_time  INTEGER NOT NULL,
	max_time  INTEGER NOT NULL,
	PRIMARY KEY (block, day)
) WITHOUT ROWID;

CREATE TABLE state (revision INTEGER NOT NULL, last_seq INTEGER NOT NULL, events INTEGER NOT NULL);
INSERT INTO state VALUES (0, 0, 0);
`, `
CREATE TABLE revision (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE accounts (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE logins   (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE alarms   (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE audit    (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
CREATE INDEX audit_by     ON audit ((value ->> 'by') COLLATE NOCASE);
CREATE INDEX audit_did    ON audit (value ->> 'did') WHERE value ->> 'did' IS NOT NULL;
CREATE INDEX audit_person ON audit (value ->> 'person') WHERE value ->> 'person' IS NOT NULL;
`, createTables(tablesAdded[2]) + `
-- A reader's record held its settings too. What names a person or a tag stays behind, where an erasure finds it.
INSERT INTO settings SELECT key, iif(json_valid(value), json_remove(value, '$.session', '$.held'), value) FROM readers;

-- The newest events, until they move to events in a batch.
CREATE TABLE recent (
	seq     INTEGER PRIMARY KEY,
	time    INTEGER NOT NULL,
	did     INTEGER,
	type    TEXT NOT NULL,
	uid     TEXT,
	person  TEXT,
	granted INTEGER,
	payload TEXT NOT NULL
);
-- The events of a reader that works another's door. Most sites have none, and instr spares them the parsing.
CREATE INDEX events_door ON events (payload ->> 'door', seq, time, type, granted) WHERE instr(payload, '"door":');
`}

// createTables returns the statements that make tables of records.
func createTables(tables []Table) (statements string) {
	for _, table := range tables {
		statements += fmt.Sprintf("CREATE TABLE %q (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;\n", table)
	}
	return statements
}

// migrate takes a file from the given format to the last, wholly or not at all.
func migrate(db *sql.DB, migrations []string, from int) error {
	return transact(db, func(tx *sql.Tx) error {
		for i := from; i < len(migrations); i++ {
			if _, err := tx.Exec(migrations[i]); err != nil {
				return fmt.Errorf("change to format %d: %w", i+1, err)
			}
		}
		_, err := tx.Exec(fmt.Sprintf(`PRAGMA application_id = %d; PRAGMA user_version = %d`, applicationID, len(migrations)))
		return err
	})
}

// formatOf returns the format of a file that this program can read.
func formatOf(db *sql.DB, newest int) (int, error) {
	var id, version int
	if err := db.QueryRow(`PRAGMA application_id`).Scan(&id); err != nil {
		return 0, err
	}
	if err := db.QueryRow(`PRAGMA user_version`).Scan(&version); err != nil {
		return 0, err
	}
	switch {
	case id != applicationID || version < 1:
		return 0, errForeign
	case version > newest:
		return 0, fmt.Errorf("%w (format %d; this one reads up to %d): upgrade redbee, or restore an older backup", ErrNewer, version, newest)
	}
	return version, nil
}

// openRecords opens path for reading if it is ours and all its records are sound.
func openRecords(path string, newest int) (*sql.DB, error) {
	db, err := openReader(path)
	if err != nil {
		return nil, err
	}
	_, err = formatOf(db, newest)
	for _, table := range tables {
		if err == nil && table != Audit && table.in(db) { // a start doesn't need the audit, which can be long
			err = verify(db, fmt.Sprintf(`PRAGMA quick_check(%q)`, table))
		}
	}
	if err != nil {
		_ = db.Close()
		return nil, err
	}
	return db, nil
}

// checkLog looks at the parts of the log that a start needs. It takes no longer on a long log.
func checkLog(db *sql.DB) error {
	for _, query := range []string{
		`PRAGMA quick_check(state)`,
		`PRAGMA quick_check(spans)`,
		`SELECT iif(count(*) = 1, 'ok', 'its state is missing') FROM state`,
		`SELECT iif(max(seq) > (SELECT last_seq FROM state), 'its state is behind', 'ok') FROM events`,
		`SELECT iif(min(seq) <= (SELECT max(seq) FROM events), 'its events are out of order', 'ok') FROM ` + recentIn(db),
	} {
		if err := verify(db, query); err != nil {
			return err
		}
	}
	return nil
}

// verify runs a query that answers "ok" or names a fault.
func verify(db *sql.DB, query string) error {
	var verdict string
	switch err := db.QueryRow(query).Scan(&verdict); {
	case code(err) == sqlite3.SQLITE_ERROR: // a table or column is missing
		return fmt.Errorf("%w: %w", errDamaged, err)
	case err != nil:
		return err
	case verdict != "ok":
		fault, _, _ := strings.Cut(strings.TrimPrefix(verdict, "*** in database main ***\n"), "\n")
		return fmt.Errorf("%w: %s", errDamaged, fault)
	}
	return nil
}
