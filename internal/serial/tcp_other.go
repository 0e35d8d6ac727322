//go:build !linux

package serial

import "syscall"

// limitRetransmission leaves the limit to the system.
func limitRetransmission(string, string, syscall.RawConn) error { return nil }

// queuedOutput is unknown here.
func queuedOutput(syscall.Conn) int { return 0 }
