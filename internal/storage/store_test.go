package storage

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

var epoch = time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal(t testing.TB, what string, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("%s: got %v, want %v", what, got, want)
	}
}

func says(t testing.TB, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Fatalf("got error %v, want one with %q", err, text)
	}
}

func mustOpen(t testing.TB, dir string) *Store {
	t.Helper()
	s, err := Open(dir)
	check(t, err)
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func tag(key string) []Put { return []Put{{Tags, key, []byte(`{}`)}} }

func swipes(from, to uint64) (events []Event) {
	for seq := from; seq <= to; seq++ {
		events = append(events, Event{
			Seq: seq, Time: epoch.Add(time.Duration(seq) * time.Minute), DID: 1, Type: api.EventSwipe,
			UID: "01026F6C3A", Granted: new(true), Payload: fmt.Appendf(nil, `{"n":%d}`, seq),
		})
	}
	return events
}

func keys(t testing.TB, s *Store, table Table) string {
	t.Helper()
	var all []string
	check(t, s.Each(table, func(key string, _ []byte) error {
		if key != keyOrigin {
			all = append(all, key)
		}
		return nil
	}))
	return strings.Join(all, " ")
}

func lastSeq(t testing.TB, s *Store) uint64 {
	t.Helper()
	seq, err := s.LastSeq()
	check(t, err)
	return seq
}

// seed leaves a closed store in dir with the tag "a" and 500 events, and returns its file.
func seed(t testing.TB, dir string) string {
	t.Helper()
	s := mustOpen(t, dir)
	check(t, s.Write(tag("a"), nil))
	writePartlyIndexed(t, s, swipes(1, 500))
	check(t, s.Close())
	return s.path
}

func contents(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	check(t, err)
	return data
}

func unchanged(t testing.TB, path string, want []byte) {
	t.Helper()
	if !bytes.Equal(contents(t, path), want) {
		t.Fatalf("%s has changed", path)
	}
}

// execute changes a file as another program would.
func execute(t testing.TB, path, statements string) {
	t.Helper()
	db, err := openDB(path, "mode=rwc", 1)
	check(t, err)
	_, err = db.Exec(statements)
	check(t, errors.Join(err, db.Close()))
}

// copyLive copies an open store as a power cut would leave it: with its log, and no index of that.
func copyLive(t testing.TB, s *Store, dir string) {
	t.Helper()
	for _, suffix := range []string{"", "-wal"} {
		check(t, os.WriteFile(filepath.Join(dir, FileName+suffix), contents(t, s.path+suffix), 0o600))
	}
}

func TestContentsSurviveARestart(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "a #1 100% folder")
	s := mustOpen(t, dir)
	check(t, s.Trouble())
	events := append(swipes(1, 2), Event{Seq: 7, Time: epoch, Type: api.EventBoot, Payload: []byte(`{}`)})
	for _, table := range tables {
		check(t, s.Write([]Put{
			{table, "gone", []byte(`1`)}, {table, "", []byte(`2`)}, {table, "é'", []byte(`3`)},
			{table, "gone", nil}, {table, "é'", []byte(`"` + table + `"`)},
		}, events))
	}
	if runtime.GOOS != "windows" {
		for path, want := range map[string]os.FileMode{dir: 0o700, s.path: 0o600, s.path + "-wal": 0o600, s.path + "-shm": 0o600} {
			info, err := os.Stat(path)
			check(t, err)
			equal(t, path, info.Mode().Perm(), want)
		}
	}
	check(t, s.Close())
	says(t, s.Write(tag("a"), nil), "closed")
	equal(t, "log left behind", exists(s.path+"-wal"), false)

	s = mustOpen(t, dir)
	for _, table := range tables {
		equal(t, "keys", keys(t, s, table), " é'")
		for key, want := range map[string][]byte{"é'": []byte(`"` + table + `"`), "gone": nil} {
			got, err := s.Get(table, key)
			check(t, err)
			equal(t, key, got, want)
		}
	}
	got, err := s.Events(0, math.MaxUint64, 10)
	check(t, err)
	equal(t, "events", got, events)
	got, err = s.Events(2, 7, 1)
	check(t, err)
	equal(t, "limited events", got, events[1:2])
	equal(t, "last", lastSeq(t, s), uint64(7))
	equal(t, "set aside", s.SetAside(), "")
}

func TestEachWalksALongTableAndMayUseTheStore(t *testing.T) {
	s := mustOpen(t, t.TempDir())
	want := map[string]bool{}
	var puts []Put
	for i := range 2*recordsPerRead + 1 {
		puts, want[fmt.Sprint(i)] = append(puts, tag(fmt.Sprint(i))...), true
	}
	check(t, s.Write(puts, nil))
	equal(t, "keys", keys(t, s, Tags), strings.Join(slices.Sorted(maps.Keys(want)), " "))
	stop := errors.New("stop")
	equal(t, "error", s.Each(Tags, func(string, []byte) error {
		check(t, s.Write(tag("x"), nil))
		return stop
	}), stop)
}

func TestBadWriteStoresNothing(t *testing.T) {
	s := mustOpen(t, t.TempDir())
	says(t, s.Write(append(tag("a"), Put{Table: "events", Key: "1"}), nil), "no table")
	says(t, s.Write(tag("a"), []Event{{Seq: math.MaxUint64}}), "too large")
	equal(t, "keys", keys(t, s, Tags), "")
	check(t, s.Trouble())
}

func TestNoChangeWritesNothing(t *testing.T) {
	dir := t.TempDir()
	before := contents(t, seed(t, dir))
	s := mustOpen(t, dir)
	check(t, s.Write(nil, nil))
	check(t, s.Write(append(tag("a"), Put{Tags, "absent", nil}), swipes(1, 3)))
	removed, err := s.Prune(epoch, 500)
	check(t, err)
	equal(t, "removed", removed, 0)
	equal(t, "log size", len(contents(t, s.path+"-wal")), 0)
	check(t, s.Close())
	unchanged(t, s.path, before)
}

func TestWritesAreDurable(t *testing.T) {
	s := mustOpen(t, t.TempDir())
	for pragma, want := range map[string]string{"synchronous": "2", "journal_mode": "wal", "page_size": fmt.Sprint(pageSize), "application_id": fmt.Sprint(applicationID)} {
		var got string
		check(t, s.writer.QueryRow("PRAGMA "+pragma).Scan(&got))
		equal(t, pragma, got, want)
	}
}

func TestLogShrinksAfterABigWrite(t *testing.T) {
	s := mustOpen(t, t.TempDir())
	check(t, s.Write([]Put{{Meta, "big", bytes.Repeat([]byte("1"), 6<<20)}}, nil))
	check(t, s.Write(tag("a"), nil))
	if size := len(contents(t, s.path+"-wal")); size > 4<<20 {
		t.Fatalf("the log has %d bytes", size)
	}
}

func TestReadDoesNotHoldUpWrite(t *testing.T) {
	s := mustOpen(t, t.TempDir())
	check(t, s.search(t.Context(), Query{}, func(querier, search) error { return s.Write(tag("a"), swipes(1, 1)) }))
}

func TestSecondGatewayIsRefused(t *testing.T) {
	dir := t.TempDir()
	s := mustOpen(t, dir)
	if _, err := Open(dir); !errors.Is(err, ErrLocked) {
		t.Fatalf("got %v", err)
	}
	check(t, s.Close())
	check(t, mustOpen(t, dir).Trouble())
}

func TestNewerFileIsLeftAlone(t *testing.T) {
	closed, killed := t.TempDir(), t.TempDir()
	execute(t, seed(t, closed), `PRAGMA user_version = 99`)
	s := mustOpen(t, t.TempDir())
	_, err := s.writer.Exec(`PRAGMA user_version = 99`) // only the log knows
	check(t, err)
	copyLive(t, s, killed)
	log := contents(t, filepath.Join(killed, FileName+"-wal"))

	for _, dir := range []string{closed, killed} {
		path := filepath.Join(dir, FileName)
		before := contents(t, path)
		for range 2 { // the first refusal must release the lock
			if _, err := Open(dir); !errors.Is(err, ErrNewer) {
				t.Fatalf("got %v", err)
			}
		}
		unchanged(t, path, before)
	}
	unchanged(t, filepath.Join(killed, FileName+"-wal"), log)
}

func TestMigration(t *testing.T) {
	dir := t.TempDir()
	path := seed(t, dir)
	rename := `UPDATE tags SET key = key || '2'`
	copies := func() []string {
		found, err := filepath.Glob(fmt.Sprintf("%s.format%d-*", path, len(migrations)))
		check(t, err)
		return found
	}

	s, err := open(dir, append(slices.Clone(migrations), rename, `DROP TABLE missing`))
	check(t, err)
	says(t, s.Write(tag("b"), nil), "change to format")
	equal(t, "keys after a failure", keys(t, s, Tags), "a")
	equal(t, "copies after a failure", len(copies()), 0)
	check(t, s.Close())

	for range 2 {
		s, err = open(dir, append(slices.Clone(migrations), rename))
		check(t, err)
		check(t, s.Trouble())
		equal(t, "keys", keys(t, s, Tags), "a2")
		check(t, s.Close())
	}
	equal(t, "copies", len(copies()), 1)
	_, err = Restore(dir, copies()[0])
	check(t, err)
	equal(t, "keys of the copy", keys(t, mustOpen(t, dir), Tags), "a")
}

// On a full disk an older file can't be migrated, and its missing tables read as empty.
func TestEachFormatHasTheTablesThatItIsReadFor(t *testing.T) {
	for version := 1; version <= len(migrations); version++ {
		s, err := open(t.TempDir(), migrations[:version])
		check(t, err)
		for _, table := range tables {
			_, err := s.reader.Exec(fmt.Sprintf(`SELECT 1 FROM %q`, table))
			equal(t, fmt.Sprintf("%s in format %d", table, version), table.in(s.reader), err == nil)
			equal(t, "keys", keys(t, s, table), "")
		}
		check(t, s.Close())
	}
}

func TestSettingsComeFromAnOlderFilesReaders(t *testing.T) {
	dir := t.TempDir()
	const record = `{"did":5,"held":["01026F6C3A"],"session":{"person":"m042"}}`
	old, err := open(dir, migrations[:2])
	check(t, err)
	check(t, old.Write([]Put{{Readers, "5", []byte(record)}}, nil))
	settings := func(s *Store) []string {
		value, err := s.Get(Settings, "5")
		check(t, err)
		return []string{keys(t, s, Settings), string(value)}
	}
	equal(t, "read as it is", settings(old), []string{"5", record})
	check(t, old.Close())
	wreck(t, old.path, "spans") // so that it is rescued first
	equal(t, "migrated", settings(mustOpen(t, dir)), []string{"5", `{"did":5}`})
}
