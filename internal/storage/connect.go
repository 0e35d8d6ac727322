package storage

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math"
	"os"
)

// rescuedEvents is how many of a damaged file's newest events are carried over. Writes wait meanwhile.
const rescuedEvents = 10_000

// connect gets as far as the disk allows: a reader if the records can be read, and a writer
// too if it returns nil. The caller holds both locks.
func (s *Store) connect() error {
	var lockErr error
	if s.lock == nil {
		if s.lock, lockErr = lockDir(s.dir); errors.Is(lockErr, ErrLocked) {
			return lockErr
		}
		if lockErr == nil {
			removeLeftovers(s.dir)
		}
	}
	if lockErr == nil {
		lockErr = finishInstall(s.path)
	}

	// The writer goes first, so that it leaves a damaged file as it is.
	_, _ = closeDB(&s.writer), closeDB(&s.reader)
	reader, err := openRecords(s.path, len(s.migrations))
	if s.blind && reader != nil {
		_ = reader.Close()
		return advice{fmt.Errorf("%s could not be read at the start, so nothing is saved to it; it can be read now: restart redbee", s.path)}
	}
	s.reader = reader
	if err == nil {
		err = checkLog(reader)
	}

	switch {
	case errors.Is(err, ErrNewer):
		return err
	case lockErr != nil:
		return lockErr
	case isDamage(err), errors.Is(err, errForeign), err == nil && s.isDamaged():
		err = s.replaceFile()
	case errors.Is(err, os.ErrNotExist) && !s.loaded:
		err = s.replaceFile()
	}
	if err != nil {
		return err
	}
	return s.connectWriter()
}

func (s *Store) connectWriter() error {
	// A reader that was opened around a bad disk would not see the writes.
	_ = closeDB(&s.reader)
	keepPrivate(s.path)
	writer, err := openWriter(s.path)
	if err == nil {
		err = s.upgrade(writer)
	}
	if err == nil {
		s.files, err = lookAt(s.path)
	}
	if err != nil {
		_ = closeDB(&writer)
		s.noteDamage(err)
	}
	reader, readErr := openReader(s.path)
	if readErr != nil {
		_ = closeDB(&writer)
		return readErr
	}
	s.reader, s.writer = reader, writer
	return err
}

// upgrade brings an older file to the current format, and keeps a copy of it first.
func (s *Store) upgrade(writer *sql.DB) error {
	version, err := formatOf(writer, len(s.migrations))
	if err != nil || version == len(s.migrations) {
		return err
	}
	kept := freeName(s.path, fmt.Sprintf("format%d", version))
	if err := snapshot(context.Background(), writer, kept, s.path); err != nil {
		return err
	}
	if err := migrate(writer, s.migrations, version); err != nil {
		_ = os.Remove(kept) // the file is unchanged, and each retry would leave another copy
		return err
	}
	return nil
}

// replaceFile makes a new file with what can be saved of the old one, if any, and sets that aside.
func (s *Store) replaceFile() error {
	rescued := s.reader != nil
	kept, err := install(s.path, "damaged", func(draft string) error {
		if err := s.fill(draft); err != nil {
			return err
		}
		return closeDB(&s.reader)
	})
	if err != nil {
		return err
	}

	s.status.Lock()
	defer s.status.Unlock()
	s.damaged = false
	if kept != "" {
		s.setAside = kept
	}
	if s.loaded && !rescued {
		s.loss = fmt.Errorf("the database was damaged and is now %s; its readers, people and tags could not be "+
			"carried over and will be gone at the next start: export them now, or restore a backup", kept)
	}
	if s.blind {
		s.blind, s.loaded = false, true
	}
	return nil
}

// fill gives a new file its tables and the old file's contents. The records come whole or not at
// all, since a tag without its tombstone or schedule could open a door.
func (s *Store) fill(draft string) (err error) {
	db, err := openWriter(draft)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, closeDraft(db)) }()

	version := len(s.migrations)
	if s.reader != nil {
		if version, err = formatOf(s.reader, version); err != nil {
			return err
		}
	}
	if err := migrate(db, s.migrations[:version], 0); err != nil {
		return err
	}
	return transact(db, func(tx *sql.Tx) (err error) {
		if s.reader != nil {
			err = s.rescue(tx)
		} else {
			_, err = putRecords(tx, []Put{newMark(keyOrigin)})
		}
		if err != nil {
			return err
		}
		_, err = tx.Exec(`UPDATE state SET last_seq = max(last_seq, ?)`, s.raiseLastSeq(0))
		return err
	})
}

func (s *Store) rescue(tx *sql.Tx) error {
	for _, table := range tables {
		for after := (*string)(nil); table.in(s.reader); {
			puts, err := readRecords(s.reader, table, after)
			if err != nil && table != Audit { // no door depends on the audit
				return err
			}
			if err != nil || len(puts) == 0 {
				break
			}
			if err := apply(tx, puts); err != nil {
				return err
			}
			after = &puts[len(puts)-1].Key
		}
	}
	// From here on, whatever can't be read stays behind.
	recent := recentIn(s.reader)
	for _, query := range []string{`last_seq FROM state`, `max(last_seq) FROM spans`, `max(seq) FROM events`, `max(seq) FROM ` + recent} {
		var seq uint64
		if s.reader.QueryRow(`SELECT `+query).Scan(&seq) == nil {
			s.raiseLastSeq(seq)
		}
	}
	var events []Event
	for _, table := range []string{recent, "events"} {
		newest, _ := readEvents(context.Background(), s.reader, table+` ORDER BY seq DESC LIMIT ?`, rescuedEvents-len(events))
		events = append(events, newest...)
	}
	if _, err := insertEvents(tx, "events", events, 0); err != nil {
		return err
	}
	return countIndexed(tx, interval{0, math.MaxInt64})
}
