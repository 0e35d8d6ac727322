//go:build e2e && linux

package faults

import (
	"bufio"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/app/watchdog"
)

// fullPipe returns a pipe that takes nothing more until it is read.
func fullPipe(t *testing.T) (reader, writer *os.File) {
	reader, writer, err := os.Pipe()
	rig.Must(t, err)
	t.Cleanup(func() { reader.Close(); writer.Close() })
	rig.Must(t, writer.SetWriteDeadline(time.Now().Add(200*time.Millisecond)))
	_, _ = writer.WriteString(strings.Repeat("\n", 4<<20)) // it ends at the deadline
	return reader, writer
}

// startDoor starts a site's gateway with a command of the test's, and gives reader 5 a strike.
func startDoor(t *testing.T, s *rig.Site, cmd *exec.Cmd) {
	s.Process = rig.StartProcess(t, cmd)
	s.Sub.WaitLatest("redbee/5/status", "online")
	s.MustCall("readers/set", `{"did":5,"access":"gateway","pins":{"1":{"role":"strike"}}}`)
	s.WaitArmed(5, 1)
}

// stopsLocked sends a signal while the door is unlocked. The gateway must lock it, and end with status 0.
func stopsLocked(t *testing.T, s *rig.Site, signal syscall.Signal) {
	s.MustCmd(5, "open 5m")
	rig.Equal(t, "the strike before", s.Readers.State(5).Pins[0].Level, 1)
	s.Signal(signal)
	rig.Equal(t, "the exit status", s.Wait(), 0)
	rig.Equal(t, "the strike after", s.Readers.State(5).Pins[0].Level, 0)
}

func TestLogThatNoOneReads(t *testing.T) {
	t.Parallel()
	s := rig.NewSite(t, fastReader(), noLifts, "REDBEE_LOG_LEVEL=debug")
	reader, writer := fullPipe(t)
	cmd := rig.Command(t, s.Settings)
	cmd.Stderr = writer
	startDoor(t, s, cmd)
	in := &stream{t: t, readers: s.Readers}
	swipe := func(hundreds int) {
		for range hundreds {
			in.send(100)
			s.Sub.WaitCount(onEither, in.sent())
		}
	}
	swipe(12)
	if s.Metric("redbee_dropped_log_lines_total") <= 0 {
		t.Error("no dropped line was counted")
	}
	s.MustCmd(5, "open 100ms")
	s.Readers.WaitPulses(5, 1, 1)
	waitHealth(t, s.Gateway)

	rig.Must(t, reader.SetReadDeadline(time.Now().Add(rig.Patience)))
	lines := bufio.NewScanner(reader)
	for lines.Scan() && !strings.Contains(lines.Text(), "lines were dropped") {
	}
	rig.Says(t, lines.Text(), `"level":"warn"`, `"lines":`)

	swipe(4) // which fills the pipe again
	stopsLocked(t, s, syscall.SIGTERM)
}

func TestLogWhoseReaderHasGone(t *testing.T) {
	t.Parallel()
	s := rig.NewSite(t, fastReader())
	reader, writer := fullPipe(t)
	reader.Close()
	cmd := rig.Command(t, s.Settings)
	cmd.Stderr = writer
	startDoor(t, s, cmd)
	rig.Eventually(t, "dropped lines", func() bool { return s.Metric("redbee_dropped_log_lines_total") > 0 })
	stopsLocked(t, s, syscall.SIGTERM)
}

func TestDemoWhoseOutputStallsOrCloses(t *testing.T) {
	t.Parallel()
	reader, writer := fullPipe(t)
	demo := rig.NewGateway(t)
	cmd := rig.Command(t, nil, "demo", "--still", "--http", demo.Setting("REDBEE_HTTP_LISTEN"), "--mqtt", demo.Setting("REDBEE_MQTT_LISTEN"))
	cmd.Stdout = writer
	demo.Process = rig.StartProcess(t, cmd)
	rig.Eventually(t, "the demo to listen", func() bool { return rig.Listening(demo.Setting("REDBEE_HTTP_LISTEN")) })
	rig.Eventually(t, "its door", func() bool { return demo.Reader(5).Door != nil })
	reader.Close()
	demo.MustCall("readers/command", `{"did":5,"cmd":"open 100ms"}`)
	demo.Signal(syscall.SIGTERM)
	rig.Equal(t, "the exit status", demo.Wait(), 0)
}

// behind puts a program such as nohup in front of a command.
func behind(t *testing.T, cmd *exec.Cmd, words ...string) *exec.Cmd {
	cmd.Path, cmd.Args = rig.Need(t, words[0]), append(words, cmd.Args...)
	return cmd
}

func TestHangUpStopsInGoodOrder(t *testing.T) {
	t.Parallel()
	s := rig.NewSite(t, fastReader())
	startDoor(t, s, behind(t, rig.Command(t, s.Settings), "env", "--default-signal=HUP")) // the tests may run under nohup
	stopsLocked(t, s, syscall.SIGHUP)
}

func TestHangUpUnderNohup(t *testing.T) {
	t.Parallel()
	s := rig.NewSite(t, fastReader())
	startDoor(t, s, behind(t, rig.Command(t, s.Settings), "nohup"))
	s.Signal(syscall.SIGHUP)
	s.MustCmd(5, "open 300ms")
	s.Readers.WaitPulses(5, 1, 1)
	stopsLocked(t, s, syscall.SIGTERM)
}

func TestPausedGatewayIsNotStuck(t *testing.T) {
	t.Parallel()
	socket := filepath.Join(t.TempDir(), "n")
	systemd, err := net.ListenPacket("unixgram", socket)
	rig.Must(t, err)
	defer systemd.Close()
	awaitFeeds := func(n int) {
		rig.Must(t, systemd.SetReadDeadline(time.Now().Add(rig.Patience)))
		for state := make([]byte, 100); n > 0; n-- {
			size, _, err := systemd.ReadFrom(state)
			rig.Must(t, err)
			rig.Says(t, string(state[:size]), "READY=1", "WATCHDOG=1")
		}
	}
	g := rig.StartGateway(t, "NOTIFY_SOCKET="+socket, fmt.Sprint("WATCHDOG_USEC=", 200_000))
	awaitFeeds(2)
	g.Freeze()
	time.Sleep(watchdog.StuckAfter + time.Second)
	g.Thaw()
	awaitFeeds(15) // more than the socket had queued
	rig.Equal(t, "the exit status", g.Stop(), 0)
	if strings.Contains(g.Log(), "stuck") {
		t.Error("the pause counted as a stuck loop")
	}
}
