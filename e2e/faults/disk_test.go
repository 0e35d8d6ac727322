//go:build e2e && linux

package faults

import (
	"bytes"
	"database/sql"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/storage"
)

func database(g *rig.Gateway) string {
	return filepath.Join(g.Setting("REDBEE_DATA_DIR"), storage.FileName)
}

func setAside(t testing.TB, g *rig.Gateway) []string {
	paths, err := filepath.Glob(database(g) + ".damaged-*")
	rig.Must(t, err)
	return slices.DeleteFunc(paths, func(path string) bool { return strings.HasSuffix(path, "-wal") })
}

func read(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	rig.Must(t, err)
	return data
}

// withSQL opens a stopped gateway's database.
func withSQL(t *testing.T, g *rig.Gateway, use func(*sql.DB) error) {
	db, err := sql.Open("sqlite", database(g))
	rig.Must(t, err)
	defer db.Close()
	rig.Must(t, use(db))
}

// limitFiles has the kernel refuse a process's writes past a size. It stands in for a full disk, and
// needs no root.
func limitFiles(t *testing.T, pid int, size uint64) {
	rig.Must(t, unix.Prlimit(pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: size, Max: unix.RLIM_INFINITY}, nil))
}

func TestWritesRefused(t *testing.T) {
	t.Parallel()
	s := rig.NewSite(t, fastReader(), noLifts)
	runOutOfSpace(t, s, func() { limitFiles(t, s.PID(), 0) }, func() { limitFiles(t, s.PID(), unix.RLIM_INFINITY) })
}

func TestDiskFull(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	if err := unix.Mount("tmpfs", dir, "tmpfs", 0, "size=8m"); err != nil {
		t.Skip("can't mount a small disk, so TestWritesRefused stands in:", err)
	}
	t.Cleanup(func() { rig.Must(t, unix.Unmount(dir, unix.MNT_DETACH)) })
	filler := filepath.Join(dir, "filler")
	runOutOfSpace(t, rig.NewSite(t, fastReader(), noLifts, "REDBEE_DATA_DIR="+filepath.Join(dir, "data")), func() {
		if err := os.WriteFile(filler, make([]byte, 8<<20), 0o600); !errors.Is(err, unix.ENOSPC) {
			t.Fatal("the disk didn't fill:", err)
		}
	}, func() { rig.Must(t, os.Remove(filler)) })
}

func runOutOfSpace(t *testing.T, s *rig.Site, fill, free func()) {
	s.Up(5)
	s.MustCall("readers/set", `{"did":5,"access":"gateway","pins":{"1":{"role":"strike","ms":100}}}`)
	s.MustCall("tags/add", `{"card":"0000000120","name":"Lost fob","until":"2999-01-01"}`)
	s.MustCall("tags/add", `{"card":"0000000130","name":"Blue fob","until":"2999-01-01"}`)
	in := &stream{t: t, readers: s.Readers}
	in.send(50)
	s.Sub.WaitCount(onEvents, 50)

	fill()
	in.send(50)
	s.Sub.WaitLatest("redbee/bridge/state", "disk", "full")
	waitHealth(t, s.Gateway, "disk", "full")
	blocked := s.Call("tags/set", `{"card":"0000000120","blocked":true}`)
	rig.Equal(t, "an edit", blocked.Error, api.CodeStorage)
	rig.Says(t, blocked.Message, "in force")
	in.send(50)
	sameCards(t, "received", cards(t, s.Sub.WaitCount(onEvents, 150)), upTo(150))
	rig.Equal(t, "the lost fob", s.WaitEvent(5, api.EventSwipe, 120).Reason, api.ReasonBlocked)
	s.WaitEvent(5, api.EventDoor, 1, api.DoorUnlocked, "Blue fob")

	free()
	s.WaitProblems()
	s.Kill()
	s.Up(5)
	sameCards(t, "history", history(t, s.Gateway), upTo(150))
	rig.Says(t, string(s.MustCall("tags/list", `{"search":"Lost"}`)), `"blocked":true`)
}

func TestDiskReadOnly(t *testing.T) {
	t.Parallel()
	s := rig.NewSite(t, fastReader(), noLifts)
	readers := rig.StartTCPReaders(t, fastReader()) // a pty would be closed to another user
	dir, err := os.MkdirTemp("", "redbee-read-only")
	rig.Must(t, err)
	t.Cleanup(func() { os.RemoveAll(dir) })
	data := filepath.Join(dir, "data")
	s.Settings = append(s.Settings, readers.Setting(), "REDBEE_DATA_DIR="+data)
	s.Up(5)
	s.MustCall("readers/set", `{"did":5,"name":"Front door"}`)
	s.Stop()

	chmod := func(mode string) { rig.Must(t, exec.Command("chmod", "-R", mode, data).Run()) }
	chmod("u-w")
	t.Cleanup(func() { chmod("u+w") })
	s.Process = rig.StartProcess(t, unprivileged(t, s.Gateway, dir))
	s.Sub.WaitLatest("redbee/bridge/state", "read-only", `"link":"up"`)
	s.WaitOnline(5)
	waitHealth(t, s.Gateway, "read-only")
	in := &stream{t: t, readers: readers}
	in.send(100)
	sameCards(t, "received", cards(t, s.Sub.WaitCount(onEvents, 100)), upTo(100))
	rig.Equal(t, "the stored name", s.WaitEvent(5, api.EventSwipe, 1).ReaderName, "Front door")

	chmod("u+w")
	s.WaitProblems()
	sameCards(t, "history", history(t, s.Gateway), upTo(100))
}

// unprivileged prepares the gateway for a user whom file modes bind, and gives that user a folder.
func unprivileged(t *testing.T, g *rig.Gateway, dir string) *exec.Cmd {
	const nobody = 65534
	cmd := rig.Command(t, g.Settings)
	if os.Geteuid() == 0 {
		program := filepath.Join(dir, "redbee")
		rig.Must(t, exec.Command("cp", g.Binary, program).Run())
		rig.Must(t, exec.Command("chown", "-R", "65534", dir).Run())
		if cmd.Args[len(cmd.Args)-1] = program; len(cmd.Args) == 1 {
			cmd.Path = program
		}
		cmd.Dir, cmd.SysProcAttr = dir, &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
	}
	return cmd
}

func TestDatabaseDamaged(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		table, name string // what is damaged, and the reader's name afterwards
	}{
		"header": {"", "Reader 5"}, "records": {"readers", "Reader 5"}, "history": {"events", "Front door"}, "index": {"events_type", "Front door"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := rig.NewSite(t, fastReader(), noLifts)
			s.Up(5)
			s.MustCall("readers/set", `{"did":5,"name":"Front door"}`)
			in := &stream{t: t, readers: s.Readers}
			in.send(50)
			s.Sub.WaitCount(onEvents, 50)
			s.Stop()
			damaged := damage(t, s.Gateway, c.table)

			s.Up(5)
			in.send(50)
			sameCards(t, "received", cards(t, s.Sub.WaitCount(onEvents, 100)), upTo(100))
			s.Sub.WaitLatest("redbee/bridge/state", "damaged", database(s.Gateway)+".damaged-")
			rig.Equal(t, "name", s.Reader(5).Name, c.name)
			waitHealth(t, s.Gateway)
			stored := history(t, s.Gateway)
			sameCards(t, "the end of the history", stored[max(0, len(stored)-50):], upTo(100)[50:])
			s.Stop()

			again := damage(t, s.Gateway, "")
			s.Up(5)
			kept := setAside(t, s.Gateway)
			if len(kept) != 2 || !bytes.Equal(read(t, kept[0]), damaged) || !bytes.Equal(read(t, kept[1]), again) {
				t.Errorf("both damaged files must be kept as they were: %q", kept)
			}
		})
	}
}

// damage overwrites the first page of a table, or else of the file. It returns the file as it then is.
func damage(t *testing.T, g *rig.Gateway, table string) []byte {
	page, size := 1, 4096
	if table != "" {
		withSQL(t, g, func(db *sql.DB) error {
			return db.QueryRow(`SELECT rootpage, page_size FROM sqlite_schema, pragma_page_size WHERE name = ?`, table).Scan(&page, &size)
		})
	}
	data := read(t, database(g))
	copy(data[(page-1)*size:], bytes.Repeat([]byte{0xA5}, size))
	rig.Must(t, os.WriteFile(database(g), data, 0o600))
	return data
}

// A restart would bring the stored unlock back, so the user must be told.
func TestALockThatCannotBeStoredSaysSo(t *testing.T) {
	t.Parallel()
	s := rig.StartSite(t, []int{5})
	s.MustCall("readers/set", `{"did":5,"pins":{"1":{"role":"strike"}}}`)
	s.MustCmd(5, "unlock")
	limitFiles(t, s.PID(), 0)
	for _, command := range []string{"lock", "lockdown"} {
		response := s.Cmd(5, command)
		rig.Equal(t, command, response.Error, api.CodeStorage)
		rig.Says(t, response.Message, "in force")
		s.Readers.WaitPin(5, 1, 0)
	}
}
