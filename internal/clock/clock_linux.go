package clock

import (
	"time"

	"golang.org/x/sys/unix"
)

// unknownError is the kernel's error bound, in microseconds, for a clock that nothing has set.
// It goes back there when the clock is set by hand, and some nine hours after the last update.
const unknownError = 16_000_000

func synchronised() bool { return askKernel(unix.Adjtimex) }

// askKernel goes by the error bound, as timedatectl does. The STA_UNSYNC flag would mislead:
// chrony leaves it set, unless it has rtcsync, to keep the kernel from writing to the clock chip.
func askKernel(adjtimex func(*unix.Timex) (int, error)) bool {
	var state unix.Timex // with no Modes, the call only reads
	_, err := adjtimex(&state)
	return err == nil && state.Maxerror < unknownError
}

// uptime is 0 if the kernel won't say.
func uptime() time.Duration {
	var since unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_BOOTTIME, &since)
	return time.Duration(since.Nano())
}
