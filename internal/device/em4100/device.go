// Package em4100 works a plain serial reader of 125 kHz tags. It only sends, and has no pins and no list.
package em4100

import (
	"fmt"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
)

// maxJunk is how many bytes may come without a frame before that is a fault: a few swipes' worth.
const maxJunk = 64

// What a link posts.
type (
	// Opened says that the port is open.
	Opened struct{}
	// Bytes are from the reader.
	Bytes []byte
	// Closed says why the port is not open.
	Closed struct{ Err error }
)

// Device is a reader as a pure step machine. It is online while its port is open, since the reader gives no other sign of life.
type Device struct {
	device.Feed
	port    string
	release func()
	state   device.State
	decoder decoder
	closed  error
}

// New returns a device that waits for its link's Opened. Close calls release.
func New(setup device.Setup, release func()) *Device {
	d := &Device{port: setup.Address.Port, release: release}
	d.state.Condition = device.Condition{Memory: device.Memory{Can: device.Can{Swipes: credential.EM4100}}, Found: true, Quality: -1}
	d.state.Unreachable = apierr.With(api.CodeOffline, "the gateway has yet to open %s", d.port)
	d.state.List = device.ListState{Count: new(0), Read: true, Verified: true}
	return d
}

// Take implements device.Device.
func (d *Device) Take(now time.Duration, message device.Message) {
	switch body := message.Body.(type) {
	case Opened:
		d.state.Online, d.state.Unreachable, d.closed, d.decoder = true, nil, nil, decoder{}
		d.Report(device.Heard{})
		d.Report(device.Lost{})
	case Closed:
		d.state.Online, d.state.Unreachable, d.closed = false, apierr.With(api.CodeOffline, "%v", body.Err), body.Err
		d.Report(device.Silent{})
		d.Report(device.Lost{})
	case Bytes:
		for _, b := range body {
			if tag, ok := d.decoder.take(b, message.At); ok {
				seen := device.Seen{At: tag.at, Old: message.Old || now-tag.at > device.MaxDelay}
				d.Report(device.Heard{})
				d.Report(device.Swipe{Seen: seen, Tag: credential.FromUID(tag.id)})
			}
		}
	}
}

// Drive only words the fault.
func (d *Device) Drive(_ *device.Clock, want *device.Wants) {
	switch {
	case d.closed != nil:
		d.state.Fault = device.Fault{Code: api.ProblemPort, Text: fmt.Sprintf("reader %d: %v", want.DID, d.closed)}
	case d.decoder.junk > maxJunk:
		d.state.Fault = device.Fault{Code: api.ProblemUnreadable, Text: fmt.Sprintf(
			"reader %d: what comes from %s is no tag: check the wires and the rate, which is 9600 unless the port ends as in @2400 for a Parallax",
			want.DID, d.port)}
	default:
		d.state.Fault = device.Fault{}
	}
}

// Recheck does nothing.
func (d *Device) Recheck(int) {}

// Signal does nothing.
func (d *Device) Signal(bool) {}

// State implements device.Device.
func (d *Device) State() *device.State { return &d.state }

// Close implements device.Device.
func (d *Device) Close() { d.release() }
