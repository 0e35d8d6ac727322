package storage

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"
)

// dump returns all that a store holds.
func dump(t *testing.T, s *Store) (all []any) {
	t.Helper()
	for _, table := range tables {
		check(t, s.Each(table, func(key string, value []byte) error {
			all = append(all, fmt.Sprint(table, key, string(value)))
			return nil
		}))
	}
	events, err := s.Events(0, math.MaxUint64, math.MaxInt32)
	check(t, err)
	marks, err := s.Marks()
	check(t, err)
	return append(all, events, marks, lastSeq(t, s))
}

func TestWritesGoOnDuringAnErasureAndNoneIsLost(t *testing.T) {
	s := mustOpen(t, t.TempDir())
	log := swipes(1, 90)
	for i := 0; i < len(log); i += 2 {
		log[i].Person, log[i].Payload = "m4242", []byte(`{"person":"m4242","person_name":"Member 4242"}`)
	}
	writePartlyIndexed(t, s, log)
	check(t, s.Write(tag("0"), nil))
	check(t, s.Erase(Erasure{Person: "m4242"}))

	// Another program's read keeps the files from being exchanged.
	other, err := openReader(s.path)
	check(t, err)
	defer other.Close()
	reading, err := other.Begin()
	check(t, err)
	check(t, reading.QueryRow(`SELECT count(*) FROM tags`).Scan(new(int)))

	ctx, compacted := context.WithCancel(t.Context())
	var failure error
	var compacting sync.WaitGroup
	defer compacting.Wait()
	compacting.Go(func() { failure = s.Compact(); compacted() })
	n, withDraft := uint64(0), 0
	for ; ctx.Err() == nil; time.Sleep(time.Millisecond) {
		n++
		check(t, s.Write(append(tag(fmt.Sprint(n)), Put{Table: Tags, Key: fmt.Sprint(n - 1)}), swipes(90+n, 90+n)))
		if exists(s.path + PartialMark + "erased") {
			if withDraft++; withDraft == 20 {
				check(t, errors.Join(reading.Rollback(), other.Close()))
			}
		}
	}
	check(t, failure)
	page, err := s.History(t.Context(), Query{})
	check(t, err)
	equal(t, "kept", []any{keys(t, s, Tags), page.Total, withDraft >= 20}, []any{fmt.Sprint(n), int(90 + n), true})
	files, _ := filepath.Glob(filepath.Join(s.dir, "*"))
	for _, file := range files {
		if bytes.Contains(contents(t, file), []byte("4242")) {
			t.Errorf("%s still names the person", file)
		}
	}
	equal(t, "files", len(files), 3)
	check(t, Check(s.dir))
}

func TestWhatAKillLeavesOfACopyIsRemoved(t *testing.T) {
	dir := t.TempDir()
	seed(t, dir)
	litter := func() {
		for _, name := range []string{
			"redbee.db.next.partial-17", "redbee.db.format2-20270104-081500.partial-4", "redbee.db.partial-erased-wal", "redbee.db.draft",
			"redbee.db.before-restore-20270104-081500.next", "redbee-download-5/backup.db.partial-6", "redbee-restore-7/redbee.db",
			"redbee-backup-2027.db", "redbee-backup-2026/mine.db",
		} {
			check(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o700))
			check(t, os.WriteFile(filepath.Join(dir, name), []byte("Member 4242"), 0o600))
		}
	}
	expect := func(when string) {
		var names []string
		files, _ := os.ReadDir(dir)
		for _, file := range files {
			names = append(names, file.Name())
		}
		equal(t, when, names, []string{"redbee-backup-2026", "redbee-backup-2027.db", "redbee.db", "redbee.db-shm", "redbee.db-wal"})
	}
	litter()
	s := mustOpen(t, dir)
	expect("after a start")
	litter()
	s.EraseCopies(Erasure{Person: "m4242"})
	expect("after an erasure")
}

func TestAnUpdatedBackupIsTheSameAsTheStore(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	s, path := mustOpen(t, t.TempDir()), filepath.Join(t.TempDir(), "a #1 copy")
	check(t, s.Backup(t.Context(), path))
	for range 12 {
		for range r.IntN(4) {
			last := lastSeq(t, s)
			put := Put{pick(r, Tags, Audit, Keys), fmt.Sprint(r.IntN(3)), pick(r, nil, []byte(`{}`), []byte(`{"by":"keeper"}`))}
			check(t, s.Write([]Put{put}, swipes(last+1, last+r.Uint64N(30))))
			if r.IntN(3) == 0 {
				check(t, s.IndexAll())
			}
		}
		check(t, s.UpdateBackup(t.Context(), path))
		files, _ := os.ReadDir(filepath.Dir(path))
		equal(t, "files", len(files), 1)
		check(t, checkFile(path, "integrity_check"))
		dir := t.TempDir()
		check(t, os.WriteFile(filepath.Join(dir, FileName), contents(t, path), 0o600))
		equal(t, "contents", dump(t, mustOpen(t, dir)), dump(t, s))
	}
}

func TestOnlyAnAncestorIsUpdated(t *testing.T) {
	s, path := mustOpen(t, t.TempDir()), filepath.Join(t.TempDir(), "copy")
	says(t, s.UpdateBackup(t.Context(), path), "unable to open")
	check(t, s.Backup(t.Context(), path))
	says(t, mustOpen(t, t.TempDir()).UpdateBackup(t.Context(), path), "not of this database")
	check(t, s.Compact())
	says(t, s.UpdateBackup(t.Context(), path), "erased since")
	check(t, os.WriteFile(path, bytes.Repeat([]byte("junk"), 2000), 0o600))
	says(t, s.UpdateBackup(t.Context(), path), "not a database")
	check(t, s.Write(tag("a"), nil))
	equal(t, "the store was taken for damaged", s.SetAside(), "")
}
