package storage

import (
	"context"
	"database/sql"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// Compact ends an erasure. It replaces the database with a copy that has no free pages and no log,
// where old contents linger. That needs room for the copy, and writes wait meanwhile.
func (s *Store) Compact() error {
	if err := s.replaceWithCopy(); err != nil {
		return explain(s.dir, err)
	}
	return s.Write([]Put{{Table: Meta, Key: keyErasing}}, nil)
}

func (s *Store) replaceWithCopy() error {
	s.writing.Lock()
	defer s.writing.Unlock()
	if s.closed {
		return errClosed
	}
	if err := s.tryWrite(func(*sql.Tx) error { return nil }); err != nil {
		return err
	}
	next := s.path + nextSuffix // after a kill, the next start drops it
	if err := snapshot(context.Background(), s.writer, next, s.path); err != nil {
		return err
	}
	defer os.Remove(next)
	s.reading.Lock()
	defer s.reading.Unlock()
	err := s.foldLog()
	if s.noteRevision(); err != nil {
		return advice{errors.New("another program, such as `redbee backup`, is reading the database")}
	}
	_, _ = closeDB(&s.reader), closeDB(&s.writer)
	return errors.Join(replaceFolded(s.path, next), s.report(s.connect()))
}

// replaceFolded puts a file in the place of a closed database whose log is empty.
func replaceFolded(path, with string) error {
	for _, suffix := range sidecars {
		if err := os.Remove(path + suffix); err != nil && !errors.Is(err, os.ErrNotExist) {
			return err
		}
	}
	return commitFile(with, path)
}

// keptCopy matches the names that freeName gives.
var keptCopy = regexp.MustCompile(`^` + regexp.QuoteMeta(FileName) + `\.(format\d+|before-restore|damaged|orphan)-[-\d]+(-wal|-journal)?$`)

// EraseCopies erases a person from the copies that an upgrade or a restore has left in the folder.
// It returns the names of those that it could not change, and of damaged files, which it leaves alone.
func (s *Store) EraseCopies(e Erasure) (left []string) {
	files, _ := os.ReadDir(s.dir) // if that fails, so has the erasure
	for _, file := range files {
		parts := keptCopy.FindStringSubmatch(file.Name())
		if parts == nil {
			continue
		}
		name := strings.TrimSuffix(file.Name(), parts[2])
		unsound := parts[1] == "damaged" || parts[1] == "orphan"
		if unsound || (parts[2] == "" && e.eraseCopy(filepath.Join(s.dir, name), len(s.migrations)) != nil) {
			left = append(left, name)
		}
	}
	return slices.Compact(left)
}

func (e Erasure) eraseCopy(path string, newest int) error {
	db, err := openWriter(path)
	if err != nil {
		return err
	}
	defer db.Close()
	if _, err := formatOf(db, newest); err != nil {
		return err
	}
	e.Tags = slices.Clone(e.Tags)
	if err := e.addTags(db); err != nil {
		return err
	}
	write := func(fn func(*sql.Tx) error) error { return transact(db, fn) }
	if err := e.eraseLogs(write, Audit.in(db)); err != nil {
		return err
	}
	if err := write(e.eraseRecords); err != nil {
		return err
	}
	if Departed.in(db) {
		if err := write(e.eraseDeparted); err != nil {
			return err
		}
	}
	next := path + nextSuffix
	defer os.Remove(next)
	if err := errors.Join(snapshot(context.Background(), db, next, path), closeDraft(db)); err != nil {
		return err
	}
	return replaceFolded(path, next)
}
