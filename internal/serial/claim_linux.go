package serial

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A claim is a second, locked handle on the device. The serial library's own exclusive mode
// does not hold against root, its Write can neither time out nor be ended by Close, and its Read
// holds a thread, so that another has to be woken for each packet.
type claim struct{ file *os.File }

func claimDevice(device string) (*claim, error) {
	info, err := os.Stat(device)
	if err != nil {
		return nil, err
	}
	if info.Mode()&fs.ModeCharDevice == 0 {
		return nil, errNotSerial
	}
	fd, err := unix.Open(device, unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	exclusive, _ := unix.IoctlGetUint32(fd, unix.TIOCGEXCL) // zero for what is no tty, which the library refuses
	if exclusive != 0 || errors.Is(unix.Flock(fd, unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK) {
		unix.Close(fd)
		return nil, unix.EBUSY
	}
	return &claim{os.NewFile(uintptr(fd), device)}, nil
}

// tune makes the adjustments that a device is free to refuse.
func (c *claim) tune() {
	raw, err := c.file.SyscallConn()
	if err != nil {
		return
	}
	_ = raw.Control(func(fd uintptr) {
		if isPty(int(fd)) {
			// A pty's exclusive mode outlives a killed program, and would lock its successor out.
			_ = unix.IoctlSetInt(int(fd), unix.TIOCNXCL, 0)
		} else {
			lowerLatency(fd)
		}
	})
}

func isPty(fd int) bool {
	var system unix.Statfs_t
	return unix.Fstatfs(fd, &system) == nil && system.Type == unix.DEVPTS_SUPER_MAGIC
}

// lowerLatency has an FTDI chip pass bytes on after 1 ms instead of 16.
func lowerLatency(fd uintptr) {
	const asyncLowLatency = 1 << 13
	var settings struct { // struct serial_struct, whose tail differs between architectures
		_     [4]int32
		flags int32
		_     [16]uint64
	}
	if _, _, errno := unix.Syscall(unix.SYS_IOCTL, fd, unix.TIOCGSERIAL, uintptr(unsafe.Pointer(&settings))); errno == 0 {
		settings.flags |= asyncLowLatency
		_, _, _ = unix.Syscall(unix.SYS_IOCTL, fd, unix.TIOCSSERIAL, uintptr(unsafe.Pointer(&settings)))
	}
}

func (c *claim) read(_ io.Reader, p []byte) (int, error) { return c.file.Read(p) }

func (c *claim) write(_ io.Writer, p []byte, deadline time.Time) (int, error) {
	if err := c.file.SetWriteDeadline(deadline); err != nil {
		return 0, err
	}
	return c.file.Write(p)
}

func (c *claim) unsent() int { return queuedOutput(c.file) }

func (c *claim) flush() error {
	raw, err := c.file.SyscallConn()
	if err != nil {
		return err
	}
	var refused error
	err = raw.Control(func(fd uintptr) { refused = unix.IoctlSetInt(int(fd), unix.TCFLSH, unix.TCOFLUSH) })
	return errors.Join(err, refused)
}

func (c *claim) release() { c.file.Close() }
