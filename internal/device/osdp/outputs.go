package osdp

import (
	"errors"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/device/osdp/bus"
	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
)

const (
	// lease is the longest that an output stays on without a word from the gateway.
	lease = 45 * time.Second
	// renewAt is how much of a lease is left when it is renewed.
	renewAt = 30 * time.Second
	// slack is how much sooner than wanted a reader's timer may end.
	slack = 2 * wire.Tick

	retryUnsent  = 100 * time.Millisecond
	retryRefused = time.Second
)

// output is what is known of one of the reader's outputs, in this session.
type output struct {
	known   bool
	onUntil time.Duration // when the reader's timer ends it, or 0 if it is off
	started int           // the Serial of the last Start that is settled
	armed   bool          // is what the door calls idle just now
	untimed bool          // the reader has refused a timer

	sent    *switching // under way
	failure failure    // of the last command, if it failed
}

type failure struct {
	switching
	err     error
	retryAt time.Duration
}

// switching is a command for an output.
type switching struct {
	id      uint64
	length  time.Duration // 0 switches it off
	expires time.Duration
	start   int // the Serial, if it is for a Start
}

func (s switching) on() bool { return s.length > 0 }

func (r *Reader) driveOutput(clock *device.Clock, pin int, want *device.Wants) {
	o, state, wanted := &r.outputs[pin-1], &r.state.Pins[pin], want.Pins[pin]
	usable := r.state.Can.Outputs.Has(pin) && !wanted.ActiveLow
	if wanted.Mode == device.Start && wanted.Serial != o.started && o.sent == nil {
		r.giveUpStart(clock, pin, want, usable)
	}
	if !r.state.Online || !r.state.Can.Outputs.Has(pin) {
		return
	}
	if !usable {
		wanted.Mode = device.Idle
	}

	next, needed := o.next(clock, wanted)
	// Only "off" overtakes a command that is under way.
	free := o.sent == nil || o.sent.on() && !wanted.Mode.Active()
	if needed && free && (clock.Due(o.failure.retryAt) || o.failure.on() && !next.on()) {
		r.send(pin, next)
	}
	o.armed = wanted.Mode == device.Armed
	o.show(state)
	state.Busy = state.Busy || needed && !next.on()
}

// giveUpStart settles a Start that can't begin.
func (r *Reader) giveUpStart(clock *device.Clock, pin int, want *device.Wants, usable bool) {
	var err error
	switch {
	case !usable:
		err = apierr.Invalid("pin %d of reader %d is no output that is active high", pin, want.DID)
	case !clock.Due(want.Pins[pin].StartBy):
		return
	case r.state.Unreachable != nil:
		err = r.state.Unreachable
	default:
		err = device.TooLate(want.DID)
	}
	o := &r.outputs[pin-1]
	if o.failure.start == want.Pins[pin].Serial && o.failure.err != nil {
		err = commandError(want.DID, o.failure.err)
	}
	o.started = want.Pins[pin].Serial
	r.Report(device.Failed{Pin: pin, Active: true, Err: err, Final: true})
}

// next returns the command that would bring the output closer to what is wanted.
func (o *output) next(clock *device.Clock, wanted device.Pin) (next switching, needed bool) {
	on := o.known && o.onUntil != 0 && !clock.Due(o.onUntil)
	off := o.known && o.onUntil == 0 && o.sent == nil
	switchingOff := o.sent != nil && !o.sent.on()
	switch {
	case wanted.Mode == device.Start && wanted.Serial != o.started:
		return switching{length: min(max(wanted.Length, wire.Tick), lease), expires: wanted.StartBy, start: wanted.Serial}, true
	case wanted.Mode == device.Start && on:
		return next, false
	case wanted.Mode == device.Keep && on, wanted.Mode == device.Hold:
		if clock.Due(wanted.Until) {
			break
		}
		next = switching{length: min(wanted.Until-clock.Now, lease), expires: min(clock.Now+device.MaxDelay, wanted.Until)}
		if wanted.Mode == device.Keep {
			next.expires = min(next.expires, o.onUntil) // one that has dropped stays idle
		}
		tooShort := on && o.onUntil < wanted.Until-slack && clock.Due(o.onUntil-renewAt)
		tooLong := on && o.onUntil-device.MaxDelay > wanted.Until
		return next, tooShort || tooLong || !on && wanted.Until-clock.Now > slack
	}
	return switching{}, !off && !switchingOff
}

func (r *Reader) send(pin int, s switching) {
	o := &r.outputs[pin-1]
	r.lastID++
	s.id, o.sent = r.lastID, &s
	command := bus.Command{ID: s.id, Slot: bus.Slot(pin - 1), Message: wire.SetOutput(pin-1, s.on())}
	if s.on() {
		command.Expires = r.epoch.Add(s.expires)
		if !o.untimed {
			command.Message = wire.PulseOutput(pin-1, s.length)
		}
		r.Report(device.Activating{Pin: pin})
	}
	r.commands = append(r.commands, command)
}

func (r *Reader) takeDone(at time.Duration, done bus.Done) {
	for n := range r.outputs {
		o := &r.outputs[n]
		if o.sent == nil || o.sent.id != done.ID {
			continue
		}
		sent := *o.sent
		o.sent = nil
		_, refused := errors.AsType[wire.Refusal](done.Err)
		switch {
		case done.Err == nil:
			o.confirm(at, sent)
			r.Report(device.Switched{Pin: n + 1, Active: sent.on()})
		case refused && sent.on() && !r.up.Timed && !o.untimed:
			o.untimed = true // many that promise no timer have one, so it was worth the try
		default:
			o.fail(at, sent, done.Err)
			r.Report(device.Failed{Pin: n + 1, Active: sent.on(), Err: commandError(r.did, done.Err)})
		}
		o.show(&r.state.Pins[n+1])
	}
}

func (o *output) confirm(at time.Duration, sent switching) {
	o.known, o.onUntil, o.failure = true, 0, failure{}
	if sent.on() {
		o.onUntil = at + sent.length
	}
	if sent.start != 0 {
		o.started = sent.start
	}
}

func (o *output) fail(at time.Duration, sent switching, err error) {
	o.failure = failure{switching: sent, err: err, retryAt: at + retryUnsent}
	if !errors.Is(err, bus.ErrNotSent) {
		o.known, o.failure.retryAt = false, at+retryRefused
	}
}

// show puts what is confirmed into the state. With no list in the reader, an idle output is as good as armed.
func (o *output) show(state *device.PinState) {
	state.Busy, state.Activating = o.sent != nil, o.sent != nil && o.sent.on()
	state.High = device.Known(o.onUntil != 0)
	switch {
	case !o.known:
		state.Is, state.High = device.Leave, device.Unknown
	case o.onUntil != 0:
		state.Is = device.Keep
	case o.armed:
		state.Is = device.Armed
	default:
		state.Is = device.Idle
	}
}

func commandError(did int, err error) error {
	switch {
	case errors.Is(err, bus.ErrNotSent):
		return device.TooLate(did)
	case errors.Is(err, bus.ErrUnanswered):
		return apierr.With(api.CodeTimeout, "reader %d did not answer, so its output may or may not have moved: check its power and wires", did)
	}
	return apierr.With(api.CodeNack, "reader %d: %v", did, err)
}
