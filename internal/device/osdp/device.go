// Package osdp is the device for OSDP readers, and their driver.
package osdp

import (
	"errors"
	"fmt"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/device/osdp/bus"
	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
)

// Pins 1 and 2 are a reader's first outputs, and pins 3 and 4 its first inputs.
const (
	outputs = 2
	inputs  = device.Pins - outputs
)

// A Link is a reader's place on its bus. It posts the bus's events, and no method waits.
type Link interface {
	Submit(...bus.Command)
	Close()
}

// Reader implements device.Device.
type Reader struct {
	device.Feed
	link  Link
	epoch time.Time
	state device.State

	up    bus.Up // of the session, while it is online
	down  error  // why it is not, once that is known
	did   int    // and its name, as of the last Drive
	name  string
	cards []card // wait for Drive, which knows what their bits are

	outputs  [outputs]output
	inputs   []wire.Input
	lamp     lamp
	commands []bus.Command // of this Drive
	lastID   uint64
}

type card struct {
	wire.Card
	device.Seen
}

// New returns a reader that is not online yet. Its monotonic clock was at 0 at the epoch.
func New(link Link, epoch time.Time, memory device.Memory) *Reader {
	r := &Reader{link: link, epoch: epoch}
	r.state.Condition = device.Condition{Memory: memory, Found: true, Quality: -1}
	return r
}

// memoryOf returns what is stored of a reader. It can run no machine, since it tells of a card only once.
func memoryOf(up bus.Up) device.Memory {
	can := device.Can{Swipes: credential.Bits, Untimed: up.Outputs > 0 && !up.Timed, HighOnly: true}
	for n := range min(up.Outputs, outputs) {
		can.Outputs = can.Outputs.With(1+n, true)
	}
	for n := range min(up.Inputs, inputs) {
		can.Inputs = can.Inputs.With(1+outputs+n, true)
	}
	return device.Memory{Firmware: up.Firmware, Info: fmt.Sprintf("serial number %s, model %d", up.Serial, up.Model), Can: can}
}

// State implements device.Device.
func (r *Reader) State() *device.State { return &r.state }

// Close implements device.Device.
func (r *Reader) Close() { r.link.Close() }

// Take implements device.Device.
func (r *Reader) Take(_ time.Duration, message device.Message) {
	seen := func(wait bus.Wait) device.Seen {
		return device.Seen{At: message.At - wait.Age, Old: wait.Old || message.Old}
	}
	switch event := message.Body.(type) {
	case bus.Up:
		r.Report(device.Heard{})
		memory := memoryOf(event)
		memory.Tampered = r.state.Tampered // a Tamper follows
		r.up, r.state.Memory = event, memory
		r.setOnline(nil)
	case bus.Down:
		r.Report(device.Silent{})
		r.setOnline(event.Err)
	case bus.Alive:
		r.Report(device.Heard{})
	case bus.Card:
		r.cards = append(r.cards, card{event.Card, seen(event.Wait)})
	case bus.Inputs:
		r.takeInputs(event.States, seen(event.Wait))
	case bus.Tamper:
		r.state.Tampered = event.Tampered
	case bus.Done:
		r.takeDone(message.At, event)
	}
}

// setOnline starts from nothing, since a new session may be a restarted reader's.
func (r *Reader) setOnline(down error) {
	r.down = down
	r.word()
	r.state.Online, r.state.Encrypted = down == nil, down == nil && r.up.Encrypted
	r.state.Pins = [device.Pins + 1]device.PinState{}
	for n := range r.outputs {
		r.outputs[n] = output{started: r.outputs[n].started}
	}
	r.inputs, r.lamp = nil, lamp{}
	r.Report(device.Lost{})
}

// Recheck implements device.Device.
func (r *Reader) Recheck(pin int) {
	r.state.Pins[pin].Is = device.Leave
	if pin >= 1 && pin <= outputs {
		r.outputs[pin-1].known = false
	}
}

// Drive implements device.Device.
func (r *Reader) Drive(clock *device.Clock, want *device.Wants) {
	if r.did != want.DID || r.name != want.Name {
		r.did, r.name = want.DID, want.Name
		r.word()
	}
	for _, c := range r.cards {
		// No kind of credential is longer than credential.MaxBits, so such a card can be no one's.
		if tag, err := credential.FromBits(c.Bits, c.Data, want.Reads); err == nil {
			r.Report(device.Swipe{Seen: c.Seen, Tag: tag})
		} else if !c.Old {
			r.Signal(false)
		}
	}
	r.cards = r.cards[:0]

	for pin := 1; pin <= device.Pins; pin++ {
		r.state.Pins[pin].Fault = r.pinFault(pin, want)
		if pin <= outputs {
			r.driveOutput(clock, pin, want)
		} else {
			r.readInput(pin)
		}
	}
	if r.state.Online {
		r.driveLamp(clock, want.Light)
	}
	if len(r.commands) > 0 {
		r.link.Submit(r.commands...)
		r.commands = nil
	}
}

// word says why the reader is down. Silence is no fault: the door tells of that.
func (r *Reader) word() {
	r.state.Unreachable, r.state.Fault = nil, device.Fault{}
	if r.down == nil {
		return
	}
	code, advice := explain(r.down)
	r.state.Unreachable = apierr.With(api.CodeOffline, "reader %d is offline: %s", r.did, advice)
	if !errors.Is(r.down, bus.ErrSilent) {
		r.state.Fault = device.Fault{Code: code, Text: fmt.Sprintf("%s is out of use: %s.", r.name, advice)}
	}
}

// explain returns a problem's code, and the cause with its fix.
func explain(down error) (code, advice string) {
	const inspect = "; look at the reader and its wires, and if all is as it should be, add it again as a replacement"
	is := func(target error) bool { return errors.Is(down, target) }
	switch {
	case is(bus.ErrSilent):
		return "", down.Error() + "; check its power and wires"
	case is(bus.ErrConfused):
		return api.ProblemUnreadable, down.Error() + "; check the addresses and wires on its bus"
	case is(bus.ErrOtherReader):
		return api.ProblemOtherDevice, down.Error() + inspect
	case is(bus.ErrNoEncryption), is(bus.ErrDefaultKey), is(bus.ErrWrongKey), is(bus.ErrNeedsEncryption):
		return api.ProblemKey, down.Error() + inspect
	}
	return api.ProblemPort, down.Error()
}

func (r *Reader) pinFault(pin int, want *device.Wants) device.Fault {
	wanted, can := want.Pins[pin], r.state.Can
	fault := func(code, text string) device.Fault {
		return device.Fault{Code: code, Text: fmt.Sprintf("Pin %d of %s %s.", pin, want.Name, text)}
	}
	switch {
	case wanted.Mode == device.Leave || !r.state.Online:
		return device.Fault{}
	case wanted.Mode == device.Read && !can.Inputs.Has(pin):
		return fault(api.ProblemNoSuchPin, "is no input: give its role to another pin")
	case wanted.Mode == device.Read && r.input(pin) == wire.Faulty:
		return fault(api.ProblemPinMisreads, "has a wire that is cut or shorted")
	case wanted.Mode == device.Read:
		return device.Fault{}
	case !can.Outputs.Has(pin):
		return fault(api.ProblemNoSuchPin, "is no output: give its role to another pin")
	case wanted.ActiveLow:
		return fault(api.ProblemNoSuchPin, "can't be active low, since it would be active after each power cut: use the relay's other contact")
	}
	return device.Fault{}
}
