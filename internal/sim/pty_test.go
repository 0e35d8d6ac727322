//go:build linux || darwin

package sim

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"go.bug.st/serial"
	"golang.org/x/sys/unix"
)

func openSerial(t *testing.T, path string, baud int) serial.Port {
	t.Helper()
	port, err := serial.Open(path, &serial.Mode{BaudRate: baud})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { port.Close() })
	return port
}

func TestPTYFollowsItsHost(t *testing.T) {
	s := runServer(t, Config{Readers: []ReaderConfig{{ID: 1}}})
	link := filepath.Join(t.TempDir(), "port")
	path := must(s.ServePTY(link)).Path()

	port := openSerial(t, path, 9600)
	exchange(t, port, "cb 5\r", okay)
	port.Close()
	port = openSerial(t, path, 115200)
	exchange(t, port, "bp 1\r", okay)

	s.Unplug()
	_, readErr := port.Read(make([]byte, 1))
	if _, err := os.Lstat(link); readErr == nil || err == nil {
		t.Fatalf("while unplugged: read gave %v, and the link %v", readErr, err)
	}
	if err := s.Replug(); err != nil {
		t.Fatal(err)
	}
	exchange(t, openSerial(t, path, 115200), "bp 1\r", okay)
}

func TestPTYKeepsNothingForTheNextHost(t *testing.T) {
	s := runServer(t, Config{Readers: []ReaderConfig{{ID: 1}}, Unpaced: true})
	path := must(s.ServePTY("")).Path()
	must(s.Ask("swipe 1 1 2 3 4 5"))
	s.Reader(1) // by now the swipe has gone out
	port := openSerial(t, path, 9600)
	exchange(t, port, "bp 1\r", okay)
	for range 10_000 { // far more than the kernel keeps: it must not block
		must(s.Ask("swipe 1 1 2 3 4 5"))
	}
}

// Root opens a locked terminal all the same, so this tests most when run by another user.
func TestPTYOutlivesAKilledHost(t *testing.T) {
	s := runServer(t, Config{Readers: []ReaderConfig{{ID: 1}}})
	path := must(s.ServePTY(filepath.Join(t.TempDir(), "port"))).Path()
	fd := must(unix.Open(path, unix.O_RDWR|unix.O_NOCTTY, 0))
	if err := unix.IoctlSetInt(fd, unix.TIOCEXCL, 0); err != nil {
		t.Fatal(err)
	}
	killed := os.NewFile(uintptr(fd), path)
	exchange(t, killed, "bp 1\r", okay)
	killed.Close()

	retry := time.Tick(lookEvery)
	for start := time.Now(); time.Since(start) < patience; <-retry {
		if port, err := serial.Open(path, &serial.Mode{BaudRate: 9600}); err == nil {
			defer port.Close()
			exchange(t, port, "bp 1\r", okay)
			return
		}
	}
	t.Fatal("the port stays locked")
}

func TestLinkReplacesNoOtherFile(t *testing.T) {
	s := runServer(t, Config{})
	file, link := filepath.Join(t.TempDir(), "file"), filepath.Join(t.TempDir(), "link")
	must(os.Create(file)).Close()
	if err := os.Symlink(file, link); err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{file, link} {
		if _, err := s.ServePTY(path); err == nil {
			t.Errorf("%s was replaced", path)
		}
	}
}
