//go:build e2e && linux

package esphome_test

import (
	"bufio"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/creack/pty"

	"github.com/redbee-rfid/redbee/e2e/rig"
)

// tagAway is a little more than a tag must be away before the device takes it for newly brought.
const tagAway = 2700 * time.Millisecond

// board is the firmware, with its RDM6300, switches and flash.
type board struct {
	*rig.Process
	t       *testing.T
	program string
	address string
	dir     string
	reader  *os.File
	tty     string

	mu    sync.Mutex
	moves []move // of pin 1
}

type move struct {
	at   time.Time
	high bool
}

func startBoard(t *testing.T) *board {
	b := &board{t: t, program: peer(t, "E2E_FIRMWARE"), address: rig.FreeAddress(t), dir: t.TempDir()}
	b.reader, b.tty = terminal(t)
	b.start()
	return b
}

// terminal returns the end of a pty that a reader writes to, and the path of the other.
func terminal(t *testing.T) (*os.File, string) {
	reader, tty, err := pty.Open()
	rig.Must(t, err)
	t.Cleanup(func() { reader.Close(); tty.Close() })
	return reader, tty.Name()
}

func (b *board) start() {
	b.t.Helper()
	_, port, _ := net.SplitHostPort(b.address)
	log, out, err := os.Pipe()
	rig.Must(b.t, err)
	defer out.Close()
	cmd := exec.Command(b.program)
	cmd.Env = []string{"RFID_TTY=" + b.tty, "API_PORT=" + port, "INPUT_DIR=" + b.dir, "ESPHOME_PREFDIR=" + b.dir}
	cmd.Stdout = out
	b.Process = rig.StartProcess(b.t, cmd)
	go b.watch(log)
	rig.Eventually(b.t, "the firmware to listen", func() bool { return rig.Listening(b.address) })
}

var setting = regexp.MustCompile(`Setting pin 4 to (HIGH|LOW)`)

func (b *board) watch(log *os.File) {
	defer log.Close()
	for lines := bufio.NewScanner(log); lines.Scan(); {
		if found := setting.FindStringSubmatch(lines.Text()); found != nil {
			high := found[1] == "HIGH"
			b.mu.Lock()
			if len(b.moves) == 0 || b.moves[len(b.moves)-1].high != high {
				b.moves = append(b.moves, move{time.Now(), high})
			}
			b.mu.Unlock()
		}
	}
}

func (b *board) cutPower() {
	b.t.Helper()
	b.Kill()
	b.start()
}

// levels returns those that pin 1 has had, as in "LHL".
func (b *board) levels() (letters string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, m := range b.moves {
		letters += map[bool]string{false: "L", true: "H"}[m.high]
	}
	return letters
}

// await fails at once if the pin does something else.
func (b *board) await(levels string) {
	b.t.Helper()
	rig.Within(b.t, time.Minute, "pin 1 to go "+levels, func() bool {
		got := b.levels()
		if !strings.HasPrefix(levels, got) && !strings.HasPrefix(got, levels) {
			b.t.Fatalf("pin 1 went %s, not %s", got, levels)
		}
		return len(got) >= len(levels)
	})
}

// stays fails unless the pin has had just these levels after a while.
func (b *board) stays(levels string, while time.Duration) {
	b.t.Helper()
	time.Sleep(while)
	if got := b.levels(); got != levels {
		b.t.Fatalf("pin 1 went %s, not %s", got, levels)
	}
}

// lasted checks the time between the pin's last two moves. It allows for a busy machine.
func (b *board) lasted(want time.Duration) {
	b.t.Helper()
	b.mu.Lock()
	defer b.mu.Unlock()
	if got := b.moves[len(b.moves)-1].at.Sub(b.moves[len(b.moves)-2].at); (got - want).Abs() > 700*time.Millisecond {
		b.t.Errorf("pin 1 was active for %v, not %v", got, want)
	}
}

// frame is what an RDM6300 sends for a fob whose first byte is 0A.
func frame(card uint32) string {
	return fmt.Sprintf("\x020A%08X%02X\x03", card, 0x0A^byte(card)^byte(card>>8)^byte(card>>16)^byte(card>>24))
}

func (b *board) swipe(card uint32) {
	b.t.Helper()
	_, err := b.reader.WriteString(frame(card))
	rig.Must(b.t, err)
}

// rest leaves a fob on the reader.
func (b *board) rest(card uint32) (lift func()) {
	lifted := make(chan struct{})
	go func() {
		for {
			_, _ = b.reader.WriteString(frame(card)) // the test sees what is missing
			select {
			case <-lifted:
				return
			case <-time.After(65 * time.Millisecond):
			}
		}
	}()
	lift = sync.OnceFunc(func() { close(lifted) })
	b.t.Cleanup(lift)
	return lift
}

// ground closes or opens the switch on an input.
func (b *board) ground(pin int, closed bool) {
	b.t.Helper()
	path := filepath.Join(b.dir, fmt.Sprint(pin))
	if closed {
		rig.Must(b.t, os.WriteFile(path, nil, 0o600))
	} else {
		rig.Must(b.t, os.Remove(path))
	}
}

func (b *board) flash() string {
	_, port, _ := net.SplitHostPort(b.address)
	return filepath.Join(b.dir, "redbee-host-"+port+".prefs")
}
