package storage

import (
	"context"
	"database/sql"
	"errors"
	"os"
	"time"
)

const (
	// The files can't be exchanged during a read, such as a backup. That is tried so often, and for so long.
	exchangeInterval = 20 * time.Millisecond
	exchangePatience = 2 * time.Minute
)

var (
	errBeingRead     = advice{errors.New("a backup, an export or another program is reading the database")}
	errFileExchanged = advice{errors.New("the database's file was written anew meanwhile")}
)

// Compact ends an erasure. It replaces the database with a copy that has no free pages and no log,
// where old contents linger. That needs room for the copy. Writes go on while it is made: it catches
// up with them, and they wait only for the exchange.
func (s *Store) Compact() error {
	s.erasing.Lock()
	defer s.erasing.Unlock()
	if err := s.replaceWithCopy(); err != nil {
		return explain(s.dir, err)
	}
	return s.Write([]Put{{Table: Meta, Key: keyErasing}, newMark(keyErased)}, nil)
}

func (s *Store) replaceWithCopy() error {
	var original os.FileInfo
	err := s.write(func(*sql.Tx) error {
		s.missed, original = changedKeys{}, s.files.db
		return nil
	})
	defer s.takeMissed(nil)
	if err != nil {
		return err
	}
	draft := s.path + PartialMark + "erased"
	defer removeDatabase(draft)
	if err := s.Backup(context.Background(), draft); err != nil {
		return err
	}
	// With a second name, the old file's space is freed after the exchange, and not during it.
	old := s.path + PartialMark + "old"
	_ = os.Link(s.path, old) // not every file system can
	defer os.Remove(old)

	for end := time.Now().Add(exchangePatience); ; time.Sleep(exchangeInterval) {
		// The first round may have much to do, and leaves little for the one that holds up writes.
		if err := s.updateDraft(draft, s.takeMissed(changedKeys{})); err != nil {
			return err
		}
		if err := s.exchange(draft, original); !errors.Is(err, errBeingRead) || time.Now().After(end) {
			return err
		}
	}
}

// takeMissed returns the records that were written since it was last called, and notes the next ones in next.
func (s *Store) takeMissed(next changedKeys) (missed changedKeys) {
	s.writing.Lock()
	defer s.writing.Unlock()
	missed, s.missed = s.missed, next
	return missed
}

func (s *Store) updateDraft(path string, missed changedKeys) error {
	draft, err := follow(path, s.path)
	if err != nil {
		return err
	}
	return errors.Join(draft.catchUp(context.Background(), missed), draft.close())
}

// exchange gives the draft the last writes, and puts it in the place of the original.
func (s *Store) exchange(draft string, original os.FileInfo) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	if s.closed {
		return errClosed
	}
	if err := s.checkFiles(); err != nil {
		return err
	}
	if s.writer == nil || !os.SameFile(original, s.files.db) {
		return errFileExchanged
	}
	if !s.reading.TryLock() {
		return errBeingRead
	}
	defer s.reading.Unlock()
	if err := s.foldLogNow(); err != nil {
		return err
	}
	if err := s.updateDraft(draft, s.missed); err != nil {
		return err
	}
	_, _ = closeDB(&s.reader), closeDB(&s.writer)
	return errors.Join(replaceFolded(s.path, draft), s.report(s.connectWriter()))
}

// foldLogNow is foldLog, but doesn't wait for another program that is reading.
func (s *Store) foldLogNow() error {
	if _, err := s.writer.Exec(`PRAGMA busy_timeout = 0`); err != nil {
		return err
	}
	err := s.foldLog()
	s.noteRevision()
	if errors.As(err, new(advice)) {
		err = errBeingRead
	}
	_, restoreErr := s.writer.Exec(`PRAGMA busy_timeout = ` + busyMS)
	return errors.Join(err, restoreErr)
}
