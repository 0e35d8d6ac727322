// Package storage keeps the gateway's records and its event log in one SQLite file.
//
// Doors depend on the records, so a bad disk never stops a start: the store gives what it can
// read, says what is wrong through Trouble, and writes again once the disk allows it.
package storage

import (
	"database/sql"
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gofrs/flock"
)

// FileName is the name of the database in the data folder.
const FileName = "redbee.db"

// Store is an open data folder. Its methods may be called from any goroutine.
type Store struct {
	dir, path  string
	migrations []string

	writing     sync.Mutex // guards the fields down to the next blank line
	lock        *flock.Flock
	writer      *sql.DB // nil while the file can't be written
	files       openFiles
	overwritten bool // another program has written over the file, so it is left alone
	blind       bool // the caller was given no records, because none could be read
	loaded      bool // the caller was given the records, and may rely on them
	retryAt     time.Time
	indexesSeen bool        // an event has been written since the start
	missed      changedKeys // while Compact copies the file: the records that the copy may lack

	queued   atomic.Int32  // the writes that wait for their turn
	indexDue chan struct{} // a batch of events waits to be indexed
	erasing  sync.Mutex    // one erasure at a time; taken before writing

	reading sync.RWMutex // taken after writing; held whole only to exchange the connections
	reader  *sql.DB      // nil if nothing can be read
	closed  bool         // changes with both locks held

	status   sync.Mutex
	trouble  error // passes with the next good write
	loss     error // stays
	damaged  bool  // the file is still to be set aside
	setAside string
	mended   string
	lastSeq  uint64 // outlives a file that is lost
}

// Open opens the store in dir, and makes it if there is none. It fails only with ErrLocked or
// ErrNewer. Any other fault gives a store that works as far as it can: see Trouble.
func Open(dir string) (*Store, error) { return open(dir, migrations) }

func open(dir string, migrations []string) (*Store, error) {
	if abs, err := filepath.Abs(dir); err == nil {
		dir = abs
	}
	s := &Store{dir: dir, path: filepath.Join(dir, FileName), migrations: migrations, indexDue: make(chan struct{}, 1)}
	err := s.connect()
	if errors.Is(err, ErrLocked) || errors.Is(err, ErrNewer) {
		return nil, errors.Join(err, s.Close())
	}
	s.blind, s.loaded = s.reader == nil, s.reader != nil
	_ = s.report(err)
	return s, nil
}

// SetAside returns the path that a damaged file was last moved to since Open, or "".
func (s *Store) SetAside() string {
	s.status.Lock()
	defer s.status.Unlock()
	return s.setAside
}

// Trouble says why the store is degraded and what to do about it, or returns nil if it is well.
// It doesn't look at the disk; an empty Write does.
func (s *Store) Trouble() error {
	s.status.Lock()
	defer s.status.Unlock()
	if s.trouble != nil {
		return s.trouble
	}
	return s.loss
}

// Close waits for the calls in progress and releases the folder.
func (s *Store) Close() error {
	s.writing.Lock()
	defer s.writing.Unlock()
	_ = s.checkFiles()
	s.reading.Lock()
	defer s.reading.Unlock()
	if s.closed {
		return nil
	}
	s.closed = true
	if s.isDamaged() && !s.overwritten {
		_ = s.report(s.connect()) // the next start's quick look could miss the damage
	}
	// The writer goes last, so that it folds the write-ahead log into the file.
	err := errors.Join(closeDB(&s.reader), closeDB(&s.writer))
	if s.lock != nil {
		err = errors.Join(err, s.lock.Unlock())
	}
	return err
}

// read runs fn on the read connections. With nothing to read, it does nothing.
func (s *Store) read(fn func(*sql.DB) error) error {
	err := func() error {
		s.reading.RLock()
		defer s.reading.RUnlock()
		if s.closed {
			return errClosed
		}
		if s.reader == nil {
			return nil
		}
		err := fn(s.reader)
		s.noteDamage(err)
		return err
	}()
	if isDamage(err) {
		s.writing.Lock()
		defer s.writing.Unlock()
		if !s.closed && s.checkFiles() == nil && s.isDamaged() {
			_ = s.report(s.reconnect())
		}
		return explain(s.dir, err)
	}
	if err != nil {
		return fmt.Errorf("read %s: %w", s.path, err)
	}
	return nil
}

// write runs fn in a transaction, on a new file if the old one turns out damaged.
func (s *Store) write(fn func(*sql.Tx) error) error {
	s.queued.Add(1)
	s.writing.Lock()
	defer s.writing.Unlock()
	s.queued.Add(-1)
	if s.closed {
		return errClosed
	}
	err := s.tryWrite(fn)
	if isDamage(err) {
		err = s.tryWrite(fn)
	}
	return s.report(err)
}

func (s *Store) tryWrite(fn func(*sql.Tx) error) error {
	if err := s.checkFiles(); err != nil {
		return err
	}
	if s.writer == nil || s.isDamaged() {
		if err := s.reconnect(); err != nil {
			return err
		}
	}
	err := transact(s.writer, fn)
	s.noteDamage(err)
	s.noteRevision() // a commit may fold the log into the file
	if err != nil {
		return err
	}
	return s.checkFiles()
}

// reconnect is connect for a store in use. It never waits for a read, which may be a long backup.
func (s *Store) reconnect() error {
	start := time.Now()
	if start.Before(s.retryAt) || !s.reading.TryLock() {
		s.status.Lock()
		defer s.status.Unlock()
		if s.trouble == nil {
			return errDamaged
		}
		return s.trouble
	}
	defer s.reading.Unlock()
	err := s.connect()
	if err != nil {
		s.backOff(start)
	}
	return err
}

// backOff puts off the next attempt to connect, if the one that began at start was slow.
func (s *Store) backOff(start time.Time) {
	if took := time.Since(start); took > slowAttempt {
		s.retryAt = time.Now().Add(10 * took)
	}
}

// slowAttempt is the cost above which attempts to reconnect are spaced out.
const slowAttempt = 250 * time.Millisecond

// report makes err the store's trouble, and returns it in the user's words.
func (s *Store) report(err error) error {
	err = explain(s.dir, err)
	s.status.Lock()
	defer s.status.Unlock()
	s.trouble = err
	return err
}

func (s *Store) noteDamage(err error) {
	if isDamage(err) {
		s.status.Lock()
		defer s.status.Unlock()
		s.damaged = true
	}
}

func (s *Store) isDamaged() bool {
	s.status.Lock()
	defer s.status.Unlock()
	return s.damaged
}

// raiseLastSeq notes that seq was used, and returns the highest that was.
func (s *Store) raiseLastSeq(seq uint64) uint64 {
	s.status.Lock()
	defer s.status.Unlock()
	s.lastSeq = max(s.lastSeq, seq)
	return s.lastSeq
}
