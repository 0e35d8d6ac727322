package storage

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"
)

// SQLite goes on writing to files that were deleted or replaced, and reports success. So the store
// compares the folder with what it has open: before and after each write, and when it is asked to.

// openFiles is what the writer has open, as it was after the store's last write.
type openFiles struct {
	db, wal, shm os.FileInfo // nil for one that doesn't exist
	revision     int64       // in the database's own file, without the write-ahead log; 0 if unknown
}

func lookAt(path string) (files openFiles, err error) {
	files.wal, _ = os.Stat(path + "-wal")
	files.shm, _ = os.Stat(path + "-shm")
	files.db, err = os.Stat(path)
	files.revision, _ = revisionOf(path)
	return files, err
}

// lost reports whether path no longer leads to the file that it did.
func lost(was os.FileInfo, path string) bool {
	if was == nil {
		return false
	}
	now, err := os.Stat(path)
	return errors.Is(err, os.ErrNotExist) || err == nil && !os.SameFile(was, now)
}

// CheckFiles writes the database's files again if they were deleted. What it can't mend becomes
// the store's Trouble. Call it often: until then, a kill loses what only those files held.
func (s *Store) CheckFiles() {
	s.writing.Lock()
	defer s.writing.Unlock()
	if err := s.checkFiles(); err != nil {
		_ = s.report(err)
	}
}

// Mended returns the path of the file that CheckFiles or a write last had to make again, or "".
func (s *Store) Mended() string {
	s.status.Lock()
	defer s.status.Unlock()
	return s.mended
}

// checkFiles is CheckFiles for a caller that holds the writing lock.
func (s *Store) checkFiles() error {
	switch {
	case s.overwritten:
		return s.errReplaced()
	case s.writer == nil:
		return nil
	case lost(s.files.db, s.path) && exists(s.path):
		_ = s.foldLog() // or the next start would play our log into the other file
		return s.errReplaced()
	case lost(s.files.db, s.path):
		return s.mend(s.path, s.copyBack)
	case s.noteRevision():
		return s.abandon()
	case lost(s.files.wal, s.path+"-wal"):
		return s.mend(s.path+"-wal", s.dropLog)
	case lost(s.files.shm, s.path+"-shm"):
		return s.mend(s.path+"-shm", s.dropLog)
	}
	return nil
}

func (s *Store) errReplaced() error {
	return advice{fmt.Errorf("%s was replaced while the gateway ran, so nothing is saved: restart redbee to use that file", s.path)}
}

// noteRevision reports whether the database's own file has other contents than when it was last
// looked at. It reads the file only if its time or size has changed.
func (s *Store) noteRevision() (changed bool) {
	was := s.files
	now, err := os.Stat(s.path)
	if err != nil || !os.SameFile(now, was.db) || now.Size() == was.db.Size() && now.ModTime().Equal(was.db.ModTime()) {
		return false
	}
	revision, err := revisionOf(s.path)
	if err != nil { // damage is dealt with where it is read, and a copy may be half done
		return false
	}
	s.files.db, s.files.revision = now, revision
	return revision != was.revision
}

// mend has repair bring the files in order and close the connections, and then connects again.
func (s *Store) mend(path string, repair func() error) error {
	start := time.Now()
	if start.Before(s.retryAt) || !s.reading.TryLock() {
		return advice{fmt.Errorf("%s was removed or replaced while the gateway ran, so nothing is saved until it has been written again: check the disk if this lasts", path)}
	}
	defer s.reading.Unlock()
	if err := repair(); err != nil {
		s.backOff(start)
		return err
	}
	s.status.Lock()
	s.mended, s.damaged = path, false // a read without the log looks like damage; real damage will show again
	s.status.Unlock()
	return s.connect()
}

// foldLog moves all that the writer's log holds into the database's own file, and empties the log.
func (s *Store) foldLog() error {
	var busy, frames, moved int
	err := s.writer.QueryRow(`PRAGMA wal_checkpoint(truncate)`).Scan(&busy, &frames, &moved)
	if err == nil && busy != 0 {
		return advice{fmt.Errorf("a file beside %s was removed, and another program holds the database: close that program", s.path)}
	}
	return err
}

// dropLog leaves the database whole in its own file, with no log beside it.
func (s *Store) dropLog() error {
	err := s.foldLog()
	s.noteRevision()
	if err != nil {
		return err
	}
	_, _ = closeDB(&s.writer), closeDB(&s.reader)
	return moveSidecars(s.path, freeName(s.path, "orphan"))
}

// copyBack writes the database that the writer still has open to the folder, which may be gone too.
func (s *Store) copyBack() error {
	_ = s.lock.Unlock() // it may be on a folder that is gone
	lock, err := lockDir(s.dir)
	if err != nil {
		return err
	}
	s.lock = lock
	_ = s.foldLog() // a file that was only moved away is then whole
	next := s.path + nextSuffix
	if err := snapshot(context.Background(), s.writer, next, filepath.Dir(next)); err != nil {
		return err
	}
	if exists(s.path) {
		_ = os.Remove(next)
		return s.errReplaced()
	}
	_, _ = closeDB(&s.writer), closeDB(&s.reader)
	return finishInstall(s.path)
}

// abandon closes a database that another program has written over, and keeps our log out of it.
func (s *Store) abandon() error {
	s.overwritten = true
	s.reading.Lock()
	defer s.reading.Unlock()
	// Closing folds the log into the file, unless the file has moved. A kill leaves it to finishInstall.
	if err := os.Rename(s.path, s.path+nextSuffix); err != nil {
		return err
	}
	_, _ = closeDB(&s.writer), closeDB(&s.reader)
	if err := finishInstall(s.path); err != nil {
		return err
	}
	return s.errReplaced()
}
