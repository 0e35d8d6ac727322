//go:build e2e

package tools

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

func TestDoctorChecksEveryLine(t *testing.T) {
	t.Parallel()
	first := rig.StartReaders(t, sim.Config{Readers: rig.Direct(1)})
	fast := rig.StartReaders(t, sim.Config{Baud: 19200, Readers: []sim.ReaderConfig{{ID: 1, Baud: 19200}}})
	alias := filepath.Join(t.TempDir(), "by-id")
	rig.Must(t, os.Symlink(first.Port, alias))
	g := rig.NewGateway(t, rig.Lines(first.Port, fast.Port+"@19200", alias))
	want(t, g.Run("doctor"), 1,
		first.Port+" ok port "+first.Port+" opens", fast.Port+" ok port "+fast.Port+" opens", "ok baud rate 19200",
		"FAIL ids a reader on "+first.Port+" has the id 1 too", "FAIL port serial ports "+first.Port+" and "+alias+" are one device", "2 of the checks failed")
}

func TestToolsChooseALine(t *testing.T) {
	t.Parallel()
	first := rig.StartReaders(t, sim.Config{Readers: rig.Direct(1)})
	fast := rig.StartReaders(t, sim.Config{Baud: 19200, Readers: []sim.ReaderConfig{{ID: 2, Baud: 19200}}})
	g := rig.NewGateway(t, rig.Lines(first.Port, fast.Port+"@19200"))
	for _, args := range [][]string{{"console"}, {"setup", "--id", "3"}, {"setup", "xbee", "--yes"}} {
		want(t, g.Run(args...), 2, "name one with --port: "+first.Port+", "+fast.Port)
	}
	for answer, args := range map[string][]string{"2\n": {"console", "2"}, "": {"console", "2", "--port", fast.Port}} {
		term := onTerminal(t, g.Settings, args...)
		if answer != "" {
			term.expect("Which line, 1 to 2?", answer)
		}
		term.expect("reader 2>", "fw\r")
		term.expect("1.0.0", "quit\r")
		term.Wait()
	}
	rig.Equal(t, "bytes to the other line", first.FromHost(), "")

	g.Start()
	want(t, g.Run("setup", "--id", "3", "--port", fast.Port), 1, "a running gateway uses the port "+fast.Port)
}
