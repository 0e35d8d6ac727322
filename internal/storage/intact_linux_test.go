package storage

import (
	"os"
	"path/filepath"
	"testing"
	"time"
)

// afterKill returns the tags and the last event that a start would find now.
func afterKill(t *testing.T, s *Store) (string, uint64) {
	t.Helper()
	dir := t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS(s.dir)))
	next := mustOpen(t, dir)
	check(t, next.Trouble())
	equal(t, "set aside", next.SetAside(), "")
	return keys(t, next, Tags), lastSeq(t, next)
}

func replaceWith(path string, data []byte) error {
	if err := os.WriteFile(path+".new", data, 0o600); err != nil {
		return err
	}
	return os.Rename(path+".new", path)
}

func TestLostFilesAreWrittenAgain(t *testing.T) {
	for name, lose := range map[string]func(path string) error{
		"log deleted":      func(path string) error { return os.Remove(path + "-wal") },
		"log replaced":     func(path string) error { return replaceWith(path+"-wal", []byte("not a log")) },
		"index deleted":    func(path string) error { return os.Remove(path + "-shm") },
		"index replaced":   func(path string) error { return replaceWith(path+"-shm", nil) },
		"database deleted": os.Remove,
		"all deleted":      func(path string) error { removeDatabase(path); return nil },
		"folder deleted":   func(path string) error { return os.RemoveAll(filepath.Dir(path)) },
		"folder moved":     func(path string) error { return os.Rename(filepath.Dir(path), freeName(filepath.Dir(path), "old")) },
	} {
		t.Run(name, func(t *testing.T) {
			s := mustOpen(t, filepath.Join(t.TempDir(), "data"))
			check(t, s.Write(tag("a"), swipes(1, 500)))
			equal(t, "mended", s.Mended(), "")

			check(t, lose(s.path))
			check(t, s.Write(tag("b"), nil))
			tags, last := afterKill(t, s)
			equal(t, "after a write", []any{tags, last}, []any{"a b", uint64(500)})

			check(t, lose(s.path))
			s.CheckFiles()
			check(t, s.Trouble())
			tags, _ = afterKill(t, s)
			equal(t, "with no write", tags, "a b")
			equal(t, "the folder is claimed", InUse(s.dir), true)
			equal(t, "it is told", s.Mended() != "", true)

			check(t, s.Write(tag("c"), nil))
			check(t, lose(s.path))
			check(t, s.Close())
			equal(t, "after a stop", keys(t, mustOpen(t, s.dir), Tags), "a b c")
		})
	}
}

func TestAnotherDatabaseInItsPlaceIsLeftAlone(t *testing.T) {
	for name, replace := range map[string]func(path string, data []byte) error{
		"moved there":  replaceWith,
		"written over": func(path string, data []byte) error { return os.WriteFile(path, data, 0o600) },
	} {
		t.Run(name, func(t *testing.T) {
			other := contents(t, seed(t, t.TempDir()))
			s := mustOpen(t, t.TempDir())
			check(t, s.Write(tag("x"), swipes(1, 20)))
			check(t, replace(s.path, other))
			for range 2 {
				says(t, s.Write(tag("y"), nil), "was replaced")
			}
			tags, _ := afterKill(t, s)
			equal(t, "after a kill", tags, "a")
			check(t, s.Close())
			unchanged(t, s.path, other)
			equal(t, "after a stop", keys(t, mustOpen(t, s.dir), Tags), "a")
		})
	}
}

func TestOwnWritesAndATouchAreNoReplacement(t *testing.T) {
	s := mustOpen(t, t.TempDir())
	for from := uint64(1); from < 40_000; from += 10_000 { // enough to fold the log into the file
		check(t, s.Write(tag("a"), swipes(from, from+9_999)))
		check(t, s.IndexAll())
		check(t, os.Chtimes(s.path, time.Time{}, epoch))
		s.CheckFiles()
		check(t, s.Trouble())
	}
	equal(t, "the log was folded", s.files.revision != 0, true)
	equal(t, "mended", s.Mended(), "")
}
