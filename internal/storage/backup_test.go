package storage

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"testing"
)

func TestBackupUnderWritesIsConsistent(t *testing.T) {
	s := mustOpen(t, t.TempDir())
	write := func(seq uint64) error { return s.Write([]Put{{Meta, "n", fmt.Append(nil, seq)}}, swipes(seq, seq)) }
	check(t, write(1))
	ctx, stop := context.WithCancel(t.Context())
	var writer sync.WaitGroup
	defer writer.Wait()
	defer stop()
	writer.Go(func() {
		for seq := uint64(2); ctx.Err() == nil; seq++ {
			if err := write(seq); err != nil {
				t.Error(err)
			}
		}
	})
	for range 3 {
		path, dir := filepath.Join(t.TempDir(), "copy"), t.TempDir()
		check(t, s.Backup(ctx, path))
		keptAs, err := Restore(dir, path)
		check(t, err)
		equal(t, "kept", keptAs, "")
		restored := mustOpen(t, dir)
		n, err := restored.Get(Meta, "n")
		check(t, err)
		equal(t, "the record of the last write", string(n), fmt.Sprint(lastSeq(t, restored)))
	}
}

func TestBackupRefusals(t *testing.T) {
	s, out := mustOpen(t, t.TempDir()), t.TempDir()
	says(t, s.Backup(t.Context(), s.path), "the database itself")
	says(t, BackupDir(t.Context(), s.dir, s.path), "exists already")
	says(t, BackupDir(t.Context(), t.TempDir(), filepath.Join(out, "copy")), "DATA_DIR")
	says(t, BackupDir(t.Context(), s.dir, filepath.Join(out, "missing", "copy")), "missing")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	equal(t, "error", s.Backup(ctx, filepath.Join(out, "copy")), context.Canceled)
	left, _ := os.ReadDir(out)
	equal(t, "files left", len(left), 0)
	check(t, s.Trouble())
}

func TestRestoreKeepsTheOldDatabaseWithItsLog(t *testing.T) {
	source, dir := t.TempDir(), t.TempDir()
	seed(t, source)
	var stream bytes.Buffer
	check(t, BackupTo(t.Context(), source, &stream))
	old := mustOpen(t, t.TempDir())
	check(t, old.Write(tag("old"), nil))
	copyLive(t, old, dir)

	keptAs, err := Restorer{}.Stream(dir, &stream)
	check(t, err)
	s := mustOpen(t, dir)
	equal(t, "keys", keys(t, s, Tags), "a")
	mark, err := s.Get(Meta, KeyRestored)
	check(t, err)
	equal(t, "mark", string(mark), "true")
	if _, err := Restore(dir, keptAs); !errors.Is(err, ErrLocked) {
		t.Fatalf("got %v beside a gateway", err)
	}
	check(t, s.Close())

	before := contents(t, keptAs)
	_, err = Restore(dir, keptAs)
	check(t, err)
	unchanged(t, keptAs, before)
	equal(t, "keys after going back", keys(t, mustOpen(t, dir), Tags), "old")
}

func TestBadBackupChangesNothing(t *testing.T) {
	dir := t.TempDir()
	path := seed(t, dir)
	before := contents(t, path)
	for _, c := range []struct {
		want  string
		spoil func(path string)
	}{
		{"can't read", func(path string) { check(t, os.Remove(path)) }},
		{"not a Redbee backup", func(path string) { check(t, os.Truncate(path, 0)) }},
		{"not a Redbee backup", func(path string) { check(t, os.WriteFile(path, []byte("name,uid\nMember 42,01026F6C3A\n"), 0o600)) }},
		{"not a Redbee backup", func(path string) { execute(t, path, `PRAGMA application_id = 0`) }},
		{"newer version", func(path string) { execute(t, path, `PRAGMA user_version = 99`) }},
		{"damaged", func(path string) { check(t, os.Truncate(path, int64(len(before)-pageSize))) }},
		{"damaged", func(path string) { wreck(t, path, "events_uid") }},
	} {
		backup := filepath.Join(t.TempDir(), "copy")
		check(t, os.WriteFile(backup, before, 0o600))
		c.spoil(backup)
		_, err := Restore(dir, backup)
		says(t, err, c.want)
		unchanged(t, path, before)
		files, _ := os.ReadDir(dir)
		equal(t, "files", len(files), 1)
	}
}

func TestKeysOutlastARestoreEvenOfADamagedDatabase(t *testing.T) {
	backup, s := mustOpen(t, t.TempDir()), mustOpen(t, t.TempDir())
	check(t, backup.Write([]Put{{Keys, "both", []byte(`"old"`)}, {Keys, "earlier", []byte(`"old"`)}}, nil))
	check(t, s.Write([]Put{{Keys, "both", []byte(`"new"`)}, {Keys, "later", []byte(`"new"`)}}, nil))
	check(t, errors.Join(backup.Close(), s.Close()))
	wreck(t, s.path, "tags")
	_, err := Restore(s.dir, backup.path)
	check(t, err)
	s = mustOpen(t, s.dir)
	both, err := s.Get(Keys, "both")
	check(t, err)
	equal(t, "keys", []string{keys(t, s, Keys), string(both)}, []string{"both earlier later", `"new"`})
}

func TestAnErasureReachesTheReviewOfARestore(t *testing.T) {
	s := mustOpen(t, t.TempDir())
	const review = `{"impact":{"items":[{"person":"m42"},{"person":"m7"}]},"readmitted":[{"person":"m42"}]}`
	check(t, s.Write([]Put{{Meta, keyRestoreReview, []byte(review)}}, nil))
	erasure := Erasure{Person: "m42"}
	found, err := s.Trace(&erasure)
	check(t, errors.Join(err, s.Erase(erasure)))
	left, err := s.Get(Meta, keyRestoreReview)
	check(t, err)
	equal(t, "review", []any{found, string(left)}, []any{true, `{"impact":{"items":[{"person":"m7"}]},"readmitted":[]}`})
}
