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

// EraseCopies erases a person from the copies that an upgrade or a restore has left in the folder.
// It returns the names of those that it could not change, and of damaged files, which it leaves alone.
func (s *Store) EraseCopies(e Erasure) (left []string) {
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
	if hasRecent(db) {
		if err := write(indexFile); err != nil {
			return err
		}
	}
	uids, err := e.tagsInLog(db)
	if err != nil {
		return err
	}
	if err := e.eraseLogs(write, uids, Audit.in(db)); err != nil {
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
	next := path + PartialMark + "erased"
	defer os.Remove(next)
	if err := errors.Join(snapshot(context.Background(), db, next, path), closeDraft(db)); err != nil {
		return err
	}
	return replaceFolded(path, next)
}
