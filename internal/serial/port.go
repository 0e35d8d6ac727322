// Package serial opens the byte stream to the readers: a serial device, or a serial server over TCP.
package serial

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"sync/atomic"
)

// ErrBusy means that another program has the port.
var ErrBusy = errors.New("in use by another program")

// A Port is the place that REDBEE_SERIAL_PORT names. It can be opened again and again.
type Port struct {
	setting string
	source  string // where the user has named it
	host    host
	name    atomic.Pointer[string]
}

// New takes "auto", a device's path, or tcp://host:port.
func New(setting string) *Port {
	p := &Port{setting: setting, source: "REDBEE_SERIAL_PORT", host: host{root: "/"}}
	p.name.Store(&setting)
	return p
}

// ForReader returns the port of an added reader, whose errors don't speak of the setting.
func ForReader(port string) *Port {
	p := New(port)
	p.source = "the reader's port"
	return p
}

type takenKey struct{}

// Avoiding returns a context in which "auto" passes over the devices that are taken.
func Avoiding(ctx context.Context, taken func(device string) bool) context.Context {
	return context.WithValue(ctx, takenKey{}, taken)
}

// Name returns the device that "auto" last led to, or else the setting. Any goroutine may call it.
func (p *Port) Name() string { return *p.name.Load() }

// Open opens the port for this program alone, and drops what arrived before, since an old swipe
// must not open a door. The stream's Close ends a waiting Read, and so does the loss of the device.
// An error is one line with its fix, and reads the same for as long as its cause lasts.
// The stream has the WriteBefore method that bpan.Opener describes.
// Over TCP, baud is the server's business.
func (p *Port) Open(ctx context.Context, baud int) (io.ReadWriteCloser, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if address, networked := strings.CutPrefix(p.setting, "tcp://"); networked {
		return openTCP(ctx, address, p.source)
	}
	if p.setting != "auto" {
		return openSerial(p.host.locate(p.setting), baud, p.source)
	}
	adapters, err := p.host.adapters()
	if err != nil {
		return nil, err
	}
	if taken, ok := ctx.Value(takenKey{}).(func(string) bool); ok {
		adapters = slices.DeleteFunc(adapters, func(a adapter) bool { return taken(a.device) })
	}
	p.name.Store(&p.setting)
	device, err := onlyFTDI(adapters)
	if err != nil {
		return nil, err
	}
	p.name.Store(&device)
	return openSerial(device, baud, p.source)
}
