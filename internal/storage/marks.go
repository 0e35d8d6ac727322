package storage

import (
	"cmp"
	"crypto/rand"
	"database/sql"
	"strconv"
)

// The keys in Meta of the marks.
const (
	keyOrigin = "origin"
	keyErased = "erased"
	keyEdited = "edited" // the directory writes it
)

// Marks tell a database or a copy from another, without a look at the contents.
type Marks struct {
	// Origin is given to a database that begins empty, and stays with its copies. Formats 1 and 2 gave none.
	Origin string
	// Revision is as Store.Revision.
	Revision int64
	// Edit is the directory's revision as of its last edit. To learn a tag's first byte is none.
	Edit string
	// Erasure is new after each erasure. A copy with another may hold the person.
	Erasure string
}

// Marks returns the store's marks, which are zero if it can't be read.
func (s *Store) Marks() (marks Marks, err error) {
	err = s.read(func(db *sql.DB) (err error) {
		marks, err = readMarks(db)
		return err
	})
	return marks, err
}

// MarksOf returns the marks of the backup at path.
func MarksOf(path string) (Marks, error) {
	db, err := openDB(path, forReading+"&immutable=1", 1)
	if err != nil {
		return Marks{}, err
	}
	defer db.Close()
	return readMarks(db)
}

// Continues reports whether the store has the newest entry of the audit in the backup at path. If so, it
// has grown from that backup, and is no older one that was restored.
func (s *Store) Continues(path string) bool {
	db, err := openDB(path, forReading+"&immutable=1", 1)
	if err != nil {
		return false
	}
	defer db.Close()
	var newest string
	if db.QueryRow(`SELECT max(key) FROM audit`).Scan(&newest) != nil {
		return false
	}
	entry, _ := s.Get(Audit, newest)
	return entry != nil
}

func readMarks(db *sql.DB) (marks Marks, err error) {
	if marks.Revision, err = readRevision(db); err != nil {
		return marks, err
	}
	origin, originErr := readRecord(db, Meta, keyOrigin)
	edit, editErr := readRecord(db, Meta, keyEdited)
	if edit == nil && editErr == nil { // formats 1 and 2 had no such record
		edit, editErr = readRecord(db, Revision, KeyDirectory)
	}
	erasure, erasureErr := readRecord(db, Meta, keyErased)
	marks.Origin, marks.Edit, marks.Erasure = string(origin), string(edit), string(erasure)
	return marks, cmp.Or(originErr, editErr, erasureErr)
}

// Revision identifies the contents, across restarts and backups: each Write that changes
// anything gives it a new value, and Prune doesn't. It is 0 while the store is empty.
func (s *Store) Revision() (revision int64, err error) {
	err = s.read(func(db *sql.DB) (err error) {
		revision, err = readRevision(db)
		return err
	})
	return revision, err
}

// revisionOf returns the Revision of a database's own file, without its write-ahead log.
func revisionOf(path string) (int64, error) {
	db, err := openDB(path, forReading+"&immutable=1", 1)
	if err != nil {
		return 0, err
	}
	defer db.Close()
	return readRevision(db)
}

// readRevision takes in the last event's number, so that an event needs no page of the disk for the state.
func readRevision(db *sql.DB) (revision int64, err error) {
	var last int64
	err = db.QueryRow(`SELECT revision, `+lastSeqColumn(db)+` FROM state`).Scan(&revision, &last)
	return revision ^ last, err
}

// newMark returns a record of Meta with a value that no other database has.
func newMark(key string) Put { return Put{Meta, key, []byte(strconv.Quote(rand.Text()))} }
