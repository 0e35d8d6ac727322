//go:build e2e && linux

package faults

import (
	"bytes"
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/storage"
)

// fill stores the swipes first to last of reader 5, one each second up to a time.
func fill(t testing.TB, g *rig.Gateway, first, last int, end time.Time) {
	db, err := storage.Open(g.Setting("REDBEE_DATA_DIR"))
	rig.Must(t, err)
	defer db.Close()
	var rows []storage.Event
	for n := first; n <= last; n++ {
		row := storage.Event{
			Seq: uint64(n), Time: end.Add(time.Duration(n-last) * time.Second), DID: 5, Type: api.EventSwipe,
			UID: fmt.Sprintf("01%08X", n%500), Person: fmt.Sprint("m", n%500), Granted: new(n%20 != 0),
		}
		row.Payload = fmt.Appendf(nil, `{"type":"swipe","id":"%036d","time":%q,"did":5,"reader_name":"Front door","tag":"128 64 246 54 92",`+
			`"uid":%q,"card":"%010d","person":%q,"person_name":"Member 42","stored":false,"granted":%v,"reason":"allowed"}`,
			n, row.Time.UTC().Format(time.RFC3339), row.UID, n, row.Person, *row.Granted)
		if rows = append(rows, row); len(rows) == 10_000 || n == last {
			rig.Must(t, db.Write(nil, rows))
			rows = rows[:0]
		}
	}
}

func TestASecondGatewayOnOneFolderIsRefused(t *testing.T) {
	t.Parallel()
	s := rig.StartSite(t, []int{5})
	dir := s.Setting("REDBEE_DATA_DIR")
	second := rig.NewGateway(t, "REDBEE_DATA_DIR="+dir).Run()
	rig.Equal(t, "exit status", second.Status, 1)
	rig.Says(t, second.Stderr, "a running gateway uses", dir)
	s.Swipe(5, 1)
	sameCards(t, "the first one's history", history(t, s.Gateway), upTo(1))

	for path, want := range map[string]os.FileMode{dir: 0o700, database(s.Gateway): 0o600, database(s.Gateway) + "-wal": 0o600} {
		rig.Equal(t, path, mode(t, path), want)
	}
}

func mode(t *testing.T, path string) os.FileMode {
	info, err := os.Stat(path)
	rig.Must(t, err)
	return info.Mode().Perm()
}

func TestANewerFileIsRefusedUntouched(t *testing.T) {
	t.Parallel()
	g := rig.StartGateway(t)
	g.Stop()
	withSQL(t, g, func(db *sql.DB) error {
		_, err := db.Exec(`PRAGMA user_version = 999`)
		return err
	})
	before := read(t, database(g))
	result := g.Run()
	rig.Equal(t, "exit status", result.Status, 1)
	rig.Says(t, result.Stderr, "newer version", "upgrade")
	rig.Equal(t, "unchanged", bytes.Equal(read(t, database(g)), before), true)
	rig.Equal(t, "files set aside", len(setAside(t, g)), 0)
}

func TestOldHistoryIsPruned(t *testing.T) {
	t.Parallel()
	g := rig.NewGateway(t, "REDBEE_HISTORY_DAYS=30")
	fill(t, g, 1, 1000, time.Now().AddDate(0, 0, -31))
	fill(t, g, 1001, 1100, time.Now().AddDate(0, 0, -29))
	g.Start()
	g.WaitLog("pruned")
	sameCards(t, "history", history(t, g), upTo(1100)[1000:])
}

func TestAnIdleGatewayWritesNothing(t *testing.T) {
	t.Parallel()
	s := rig.StartSite(t, []int{5}, "REDBEE_CHECK_INTERVAL=200ms", "REDBEE_PING_INTERVAL=2s")
	s.MustCall("readers/set", `{"did":5,"access":"gateway","pins":{"1":{"role":"strike"},"2":{"role":"input"}}}`)
	s.MustCall("tags/add", `{"uid":"01026F6C3A","name":"Blue fob"}`)
	s.Sub.WaitLatest("redbee/5/state", `"stored":1`, `"in_sync":true`)
	s.Swipe(5, 1)
	// The gateway's own checks of the reader, two commands each, are this test's clock.
	idle := func(checks int) {
		goal := len(s.Readers.Commands(5)) + 2*checks
		rig.Eventually(t, "the reader to be checked", func() bool { return len(s.Readers.Commands(5)) >= goal })
	}
	written := func() (text string) {
		for _, path := range []string{database(s.Gateway), database(s.Gateway) + "-wal"} {
			info, err := os.Stat(path)
			rig.Must(t, err)
			text += fmt.Sprintln(info.Size(), info.ModTime())
		}
		return text + fmt.Sprint(s.Readers.State(5).Writes)
	}
	idle(15)
	before := written()
	idle(40)
	rig.Equal(t, "the files, and the reader's memory", written(), before)
}

func TestBackupWhileRunningAndRestore(t *testing.T) {
	t.Parallel()
	s := rig.NewSite(t, fastReader(), noLifts)
	s.Up(5)
	s.MustCall("readers/set", `{"did":5,"name":"Front door"}`)
	in := &stream{t: t, readers: s.Readers}
	stop := in.flow()
	s.Sub.WaitCount(onEvents, 50)
	before, file := len(history(t, s.Gateway)), filepath.Join(t.TempDir(), "copy.db")
	s.MustRun("backup", file)
	rig.Equal(t, "mode", mode(t, file), 0o600)
	s.MustCall("readers/set", `{"did":5,"name":"Back door"}`)
	s.Sub.WaitCount(onEvents, len(s.Sub.Messages(onEvents))+50)
	stop()
	sameCards(t, "received", cards(t, s.Sub.WaitCount(onEvents, in.sent())), upTo(in.sent()))

	rig.Says(t, s.Run("restore", file).Stderr, "a running gateway")
	s.Stop()
	rig.Equal(t, "restoring what is no backup", s.Run("restore", rig.WriteFile(t, "notes.txt", "hello")).Status, 1)
	rig.Says(t, s.MustRun("restore", file), "before-restore")
	s.Up(5)
	rig.Equal(t, "name", s.Reader(5).Name, "Front door")
	restored := history(t, s.Gateway)
	if sameCards(t, "history", restored, upTo(len(restored))); len(restored) < before || len(restored) >= in.sent() {
		t.Errorf("the backup has %d of %d swipes, and %d were stored before it", len(restored), in.sent(), before)
	}
	in.send(1)
	s.Sub.WaitCount(onEvents, in.sent())
	sameCards(t, "history after a new swipe", history(t, s.Gateway), append(restored, in.sent()))
	rig.Equal(t, "old events sent again", len(s.Sub.Messages(onLate)), 0)
}

func TestDailyBackups(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for day := 1; day <= 20; day++ {
		rig.Must(t, os.WriteFile(filepath.Join(dir, fmt.Sprintf("redbee-daily-2020-01-%02d.db", day)), nil, 0o600))
	}
	g := rig.NewGateway(t, "REDBEE_BACKUP_DIR="+dir)
	fill(t, g, 1, 10, time.Now())
	g.Start()
	var copies []string
	rig.Eventually(t, "14 copies to be left", func() bool {
		copies, _ = filepath.Glob(filepath.Join(dir, "*"))
		return len(copies) == 14
	})
	rig.Says(t, copies[0], "2020-01-08")

	other := rig.NewGateway(t, "REDBEE_BACKUP_DIR="+rig.WriteFile(t, "not-a-folder", ""))
	other.MustRun("restore", copies[13])
	other.Start()
	sameCards(t, "history", history(t, other), upTo(10))
	other.WaitProblems("daily backup failed", "BACKUP_DIR")
}

func TestANewInstallSaysThatThereAreBackupsToRestore(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	old := rig.StartGateway(t)
	old.MustCall("tags/add", `{"card":"0040856634","name":"Member 42"}`)
	file := filepath.Join(dir, time.Now().Format("redbee-daily-2006-01-02.db"))
	old.MustRun("backup", file)
	before := read(t, file)

	g := rig.StartGateway(t, "REDBEE_BACKUP_DIR="+dir)
	g.WaitProblems("backups to restore", file)
	g.Stop()
	rig.Equal(t, "the backup is as it was", bytes.Equal(read(t, file), before), true)
	g.MustRun("restore", file)
	g.Start()
	rig.Says(t, g.MustRun("people", "list"), "Member 42")
	rig.Equal(t, "it is still told", rig.Contains(g.Problems(), "backups to restore"), false)
}
