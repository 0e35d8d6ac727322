package serial

import (
	"syscall"

	"golang.org/x/sys/unix"
)

// limitRetransmission covers what keep-alive does not: while a sent command is unacknowledged
// no probes go out, and Linux would resend it for a quarter of an hour, unlock or not.
func limitRetransmission(_, _ string, conn syscall.RawConn) error {
	return conn.Control(func(fd uintptr) {
		// Emulators and sandboxes may lack the option, and the port works without it.
		_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_TCP, unix.TCP_USER_TIMEOUT, int(deadAfter.Milliseconds()))
	})
}

// queuedOutput is the number of bytes that a terminal has not sent, or a connection's peer has not acknowledged.
func queuedOutput(conn syscall.Conn) (count int) {
	if raw, err := conn.SyscallConn(); err == nil {
		// One that is closed has none.
		_ = raw.Control(func(fd uintptr) { count, _ = unix.IoctlGetInt(int(fd), unix.TIOCOUTQ) })
	}
	return count
}
