//go:build linux

package main

import (
	"bufio"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/creack/pty"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/device/esphome/native"
	"github.com/redbee-rfid/redbee/internal/testutil"
)

const (
	boardPulse = 100 // ms
	fleet      = 100
)

// board is a host build of the ESPHome package, whose relay is watched through its log.
type board struct {
	*process
	address string
	reader  *os.File
	on, off chan time.Time
	took    []float64
}

// prepareBoards builds the firmware. That listens on every interface, so the benchmark then runs again
// in a network namespace, and only there is it to go on.
func (l *lab) prepareBoards(root string) (here bool, err error) {
	build := exec.Command(filepath.Join(root, ".ci", "esphome"), "firmware")
	build.Stderr = os.Stderr
	path, err := build.Output()
	if err != nil {
		return false, fmt.Errorf("%s: %w", build, err)
	}
	l.firmware = strings.TrimSpace(string(path))
	return testutil.Isolate()
}

func (t *trial) startBoard() *board {
	b := &board{address: t.freeAddress(), on: make(chan time.Time, 1), off: make(chan time.Time, 1)}
	reader, tty, err := pty.Open()
	t.check(err)
	log, out, err := os.Pipe()
	t.check(err)
	defer out.Close()
	t.cleanup(func() { reader.Close(); tty.Close(); log.Close() })
	_, port, _ := net.SplitHostPort(b.address)
	cmd := exec.Command(t.firmware)
	cmd.Env, cmd.Stdout = []string{"RFID_TTY=" + tty.Name(), "API_PORT=" + port, "ESPHOME_PREFDIR=" + t.folder()}, out
	b.process, b.reader = t.launch(cmd), reader

	started := make(chan struct{})
	go func() {
		for lines := bufio.NewScanner(log); lines.Scan(); {
			switch line := lines.Text(); {
			case strings.Contains(line, "setup() finished"):
				close(started)
			case strings.Contains(line, "pin 4 to HIGH") && len(b.on) == 0:
				b.on <- time.Now()
			case strings.Contains(line, "pin 4 to LOW") && len(b.off) == 0:
				b.off <- time.Now()
			}
		}
	}()
	receive(t, "the firmware to start", started)
	return b
}

// sample times the nth swipe, from the write of its frame to the relay.
func (b *board) sample(n int) {
	b.t.pauseBetween(10*time.Millisecond, 42*time.Millisecond) // two turns of the firmware's loop
	number := card(firstSwiped + n)
	frame := fmt.Sprintf("\x0201%08X%02X\x03", number, 1^byte(number)^byte(number>>8)^byte(number>>16)^byte(number>>24))
	drain(b.off)
	began := time.Now()
	_, err := b.reader.WriteString(frame)
	b.t.check(err)
	b.took = append(b.took, ms(receive(b.t, "the relay to pull in", b.on).Sub(began)))
	receive(b.t, "the relay to drop", b.off)
}

// grantAll is the bare client. It answers each swipe with a pulse, and does nothing else.
func (t *trial) grantAll(b *board) {
	conn, err := native.Dial(t.ctx, b.address, nil)
	t.check(err)
	t.cleanup(func() { conn.Close() })
	t.check(conn.Send("hello"))
	about, err := conn.Receive()
	t.check(err)
	const always = "1 0 9000000000000000000 " // the session, the command's number and its deadline
	t.check(conn.Send(always + "claim " + strings.Fields(about)[3]))
	t.check(conn.Send(always + "wire 1 1 1 0 0 0" + strings.Repeat(" 0", 15)))
	go func() {
		for line := ""; err == nil; line, err = conn.Receive() {
			if strings.HasPrefix(line, "saw") {
				_ = conn.Send(fmt.Sprint(always, "on 1 1 ", boardPulse)) // Receive fails too
			}
		}
	}()
	receive(t, "the bare client's wiring", b.off)
}

// startBoardDoors starts a gateway with no RedBee, and so many boards as its doors.
func (t *trial) startBoardDoors(count int) (*gateway, []*board) {
	g := t.startRedbee(t.startBroker(), &line{path: "none", baud: wireBaud}, redbee, t.folder())
	var boards []*board
	var readers []int
	for did := 1; did <= count; did++ {
		b := t.startBoard()
		g.call("readers/add", api.ReaderAddition{DID: did, Kind: "esphome", Port: b.address, Insecure: true}, nil)
		g.call("readers/set", object{"did": did, "pins": object{"1": object{"role": "strike", "ms": boardPulse}}}, nil)
		boards, readers = append(boards, b), append(readers, did)
	}
	g.call("groups/add", object{"group": "members", "access": []object{{"readers": readers}}}, nil)
	g.call("tags/import", object{"csv": membersCSV(entries, 0)}, nil)
	g.line.readers = count
	g.awaitSync()
	return g, boards
}

// takeTurns samples two boards, so that both meet the same machine.
func (t *trial) takeTurns(a, b *board) (figure, figure) {
	for n := range t.count(400, 20) {
		a.sample(n)
		b.sample(n)
	}
	return quantileByFifths(a.took, 0.5), quantileByFifths(b.took, 0.5)
}

func measureBoard(t *trial) {
	_, boards := t.startBoardDoors(1)
	bare := t.startBoard()
	t.grantAll(bare)
	ours, theirs := t.takeTurns(boards[0], bare)
	f := against("swipe to relay on ESPHome, median", "ms", figures{redbee: ours, floor: theirs}, floor, 1.2)
	f.Target, f.Met = f.Target+", or 1 ms more", f.Met || ours.Value-theirs.Value <= 1
	f.Note = "The floor is a bare client that grants everything. Both wait for the firmware's loop, which turns every 16 ms."
	t.report(f)
}

// measureFleet kills half of the dead boards, so that they refuse connections, and freezes the others, so that they hang.
func measureFleet(t *trial) {
	_, few := t.startBoardDoors(fleet / 2)
	g, all := t.startBoardDoors(fleet)
	for i, b := range all[fleet/2:] {
		b.stopped = true
		b.signal([]syscall.Signal{syscall.SIGKILL, syscall.SIGSTOP}[i%2])
	}
	g.awaitReaders("just the dead to be offline", func(r api.ReaderState) bool { return r.Online == (r.DID <= fleet/2) })
	among, alone := t.takeTurns(all[0], few[0])
	ratio := among.Value / alone.Value
	t.report(finding{
		Measure: fmt.Sprintf("swipe to relay with %d ESPHome devices, half of them dead, median", fleet), Unit: "ms", Figures: figures{redbee: among},
		Ratio: fmt.Sprintf("%.3f × %s", ratio, alone.text("ms")), Target: "≤ 1.1 × the live ones alone", Met: ratio <= 1.1,
	})
}
