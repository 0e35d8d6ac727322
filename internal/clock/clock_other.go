//go:build !linux

package clock

import "time"

func synchronised() bool { return true }

// uptime matters only for a clock that is not synchronised.
func uptime() time.Duration { return 0 }
