package storage

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"
)

const nobody = 65534

// disk mounts a small file system. Only root may, so other tests cover the same code with less.
func disk(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	if err := syscall.Mount("tmpfs", dir, "tmpfs", 0, "size=2m"); err != nil {
		t.Skip("can't mount a tmpfs:", err)
	}
	t.Cleanup(func() { check(t, syscall.Unmount(dir, syscall.MNT_DETACH)) })
	return dir
}

// faults spoil a disk, and return its cure. Their keys are what the store must say.
var faults = map[string]func(t *testing.T, dir string) (cure func()){
	"is full": func(t *testing.T, dir string) func() {
		filler := filepath.Join(dir, "filler")
		if err := os.WriteFile(filler, make([]byte, 2<<20+1), 0o600); !errors.Is(err, syscall.ENOSPC) {
			t.Fatal("the disk didn't fill:", err)
		}
		return func() { check(t, os.Remove(filler)) }
	},
	"is read-only": func(t *testing.T, dir string) func() {
		check(t, syscall.Mount("", dir, "", syscall.MS_REMOUNT|syscall.MS_RDONLY, ""))
		return func() { check(t, syscall.Mount("", dir, "", syscall.MS_REMOUNT, "")) }
	},
}

// starts prepare a data folder, and return the tags that it has.
var starts = map[string]func(t *testing.T, dir string) string{
	"new": func(*testing.T, string) string { return "" },
	"closed": func(t *testing.T, dir string) string {
		seed(t, dir)
		return "a"
	},
	"killed": func(t *testing.T, dir string) string {
		s := mustOpen(t, t.TempDir())
		check(t, s.Write(tag("a"), swipes(1, 500)))
		check(t, os.Mkdir(dir, 0o700))
		copyLive(t, s, dir)
		return "a"
	},
	"damaged log": func(t *testing.T, dir string) string {
		wreck(t, seed(t, dir), "spans")
		return "a"
	},
	"damaged records": func(t *testing.T, dir string) string {
		wreck(t, seed(t, dir), "tags")
		return ""
	},
}

func TestStartOnABadDisk(t *testing.T) {
	for cause, fault := range faults {
		for name, start := range starts {
			t.Run(cause+"/"+name, func(t *testing.T) {
				root := disk(t)
				dir := filepath.Join(root, "data")
				want := start(t, dir)
				cure := fault(t, root)

				s := mustOpen(t, dir)
				says(t, s.Trouble(), cause)
				for range 2 {
					equal(t, "keys", keys(t, s, Tags), want)
					says(t, s.Write(tag("lost"), nil), cause)
				}
				if name == "closed" || name == "killed" {
					equal(t, "last", lastSeq(t, s), uint64(500))
					check(t, s.Backup(t.Context(), filepath.Join(t.TempDir(), "copy")))
					check(t, BackupDir(t.Context(), dir, filepath.Join(t.TempDir(), "copy")))
				}

				cure()
				s.retryAt = epoch // a slow machine would have spaced out the attempts
				check(t, s.Write(nil, nil))
				check(t, s.Trouble())
				equal(t, "keys", keys(t, s, Tags), want)
				check(t, s.Write([]Put{{People, "b", []byte(`{}`)}}, nil))
				equal(t, "new keys", keys(t, s, People), "b")
				if _, err := Open(dir); !errors.Is(err, ErrLocked) {
					t.Fatalf("a second gateway got %v", err)
				}
			})
		}
	}
}

func TestDiskFillsWhileRunning(t *testing.T) {
	dir := disk(t)
	s := mustOpen(t, dir)
	check(t, s.Write(tag("a"), nil))
	cure := faults["is full"](t, dir)
	says(t, s.Write(tag("lost"), swipes(1, 500)), "is full")
	says(t, s.Backup(t.Context(), filepath.Join(dir, "copy")), "is full")
	says(t, s.Trouble(), "is full")
	equal(t, "last", lastSeq(t, s), uint64(0))
	cure()
	check(t, s.Write(tag("b"), swipes(1, 500)))
	check(t, s.Trouble())
	equal(t, "keys", keys(t, s, Tags), "a b")
	left, _ := filepath.Glob(filepath.Join(dir, "copy*"))
	equal(t, "left of the backup", len(left), 0)
}

func TestFileReachesItsLimit(t *testing.T) {
	s := mustOpen(t, t.TempDir())
	limit := func(pages int) {
		_, err := s.writer.Exec(fmt.Sprint(`PRAGMA max_page_count = `, pages))
		check(t, err)
	}
	limit(1)
	says(t, s.Write(tag("lost"), swipes(1, 500)), "is full")
	limit(1000)
	check(t, s.Write(tag("a"), swipes(1, 500)))
	check(t, s.Trouble())
	equal(t, "keys", keys(t, s, Tags), "a")
}

func TestRecordsThatWereNotLoadedAreNeverWrittenTo(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "data")
	check(t, os.WriteFile(dir, nil, 0o600))
	s := mustOpen(t, dir)
	says(t, s.Write(tag("b"), nil), dir)
	says(t, s.Backup(t.Context(), filepath.Join(t.TempDir(), "copy")), "nothing to back up")

	check(t, os.Remove(dir))
	path := seed(t, dir)
	before := contents(t, path)
	s.retryAt = epoch
	says(t, s.Write(tag("b"), nil), "restart redbee")
	equal(t, "keys", keys(t, s, Tags), "")
	check(t, s.Close())
	unchanged(t, path, before)
}

func TestRootLeavesFilesToTheGatewaysUser(t *testing.T) {
	if os.Geteuid() != 0 {
		t.Skip("needs root")
	}
	home, elsewhere, source := t.TempDir(), t.TempDir(), seed(t, t.TempDir())
	check(t, os.Chown(home, nobody, nobody))
	dir := filepath.Join(home, "new", "data")
	for range 2 {
		_, err := Restore(dir, source)
		check(t, err)
	}
	check(t, BackupDir(t.Context(), dir, filepath.Join(elsewhere, "copy")))
	check(t, Check(dir))
	for _, root := range []string{home, filepath.Join(elsewhere, "copy")} {
		check(t, filepath.Walk(root, func(path string, info os.FileInfo, err error) error {
			check(t, err)
			equal(t, path, info.Sys().(*syscall.Stat_t).Uid, uint32(nobody))
			return nil
		}))
	}
}

// TestKill runs itself as a child, which writes and prints each number that is stored.
func TestKill(t *testing.T) {
	const variable = "REDBEE_TEST_KILL_DIR"
	if dir := os.Getenv(variable); dir != "" {
		s := mustOpen(t, dir)
		for seq := lastSeq(t, s) + 1; ; seq++ {
			check(t, s.Write([]Put{{Meta, "n", fmt.Append(nil, seq)}}, swipes(seq, seq)))
			fmt.Println(seq)
		}
	}
	dir := t.TempDir()
	for round := 1; round <= 4; round++ {
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestKill$")
		child.Env = append(os.Environ(), variable+"="+dir)
		out, err := child.StdoutPipe()
		check(t, err)
		check(t, child.Start())
		var promised uint64
		for lines, n := bufio.NewScanner(out), 1; lines.Scan(); n++ {
			promised, err = strconv.ParseUint(lines.Text(), 10, 64)
			check(t, err)
			if n == 7*round {
				check(t, BackupDir(t.Context(), dir, filepath.Join(t.TempDir(), "copy")))
				check(t, Check(dir))
				check(t, child.Process.Kill())
			}
		}
		says(t, child.Wait(), "killed")

		s := mustOpen(t, dir)
		equal(t, "set aside", s.SetAside(), "")
		last := lastSeq(t, s)
		if last < promised {
			t.Fatalf("%d was promised, but the log ends at %d", promised, last)
		}
		n, err := s.Get(Meta, "n")
		check(t, err)
		equal(t, "the record of the last write", string(n), fmt.Sprint(last))
		check(t, s.Close())
	}
}
