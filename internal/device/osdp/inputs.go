package osdp

import (
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
)

// takeInputs reports the changes. An input that the reader calls active is high.
func (r *Reader) takeInputs(states []wire.Input, seen device.Seen) {
	r.inputs = states
	for pin := outputs + 1; pin <= device.Pins; pin++ {
		before := r.state.Pins[pin].High
		r.readInput(pin)
		if now := r.state.Pins[pin].High; now != before && now != device.Unknown && before != device.Unknown {
			r.Report(device.Input{Seen: seen, Pin: pin, High: now == device.Yes})
		}
	}
}

// readInput leaves the level of a faulty input unknown, so that a cut wire presses no button.
func (r *Reader) readInput(pin int) {
	state := &r.state.Pins[pin]
	state.Is, state.High = device.Leave, device.Unknown
	if pin-outputs <= len(r.inputs) && r.input(pin) != wire.Faulty {
		state.Is, state.High = device.Read, device.Known(r.input(pin) == wire.Active)
	}
}

// input is Inactive for one that the reader has not told of.
func (r *Reader) input(pin int) wire.Input {
	if n := pin - outputs - 1; n >= 0 && n < len(r.inputs) {
		return r.inputs[n]
	}
	return wire.Inactive
}
