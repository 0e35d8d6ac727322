//go:build !shiftclock

package clock

import "time"

func wall() time.Time { return time.Now() }

func inSync() bool { return Synchronised() }
