package osdp

import (
	"io"
	"time"

	"github.com/redbee-rfid/redbee/internal/device/osdp/bus"
	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
	"github.com/redbee-rfid/redbee/internal/serial/capture"
)

// discreet keeps secrets out of a port's capture, if it has one: a key as it is set, which anyone could
// decrypt, and key presses. A damaged frame may be either, so all three are recorded as gaps.
func discreet(port io.ReadWriteCloser) io.ReadWriteCloser {
	bare, record := capture.Unwrap(port)
	if record == nil {
		return port
	}
	return &discreetPort{Closer: port, bare: bare, record: record}
}

type discreetPort struct {
	io.Closer
	bare           io.ReadWriter
	record         func(capture.Kind, []byte)
	sent, received wire.Decoder
}

func (p *discreetPort) Read(b []byte) (int, error) {
	n, err := p.bare.Read(b)
	p.note(capture.Reader, &p.received, b[:n])
	return n, err
}

func (p *discreetPort) Write(b []byte) (int, error) { return p.WriteBefore(b, time.Time{}) }

func (p *discreetPort) WriteBefore(b []byte, expires time.Time) (int, error) {
	p.note(capture.Host, &p.sent, b)
	return bus.WriteBefore(p.bare, b, expires)
}

func (p *discreetPort) note(kind capture.Kind, decoder *wire.Decoder, b []byte) {
	skipped := decoder.Skipped
	frames := decoder.Feed(b)
	if decoder.Skipped > skipped {
		p.record(capture.Gap, nil)
	}
	for _, f := range frames {
		if f.Code == wire.KEYSET || f.Code == wire.KEYPAD {
			p.record(capture.Gap, nil)
		} else {
			p.record(kind, f.Bytes())
		}
	}
}
