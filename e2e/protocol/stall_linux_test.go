//go:build e2e

package protocol

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
)

// The capture is on, since it stands between the bus and the port. Its path is a FIFO that no one reads.
func TestAnUnlockExpiresInAPortThatTakesNoBytes(t *testing.T) {
	t.Parallel()
	fifo := filepath.Join(t.TempDir(), "capture")
	rig.Must(t, syscall.Mkfifo(fifo, 0o600))
	s := rig.StartSite(t, []int{5}, "REDBEE_CAPTURE_FILE="+fifo, "REDBEE_CLOCK_TRUSTED=true")
	s.MustRun("readers", "set", "5", "--access", "gateway", "--pin", "1=strike,high,100ms")
	s.MustCall("tags/import", map[string]string{"csv": "card,until,readers\n0000001000,2999-01-01,5\n0000001001,2999-01-01,5\n"})
	s.Swipe(5, 1000)
	s.Readers.WaitPulses(5, 1, 1)
	s.WaitArmed(5, 1)

	port, err := os.OpenFile(s.Readers.Port, os.O_RDWR|syscall.O_NOCTTY, 0)
	rig.Must(t, err)
	defer port.Close()
	rig.Must(t, unix.IoctlSetInt(int(port.Fd()), unix.TCXONC, unix.TCOOFF))
	stalled := time.Now()
	s.Swipe(5, 1000)
	time.Sleep(4500*time.Millisecond - time.Since(stalled))
	rig.Must(t, unix.IoctlSetInt(int(port.Fd()), unix.TCXONC, unix.TCOON))

	rig.Eventually(t, "the reader to answer", func() bool { return s.Cmd(5, "fw").OK })
	s.WaitArmed(5, 1)
	equal(t, "unlocks, with the one before the stall", s.Readers.Rises(5, 1), 1)
	s.Swipe(5, 1001)
	s.WaitEvent(5, api.EventDoor, 2, `"action":"unlocked"`)
	equal(t, "lines that the capture dropped", s.Metric("redbee_dropped_capture_lines_total"), 0)
}
