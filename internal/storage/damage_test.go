package storage

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
)

const pageSize = 2048

func overwrite(t *testing.T, path string, offset int64, data []byte) {
	t.Helper()
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	check(t, err)
	_, err = f.WriteAt(data, offset)
	check(t, err)
	check(t, f.Close())
}

// wreck overwrites the first page of a table or an index in a file that has no log.
func wreck(t *testing.T, path, name string) {
	t.Helper()
	db, err := openDB(path, "immutable=1", 1)
	check(t, err)
	var page int64
	check(t, db.QueryRow(`SELECT rootpage FROM sqlite_schema WHERE name = ?`, name).Scan(&page))
	check(t, db.Close())
	overwrite(t, path, (page-1)*pageSize, bytes.Repeat([]byte{0xff}, pageSize))
}

func TestDamageAtTheStart(t *testing.T) {
	for name, c := range map[string]struct {
		damage func(t *testing.T, path string)
		keys   string
		last   uint64
	}{
		"header":    {damage: func(t *testing.T, path string) { overwrite(t, path, 0, make([]byte, 100)) }},
		"cut short": {damage: func(t *testing.T, path string) { check(t, os.Truncate(path, 3*pageSize)) }},
		"emptied":   {damage: func(t *testing.T, path string) { check(t, os.Truncate(path, 0)) }},
		"foreign":   {damage: func(t *testing.T, path string) { execute(t, path, `PRAGMA application_id = 7`) }},
		"no table":  {damage: func(t *testing.T, path string) { execute(t, path, `DROP TABLE schedules`) }},
		// The tag is readable, but mustn't come without the other records.
		"tombstones": {damage: func(t *testing.T, path string) { wreck(t, path, "tombstones") }},
		"events":     {func(t *testing.T, path string) { wreck(t, path, "events") }, "a", 500},
		"recent":     {func(t *testing.T, path string) { wreck(t, path, "recent") }, "a", 333},
		"state":      {func(t *testing.T, path string) { wreck(t, path, "state") }, "a", 500},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			path := seed(t, dir)
			c.damage(t, path)
			before := contents(t, path)
			if Check(dir) == nil {
				t.Fatal("Check found nothing")
			}

			s := mustOpen(t, dir)
			check(t, s.Trouble())
			unchanged(t, s.SetAside(), before)
			equal(t, "keys", keys(t, s, Tags), c.keys)
			equal(t, "last", lastSeq(t, s), c.last)
			check(t, s.Write(tag("b"), swipes(501, 501)))
			check(t, Check(dir))
		})
	}
}

func TestSetAsideKeepsTheLogAndOverwritesNothing(t *testing.T) {
	dir := t.TempDir()
	kept := map[string][]byte{}
	for _, text := range []string{"one", "two", "three"} {
		junk := bytes.Repeat([]byte(text), 500)
		check(t, os.WriteFile(filepath.Join(dir, FileName), junk, 0o600))
		check(t, os.WriteFile(filepath.Join(dir, FileName+"-wal"), junk, 0o600))
		s := mustOpen(t, dir)
		kept[s.SetAside()] = junk
		check(t, s.Close())
	}
	equal(t, "names", len(kept), 3)
	for path, want := range kept {
		unchanged(t, path, want)
		unchanged(t, path+"-wal", want)
	}
}

func TestDamageWhileRunning(t *testing.T) {
	for name, meet := range map[string]func(*testing.T, *Store){
		"write":    func(t *testing.T, s *Store) { check(t, s.Write(nil, swipes(501, 501))) },
		"indexing": func(t *testing.T, s *Store) { check(t, s.IndexAll()) },
		"search": func(t *testing.T, s *Store) {
			_, err := s.History(t.Context(), Query{DID: 1})
			says(t, err, "damaged")
		},
		"backup": func(t *testing.T, s *Store) {
			says(t, s.Backup(t.Context(), filepath.Join(t.TempDir(), "copy")), "damaged")
		},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			wreck(t, seed(t, dir), "events_did")
			s := mustOpen(t, dir)
			check(t, s.Write(tag("b"), nil))
			equal(t, "set aside early", s.SetAside(), "")

			meet(t, s)
			equal(t, "set aside", exists(s.SetAside()), true)
			check(t, s.Trouble())
			check(t, s.Write(nil, swipes(501, 501)))
			equal(t, "keys", keys(t, s, Tags), "a b")
			page, err := s.History(t.Context(), Query{DID: 1})
			check(t, err)
			equal(t, "events", page.Total, 501)
		})
	}
}

func TestDamageIsMendedOnceReadsAllow(t *testing.T) {
	dir := t.TempDir()
	wreck(t, seed(t, dir), "events_did")
	s := mustOpen(t, dir)
	s.reading.RLock()
	_, err := s.indexSome()
	s.reading.RUnlock()
	says(t, err, "damaged")
	says(t, s.Trouble(), "damaged")
	check(t, s.Close())
	check(t, Check(dir))
	equal(t, "keys", keys(t, mustOpen(t, dir), Tags), "a")
}

func TestRecordsLostWhileRunningAreReported(t *testing.T) {
	dir := t.TempDir()
	path := seed(t, dir)
	s := mustOpen(t, dir)
	equal(t, "last", lastSeq(t, s), uint64(500))
	wreck(t, path, "tags")
	check(t, s.Write(tag("b"), nil))
	says(t, s.Trouble(), "could not be carried over")
	check(t, s.Close())
	equal(t, "last after a restart", lastSeq(t, mustOpen(t, dir)), uint64(500))
}

func TestAnyDamagedPageLeavesAWorkingStore(t *testing.T) {
	sound := contents(t, seed(t, t.TempDir()))
	random := rand.NewChaCha8([32]byte{1})
	for offset := 0; offset < len(sound); offset += pageSize {
		dir, damaged := t.TempDir(), bytes.Clone(sound)
		_, _ = random.Read(damaged[offset : offset+pageSize])
		check(t, os.WriteFile(filepath.Join(dir, FileName), damaged, 0o600))
		s := mustOpen(t, dir)
		if keys(t, s, Tags) != "a" && s.SetAside() == "" {
			t.Fatalf("offset %d: the tag was lost in silence", offset)
		}
		check(t, s.Write(tag("b"), swipes(501, 502)))
		check(t, s.Close())
	}
}

func TestPowerCutWhileFilesAreExchanged(t *testing.T) {
	old := mustOpen(t, t.TempDir())
	check(t, old.Write(tag("old"), nil))
	next := contents(t, seed(t, t.TempDir()))
	for want, moved := range map[string]bool{"old": false, "a": true} {
		dir := t.TempDir()
		path := filepath.Join(dir, FileName)
		copyLive(t, old, dir)
		check(t, os.WriteFile(path+nextSuffix, next, 0o600))
		if moved {
			check(t, os.Rename(path, path+".kept"))
		}
		equal(t, "keys", keys(t, mustOpen(t, dir), Tags), want)
		equal(t, "next left behind", exists(path+nextSuffix), false)
	}
}
