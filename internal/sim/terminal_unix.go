//go:build linux || darwin

package sim

import (
	"errors"
	"fmt"
	"os/signal"
	"sync/atomic"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// No event tells that a host has opened the terminal or changed its rate, so it is looked at this often.
const lookEvery = 10 * time.Millisecond

// SurviveBackground keeps the shell from stopping the process when it reads its terminal from the
// background. The read fails instead.
func SurviveBackground() { signal.Ignore(unix.SIGTTIN) }

// terminal is the master side of a pty. The other side is left closed, so that the kernel tells
// whether a host is there.
type terminal struct {
	fd   int
	name string
	used atomic.Bool // by a host, since it was last tidied
}

// startTerminal serves a new terminal until stop. It calls renew, from a goroutine of its own, if
// the terminal can no longer be opened.
func startTerminal(s *Server, renew func()) (name string, stop func(), err error) {
	master, slave, err := pty.Open()
	if err != nil {
		return "", nil, fmt.Errorf("can't make a pseudo-terminal (%w): use a TCP port", err)
	}
	t := &terminal{fd: int(master.Fd()), name: slave.Name()}
	var baud int
	s.With(func(time.Duration) { baud = s.device.HostBaud() })
	_, err = term.MakeRaw(int(slave.Fd()))
	err = errors.Join(err, setSpeed(int(slave.Fd()), baud), slave.Close(), unix.SetNonblock(t.fd, true))
	if err == nil {
		err = s.attach(t)
	}
	if err != nil {
		master.Close()
		return "", nil, err
	}

	quit, done := make(chan struct{}), make(chan struct{})
	go func() {
		locked := t.serve(s, quit)
		close(done)
		if locked {
			renew()
		}
	}()
	return t.name, func() {
		close(quit)
		<-done
		s.detach(t)
		master.Close()
	}, nil
}

// serve passes the host's bytes on. It returns true if a host has left the terminal locked.
func (t *terminal) serve(s *Server, quit <-chan struct{}) (locked bool) {
	buf := make([]byte, 4096)
	baud := t.baud()
	for {
		events := t.poll(lookEvery)
		if now := t.baud(); now != baud {
			baud = now
			s.With(func(time.Duration) {}) // the Server asks for the rate whenever it wakes
		}
		n, _ := unix.Read(t.fd, buf)
		switch {
		case n > 0:
			t.used.Store(true)
			s.fromHost(buf[:n])
		case events&unix.POLLHUP == 0:
			t.used.Store(true)
		case t.used.Swap(false):
			if !t.tidy(buf) {
				return true
			}
		default:
			time.Sleep(lookEvery)
		}
		select {
		case <-quit:
			return false
		default:
		}
	}
}

// tidy drops what the last host left unread, which the next would take for news. It is false if that
// host was killed with the port held exclusively: a real port is freed then, but a pty is not.
func (t *terminal) tidy(buf []byte) bool {
	fd, err := unix.Open(t.name, unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return !t.vacant()
	}
	defer unix.Close(fd)
	_ = unix.IoctlSetInt(fd, unix.TIOCNXCL, 0) // root gets in despite the lock, and can lift it
	for {
		if n, _ := unix.Read(fd, buf); n <= 0 {
			return true
		}
	}
}

func (t *terminal) poll(wait time.Duration) int16 {
	fds := []unix.PollFd{{Fd: int32(t.fd), Events: unix.POLLIN}}
	for {
		if _, err := unix.Poll(fds, int(wait.Milliseconds())); !errors.Is(err, unix.EINTR) {
			return fds[0].Revents
		}
	}
}

func (t *terminal) vacant() bool { return t.poll(0)&unix.POLLHUP != 0 }

func (t *terminal) deliver(p []byte) {
	if !t.vacant() {
		t.used.Store(true)
		_, _ = unix.Write(t.fd, p) // what the kernel's buffer can't take is lost, as in an overrun
	}
}

func (t *terminal) baud() int { return speed(t.fd) }

// hangUp leaves the closing to the PTY, which has to wait for serve.
func (t *terminal) hangUp() {}
