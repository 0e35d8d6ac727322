//go:build shiftclock

package clock

import (
	"os"
	"strings"
	"time"
)

// A test can't set the machine's clock. In a build with this tag, the file that CLOCK_SHIFT_FILE names
// says how far the wall clock is off, and whether it counts as synchronised: "-24h" or "0s synced".

func shift() (offset time.Duration, synced bool) {
	text, _ := os.ReadFile(os.Getenv("CLOCK_SHIFT_FILE"))
	first, rest, _ := strings.Cut(strings.TrimSpace(string(text)), " ")
	offset, _ = time.ParseDuration(first)
	return offset, rest == "synced"
}

func wall() time.Time {
	offset, _ := shift()
	return time.Now().Round(0).Add(offset)
}

func inSync() bool {
	_, synced := shift()
	return synced
}
