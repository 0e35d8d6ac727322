//go:build linux

// Package peers runs OSDP readers that others wrote, on one pseudo-terminal at 9600 baud. `.ci/osdp install` installs them.
package peers

import (
	"errors"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"

	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
)

// ByteTime is how long a byte is on the wire.
const ByteTime = 10 * time.Second / 9600

// A Bus carries each of the controller's frames to every reader, and their replies back.
type Bus struct {
	master, slave *os.File

	mu      sync.Mutex
	readers []*Reader
	carry   Carrier
}

// A Carrier sees each frame as it sets out, and returns the bytes that arrive.
type Carrier func(wire.Frame) []byte

// NewBus returns a bus with no readers.
func NewBus() (*Bus, error) {
	master, slave, err := pty.Open()
	if err != nil {
		return nil, err
	}
	b := &Bus{master: master, slave: slave, carry: wire.Frame.Bytes}
	if _, err := term.MakeRaw(int(slave.Fd())); err != nil {
		return nil, errors.Join(err, master.Close(), slave.Close())
	}
	go b.serve()
	return b, nil
}

// Path is the controller's port.
func (b *Bus) Path() string { return b.slave.Name() }

// Free lifts the lock of a controller that was killed, as a real port does by itself.
func (b *Bus) Free() error { return unix.IoctlSetInt(int(b.slave.Fd()), unix.TIOCNXCL, 0) }

// Carry puts something between the two ends. The carrier runs with the bus locked.
func (b *Bus) Carry(carry Carrier) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.carry = carry
}

// Close ends the readers too.
func (b *Bus) Close() {
	for _, r := range b.all() {
		r.Stop()
	}
	b.slave.Close()
	b.master.Close()
}

func (b *Bus) all() []*Reader {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Clone(b.readers)
}

func (b *Bus) serve() {
	var decoder wire.Decoder
	buffer := make([]byte, 256)
	for {
		n, err := b.master.Read(buffer)
		if err != nil {
			return
		}
		for _, f := range decoder.Feed(buffer[:n]) {
			arrived := b.travel(f)
			for _, r := range b.all() {
				r.hear(f, arrived)
			}
		}
	}
}

func (b *Bus) reply(sent []byte) {
	for _, f := range new(wire.Decoder).Feed(sent) {
		_, _ = b.master.Write(b.travel(f)) // it fails only once the bus is closed
	}
}

// travel takes as long as the frame does.
func (b *Bus) travel(f wire.Frame) []byte {
	b.mu.Lock()
	arriving := b.carry(f)
	b.mu.Unlock()
	// The runtime's timers are up to a millisecond late.
	left := unix.NsecToTimespec(int64(time.Duration(len(f.Bytes())) * ByteTime))
	for errors.Is(unix.Nanosleep(&left, &left), unix.EINTR) {
	}
	return arriving
}
