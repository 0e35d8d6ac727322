package backup

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/redbee-rfid/redbee/internal/storage"
)

type fixture struct {
	*testing.T
	*copier
	changes int
}

func newFixture(t *testing.T) *fixture {
	f := &fixture{T: t}
	s, err := storage.Open(t.TempDir())
	f.check(err)
	t.Cleanup(func() { f.check(s.Close()) })
	f.copier = newCopier(s, filepath.Join(t.TempDir(), "copies"))
	return f
}

func (f *fixture) check(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f *fixture) change() {
	f.changes++
	f.check(f.store.Write([]storage.Put{{Table: storage.Tags, Key: "a", Value: fmt.Append(nil, f.changes)}}, nil))
}

func (f *fixture) restart() { f.copier = newCopier(f.store, f.dir) }

func (f *fixture) stepOn(date string) {
	f.Helper()
	day, err := time.Parse(time.DateOnly, date)
	f.check(err)
	f.check(f.step(f.Context(), day))
}

// expect takes the folder's files, with a daily copy given by its date.
func (f *fixture) expect(want ...string) {
	f.Helper()
	entries, _ := os.ReadDir(f.dir)
	var got []string
	for _, entry := range entries {
		got = append(got, strings.TrimSuffix(strings.TrimPrefix(entry.Name(), "redbee-daily-"), ".db"))
	}
	slices.Sort(got)
	if !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		f.Fatalf("got %v, want %v", got, want)
	}
}

func TestOneCopyADayAndOnlyOfChanges(t *testing.T) {
	f := newFixture(t)
	f.stepOn("2027-01-01")
	f.expect()

	f.change()
	f.stepOn("2027-01-01")
	first, _ := f.store.Revision()
	f.change()
	f.restart()
	f.stepOn("2027-01-01")
	f.expect("2027-01-01")
	if !f.holds("redbee-daily-2027-01-01.db", first) {
		t.Fatal("the day's copy was made again")
	}

	f.restart()
	f.stepOn("2027-01-02") // takes yesterday's second change
	f.stepOn("2027-01-03")
	f.restart()
	f.stepOn("2027-01-04")
	f.expect("2027-01-01", "2027-01-02")

	f.change()
	f.stepOn("2027-01-04")
	f.expect("2027-01-01", "2027-01-02", "2027-01-04")
}

func TestOnlyOwnOldCopiesGo(t *testing.T) {
	f := newFixture(t)
	f.check(os.MkdirAll(filepath.Join(f.dir, "redbee-daily-2020-01-01.db"), 0o700))
	for _, name := range []string{"redbee-2020-01-01.db", "redbee-daily-2020-01-02.db.gz", "redbee-daily-2020-01-03.db.partial-1"} {
		f.check(os.WriteFile(filepath.Join(f.dir, name), nil, 0o600))
	}
	others := []string{"2020-01-01", "redbee-2020-01-01", "2020-01-02.db.gz"}
	var days []string
	for day := 1; day <= 16; day++ {
		days = append(days, fmt.Sprintf("2027-01-%02d", day))
		f.change()
		f.stepOn(days[day-1])
	}
	f.expect(slices.Concat(others, days[2:])...)

	f.change()
	f.stepOn("1970-01-01")
	f.expect(slices.Concat(others, days[2:], []string{"1970-01-01"})...)

	f.change()
	f.stepOn("2099-01-01")
	f.change()
	f.stepOn("2027-01-17")
	f.expect(slices.Concat(others, days[3:], []string{"2027-01-17", "2099-01-01"})...)
}

func TestFaultIsReportedOnceAndPasses(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFixture(t)
		f.change()
		f.check(os.WriteFile(f.dir, nil, 0o600))
		reports := make(chan error, 100)
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		go Daily(ctx, f.store, f.dir, func(err error) { reports <- err })

		if err := <-reports; err == nil || !strings.Contains(err.Error(), "BACKUP_DIR") {
			t.Fatalf("got %v", err)
		}
		time.Sleep(5 * time.Hour) // of the bubble's clock
		f.check(os.Remove(f.dir))
		f.check(<-reports)
		f.expect(time.Now().Format(time.DateOnly))
	})
}

func TestTheDaysCopyFollowsEdits(t *testing.T) {
	f := newFixture(t)
	edit := func(revision string) {
		f.check(f.store.Write([]storage.Put{{Table: storage.Revision, Key: storage.KeyDirectory, Value: []byte(revision)}}, nil))
		f.stepOn("2027-01-01")
		if got, _ := storage.MarksOf(filepath.Join(f.dir, "redbee-daily-2027-01-01.db")); got.Edit != revision {
			t.Fatalf("the copy has the revision %s, want %s", got.Edit, revision)
		}
	}
	edit("1")
	edit("2")
	f.restart()
	f.change()
	f.stepOn("2027-01-01")
	edit("3")
	f.expect("2027-01-01")

	f.restart() // on a database that today's copy is not of
	edit("restored")
	edit("4")
	f.expect("2027-01-01", "2027-01-01.db.before-000000")
}

func TestARestartJustAfterAnEditKeepsNoEarlierCopy(t *testing.T) {
	f := newFixture(t)
	edit := func(entry int64, also ...storage.Put) {
		f.check(f.store.Write(append(also, storage.Put{Table: storage.Revision, Key: storage.KeyDirectory, Value: fmt.Append(nil, entry)},
			storage.Put{Table: storage.Audit, Key: storage.AuditKey(entry), Value: []byte("{}")}), nil))
		f.restart()
		f.stepOn("2027-01-01")
	}
	edit(1)
	edit(2)
	f.expect("2027-01-01")
	edit(3, storage.Put{Table: storage.Audit, Key: storage.AuditKey(2)}) // as on a backup from before the second
	f.expect("2027-01-01", "2027-01-01.db.before-000000")
}

func TestANewInstallLeavesTheBackupsAlone(t *testing.T) {
	old, f := newFixture(t), newFixture(t)
	for _, date := range []string{"2027-01-01", "2027-01-02"} {
		old.change()
		old.stepOn(date)
	}
	newest := filepath.Join(old.dir, "redbee-daily-2027-01-02.db")
	before, err := os.ReadFile(newest)
	f.check(err)
	f.copier = newCopier(f.store, old.dir)
	refusedOn := func(day int) {
		t.Helper()
		err := f.step(t.Context(), time.Date(2027, 1, day, 12, 0, 0, 0, time.UTC))
		if found, ok := errors.AsType[*UnrestoredError](err); !ok || found.Newest != newest {
			t.Fatalf("day %d: got %v", day, err)
		}
	}
	refusedOn(2) // with nothing stored yet
	f.change()
	refusedOn(2)
	f.expect("2027-01-01", "2027-01-02")

	for day := 2; day <= 3+kept; day++ { // its own edits are copied apart from them
		f.check(f.store.Write([]storage.Put{{Table: storage.Revision, Key: storage.KeyDirectory, Value: fmt.Append(nil, day)}}, nil))
		refusedOn(day)
	}
	f.expect("2027-01-01", "2027-01-02", asideFolder)
	aside, _ := os.ReadDir(f.aside.dir)
	if after, _ := os.ReadFile(newest); !bytes.Equal(before, after) || len(aside) != kept {
		t.Fatalf("the backup has changed, or %d copies are aside", len(aside))
	}

	dir := t.TempDir()
	_, err = storage.Restore(dir, newest)
	f.check(err)
	restored, err := storage.Open(dir)
	f.check(err)
	defer restored.Close()
	f.copier = newCopier(restored, old.dir)
	f.stepOn("2027-01-20")
	f.expect("2027-01-01", "2027-01-02", "2027-01-20", asideFolder)
}

func TestANewInstallBeginsOnceTheBackupsAreMovedAway(t *testing.T) {
	old, f := newFixture(t), newFixture(t)
	old.change()
	old.stepOn("2027-01-01")
	f.copier = newCopier(f.store, old.dir)
	f.change()
	if f.step(t.Context(), time.Now()) == nil {
		t.Fatal("it said nothing of the backup")
	}
	f.check(os.Remove(filepath.Join(f.dir, "redbee-daily-2027-01-01.db")))
	f.stepOn("2027-01-02")
	f.expect("2027-01-02")
}

func TestAnEditIsAddedToTheDaysCopyAndAnErasureReplacesIt(t *testing.T) {
	f := newFixture(t)
	path := filepath.Join(f.dir, "redbee-daily-2027-01-01.db")
	edit := func(revision string, person []byte) os.FileInfo {
		f.check(f.store.Write([]storage.Put{
			{Table: storage.Revision, Key: storage.KeyDirectory, Value: []byte(revision)}, {Table: storage.People, Key: "m42", Value: person},
		}, nil))
		f.stepOn("2027-01-01")
		info, err := os.Stat(path)
		f.check(err)
		return info
	}
	first := edit("1", []byte(`{}`))
	if !os.SameFile(first, edit("2", []byte(`{"name":"Member 42"}`))) {
		t.Error("the whole database was copied for an edit")
	}
	dir := t.TempDir()
	_, err := storage.Restore(dir, path)
	f.check(err)
	if restored, _ := os.ReadFile(filepath.Join(dir, storage.FileName)); !bytes.Contains(restored, []byte("Member 42")) {
		t.Error("the restored copy lacks the edit")
	}

	edit("3", nil)
	f.check(f.store.Compact())
	f.stepOn("2027-01-01")
	f.expect("2027-01-01")
	if copied, _ := os.ReadFile(path); bytes.Contains(copied, []byte("Member 42")) {
		t.Error("the copy still names the erased person")
	}
}
