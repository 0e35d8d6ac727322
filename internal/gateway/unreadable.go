package gateway

import (
	"fmt"

	"github.com/redbee-rfid/redbee/bpan"
)

// unreadableProblem is for a line whose Unreadable is set.
func unreadableProblem(line bpan.LinkChanged, where string) string {
	return fmt.Sprintf("Bytes arrive that can't be read%s, so swipes may be lost. Check that the readers and their XBees run at %d baud. "+
		"If they do, the line is noisy or a reader speaks differently: start the gateway with REDBEE_CAPTURE_FILE=capture.txt, "+
		"swipe a spare tag, and report the fault with that capture.", where, line.Baud)
}
