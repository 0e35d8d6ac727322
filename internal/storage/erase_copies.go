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

// keptCopy matches the names that freeName gives.
var keptCopy = regexp.MustCompile(`^` + regexp.QuoteMeta(FileName) + `\.(format\d+|before-restore|damaged|orphan)-[-\d]+(-wal|-journal)?$`)

// EraseCopies erases a person, under each of their keys, from the copies that an upgrade or a restore has left in the folder.
// It returns the names of those that it could not change, and of damaged files, which it leaves alone.
func (s *Store) EraseCopies(erasures ...Erasure) (left []string) {
	s.erasing.Lock()
	defer s.erasing.Unlock()
	removeLeftovers(s.dir)
	files, _ := os.ReadDir(s.dir) // if that fails, so has the erasure
	for _, file := range files {
		parts := keptCopy.FindStringSubmatch(file.Name())
		if parts == nil {
			continue
		}
		name := strings.TrimSuffix(file.Name(), parts[2])
		unsound := parts[1] == "damaged" || parts[1] == "orphan"
		if unsound || (parts[2] == "" && eraseCopy(filepath.Join(s.dir, name), len(s.migrations), erasures) != nil) {
			left = append(left, name)
		}
	}
	return slices.Compact(left)
}

func eraseCopy(path string, newest int, erasures []Erasure) error {
	db, err := openWriter(path)
	if err != nil {
		return err
	}
	defer db.Close()
	if _, err := formatOf(db, newest); err != nil {
		return err
	}
	if hasRecent(db) {
		if err := transact(db, indexFile); err != nil {
			return err
		}
	}
	for _, e := range erasures {
		if err := e.eraseFile(db); err != nil {
			return err
		}
	}
	next := path + PartialMark + "erased"
	defer os.Remove(next)
	if err := errors.Join(snapshot(context.Background(), db, next, path), closeDraft(db)); err != nil {
		return err
	}
	return replaceFolded(path, next)
}

// eraseFile needs the file's events indexed.
func (e Erasure) eraseFile(db *sql.DB) error {
	e.Tags = slices.Clone(e.Tags)
	if err := e.addTags(db); err != nil {
		return err
	}
	uids, err := e.tagsInLog(db)
	if err != nil {
		return err
	}
	write := func(fn func(*sql.Tx) error) error { return transact(db, fn) }
	if err := e.eraseLogs(write, uids, Audit.in(db)); err != nil {
		return err
	}
	if err := write(e.eraseRecords); err != nil || !Departed.in(db) {
		return err
	}
	return write(e.eraseDeparted)
}
