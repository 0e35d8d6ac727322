package addon

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/redbee-rfid/redbee/internal/storage"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// started readies a folder as a start does, and opens it.
func started(t *testing.T, dir string, wantRestored bool) *storage.Store {
	t.Helper()
	restored, err := Recover(dir)
	must(t, err)
	store, err := storage.Open(dir)
	must(t, err)
	t.Cleanup(func() { store.Close() })
	mark, err := store.Get(storage.Meta, storage.KeyRestored)
	must(t, err)
	if restored != wantRestored || (mark != nil) != wantRestored || exists(filepath.Join(dir, snapshotName)) {
		t.Fatalf("restored is %v and the mark %q, want %v and no snapshot", restored, mark, wantRestored)
	}
	return store
}

func put(t *testing.T, store *storage.Store, value string) {
	t.Helper()
	must(t, store.Write([]storage.Put{{Table: storage.Meta, Key: "value", Value: []byte(value)}}, nil))
}

func expectValue(t *testing.T, store *storage.Store, want string) {
	t.Helper()
	if got, err := store.Get(storage.Meta, "value"); err != nil || string(got) != want {
		t.Errorf("got %q, %v, want %q", got, err, want)
	}
}

// copyOf returns a new folder with a folder's files of this moment, but for some.
func copyOf(t *testing.T, dir string, excluded ...string) string {
	to := t.TempDir()
	must(t, os.CopyFS(to, os.DirFS(dir)))
	for _, name := range excluded {
		must(t, remove(filepath.Join(to, name)))
	}
	return to
}

func TestBackupsAndPowerCuts(t *testing.T) {
	excluded := readYAML[manifest](t, "config.yaml").BackupExclude
	dir := t.TempDir()
	store := started(t, dir, false)
	put(t, store, "1")
	ofKilled := copyOf(t, dir, excluded...)

	must(t, BeforeBackup(t.Context(), dir))
	put(t, store, "2")
	must(t, BeforeBackup(t.Context(), dir)) // after a backup that never ended
	put(t, store, "3")
	ofRunning, afterPowerCut := copyOf(t, dir, excluded...), copyOf(t, dir)
	must(t, os.WriteFile(filepath.Join(ofRunning, storage.FileName), []byte("torn"), 0o600))
	must(t, AfterBackup(dir))

	put(t, store, "4")
	must(t, store.Close())
	ofStopped := copyOf(t, dir, excluded...)

	expectValue(t, started(t, ofKilled, true), "1")
	expectValue(t, started(t, ofRunning, true), "2")
	expectValue(t, started(t, afterPowerCut, false), "3")
	expectValue(t, started(t, ofStopped, true), "4")
	expectValue(t, started(t, dir, false), "4")
	if again, err := Recover(ofRunning); again || err != nil {
		t.Errorf("the next start restored again: %v, %v", again, err)
	}
}

func TestADamagedSnapshotStopsEveryStartAndIsKept(t *testing.T) {
	dir := t.TempDir()
	snapshot := filepath.Join(dir, snapshotName)
	must(t, os.WriteFile(snapshot, []byte("SQLite format 3\x00 and no more"), 0o600))
	for range 2 {
		if _, err := Recover(dir); err == nil || !exists(snapshot) {
			t.Fatalf("got %v", err)
		}
	}
}
