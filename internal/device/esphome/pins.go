package esphome

import (
	"fmt"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/device"
)

const (
	// A hold is a lease, so that it outlasts a restart of the gateway but not its death.
	leaseTime     = 30 * time.Second
	renewInterval = 5 * time.Second
	// slack is how far an output's end may be from what is wanted.
	slack = 100 * time.Millisecond
	// retryTime follows a command that the device has refused.
	retryTime = 250 * time.Millisecond
)

// pin is what is under way at one pin.
type pin struct {
	serial  int           // of the last Start that was sent or given up
	until   time.Duration // when the device's timer ends it, if it is active
	leased  bool          // that timer is a lease
	retryAt time.Duration
	// stale says that the pin is to be set or read anew, by a command with a number above staleAt.
	stale   bool
	staleAt int
	// excused is the mode of which the door has heard that the device is out of reach.
	excused device.Mode
}

// move is a command's purpose at a pin.
type move struct {
	pin     int
	mode    device.Mode // Idle, Start, Keep or Hold
	length  time.Duration
	lease   bool
	renewal bool // the pin is active already, so the door hears nothing of it
}

// Recheck implements device.Device.
func (d *Device) Recheck(n int) {
	d.pins[n].stale, d.pins[n].staleAt = true, d.number
	d.state.Pins[n].Is = device.Leave
	if !d.drives(n) || d.want.Pins[n].Mode == device.Keep {
		d.beatAt = d.now // its answer has each pin's level
	}
}

// drives reports whether a pin is an output that is in use.
func (d *Device) drives(n int) bool {
	return d.state.Can.Outputs.Has(n) && isOutput(d.want.Pins[n])
}

// isOutput reports whether a pin's idle level is known. Any other output floats, since either level could open a door.
func isOutput(want device.Pin) bool { return want.Output || want.Mode >= device.Idle }

func (d *Device) active(n int) bool { return d.activeIn(d.last, n) }

func (d *Device) activeIn(s state, n int) bool {
	return s.known.Has(n) && s.high.Has(n) != d.want.Pins[n].ActiveLow
}

// moving returns the mode of a pin's last command that is unanswered, or Leave.
func (d *Device) moving(n int) (mode device.Mode) {
	for _, c := range d.flying {
		if c.move.pin == n {
			mode = c.move.mode
		}
	}
	return mode
}

func (d *Device) drivePin(clock *device.Clock, n int) {
	p, want := &d.pins[n], d.want.Pins[n]
	switch moving := d.moving(n); {
	case !isOutput(want):
	case d.phase != working:
		d.excuse(clock, n, d.state.Unreachable)
	case !d.drives(n):
		d.excuse(clock, n, apierr.With(api.CodeNack, "%s", d.pinFault(n).Text))
	case !want.Mode.Active() || want.Mode != device.Start && clock.Due(want.Until):
		// An off never waits for another command, and is never too late.
		due := moving.Active() || moving == device.Leave && (p.stale || d.active(n)) && clock.Due(p.retryAt)
		if due {
			d.send(command{verb: "off", move: move{pin: n, mode: device.Idle}}, device.Never, fmt.Sprint(n))
		}
	case moving != device.Leave:
	case want.Mode == device.Start && want.Serial == p.serial:
	case want.Mode == device.Start && d.now > want.StartBy:
		d.excuse(clock, n, d.tooLate())
	case want.Mode == device.Start:
		p.serial = want.Serial
		// The Keep that follows sets a later end, so a start that is never confirmed doesn't last.
		d.activate(move{pin: n, mode: device.Start, length: min(leaseTime, want.Length)}, want.StartBy)
	case !clock.Due(p.retryAt), want.Mode == device.Keep && !d.active(n):
	case want.Mode == device.Hold || want.Until == device.Never:
		d.lease(clock, n)
	case (want.Until - p.until).Abs() > slack:
		d.activate(move{pin: n, mode: device.Keep, length: want.Until - d.now, renewal: true}, d.now+device.MaxDelay)
	}
}

// lease keeps a pin active for a short time, again and again.
func (d *Device) lease(clock *device.Clock, n int) {
	p, want := &d.pins[n], d.want.Pins[n]
	leased := p.leased && !p.stale && d.active(n)
	endsRight := (want.Until - p.until).Abs() <= slack
	if leased && (endsRight || p.until < want.Until && !clock.Due(p.until-leaseTime+renewInterval)) {
		return
	}
	m := move{pin: n, mode: want.Mode, length: min(leaseTime, want.Until-d.now), lease: true, renewal: leased || want.Mode == device.Keep}
	d.activate(m, d.now+device.MaxDelay)
}

// activate names the level too, so that a device with other wiring refuses.
func (d *Device) activate(m move, by time.Duration) {
	verb := "on"
	if m.mode == device.Keep {
		verb = "keep"
	}
	arguments := fmt.Sprint(m.pin, bit(!d.want.Pins[m.pin].ActiveLow), max(1, m.length.Milliseconds()))
	d.send(command{verb: verb, move: m}, by, arguments)
	if !m.renewal {
		d.Report(device.Activating{Pin: m.pin})
	}
}

// excuse tells the door, once, that a pin can't be set. A Start is given up when its time has passed.
func (d *Device) excuse(clock *device.Clock, n int, cause error) {
	p, want := &d.pins[n], d.want.Pins[n]
	switch {
	case want.Mode == device.Start:
		if want.Serial != p.serial && (d.phase == working || clock.Due(want.StartBy)) {
			p.serial = want.Serial
			d.Report(device.Failed{Pin: n, Active: true, Err: cause, Final: true})
		}
	case !want.Urgent:
		p.excused = device.Leave
	case want.Mode != device.Leave && want.Mode != device.Keep && want.Mode != p.excused && (d.trouble != nil || d.phase == working):
		p.excused = want.Mode
		d.Report(device.Failed{Pin: n, Active: want.Mode.Active(), Err: cause})
	}
}

func (d *Device) tooLate() error {
	return apierr.With(api.CodeExpired, "the command reached reader %d too late, so it was not carried out", d.want.DID)
}

// followPins reports what a state says of each pin.
func (d *Device) followPins(before state, answered command) {
	for n := 1; n <= device.Pins; n++ {
		p := &d.pins[n]
		reads := !d.drives(n) || d.want.Pins[n].Mode == device.Keep
		if answered.number > p.staleAt && (reads || answered.move.pin == n && d.last.done) {
			p.stale = false
		}
		moved := before.known.Has(n) && before.high.Has(n) != d.last.high.Has(n)
		switch {
		case answered.move.pin == n:
			d.followMove(answered, d.activeIn(before, n))
		case moved && d.state.Can.Inputs.Has(n) && answered.verb != "claim":
			d.Report(device.Input{Seen: d.seen(d.last.now), Pin: n, High: d.last.high.Has(n)})
		case moved && d.drives(n) && !d.active(n):
			d.Report(device.Switched{Pin: n, Timer: answered.verb != "wire"})
		}
	}
}

func (d *Device) followMove(answered command, wasActive bool) {
	m, p := answered.move, &d.pins[answered.move.pin]
	p.excused = device.Leave
	if !d.last.done {
		p.retryAt = d.now + retryTime
		if !m.renewal {
			d.Report(device.Failed{Pin: m.pin, Active: m.mode.Active(), Err: d.tooLate(), Final: m.mode == device.Start})
		}
		return
	}
	p.until, p.leased = answered.sent+m.length, m.lease
	if m.mode == device.Start { // the door counts from now
		p.until = d.now + m.length
	}
	switch {
	case m.mode == device.Idle && d.active(m.pin): // by the level that it had before
		p.retryAt = d.now + retryTime
	case !m.renewal || !wasActive:
		d.Report(device.Switched{Pin: m.pin, Active: m.mode.Active()})
	}
}

// unanswered tells the door of a command that may or may not have run.
func (d *Device) unanswered(c command) {
	if m := c.move; m.pin != 0 {
		d.pins[m.pin].until = 0
		if !m.renewal {
			d.Report(device.Failed{Pin: m.pin, Active: m.mode.Active(), Err: device.NoAnswer(d.want.DID), Final: m.mode == device.Start})
		}
	}
}

func (d *Device) pinState(n int) device.PinState {
	s := device.PinState{Fault: d.pinFault(n)}
	if d.phase != working {
		return s
	}
	moving, wired := d.moving(n), d.wiring.confirmed()
	s.Busy = moving != device.Leave || d.drives(n) && d.wiring.record.flying
	s.Activating = moving.Active() && (moving == device.Start || !d.active(n))
	if !d.last.known.Has(n) || d.pins[n].stale {
		return s
	}
	s.High = device.Known(d.last.high.Has(n))
	switch {
	case d.state.Can.Inputs.Has(n):
		s.Is = device.Read
	case d.active(n):
		s.Is = device.Keep
	case !wired || moving.Active():
	case d.wiring.pins[n].tags:
		s.Is = device.Armed
	default:
		s.Is = device.Idle
	}
	return s
}

func (d *Device) pinFault(n int) device.Fault {
	want, can := d.want.Pins[n], d.state.Can
	var missing string
	switch {
	case want.Mode == device.Read && !can.Inputs.Has(n):
		missing = "input"
	case isOutput(want) && !can.Outputs.Has(n):
		missing = "output"
	default:
		return device.Fault{}
	}
	return device.Fault{Code: api.ProblemNoSuchPin,
		Text: fmt.Sprintf("reader %d has no %s %d: add it to the device's file under redbee, or change the pin's role", d.want.DID, missing, n)}
}
