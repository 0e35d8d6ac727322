package door

import (
	"cmp"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/device"
)

// stuckTime is how long an exit button or its motion sensor may be active.
const stuckTime = time.Minute

// input is what has been heard and published of a pin that is read.
type input struct {
	bounce debounce        // for the door's own use, whatever the pin's debounce_ms
	told   device.Tristate // the level as last published, perhaps by an earlier run
	// waiting is a change that has yet to hold for the pin's debounce_ms.
	waiting *device.Input

	// Of an exit button.
	activeSince time.Duration // 0 while it is idle
	stuck       bool
}

// inputLevel returns whether an input is active. A pin that is still being released is no input yet.
func (d *Door) inputLevel(p *pin) device.Tristate {
	if d.wants.Pins[p.n].Mode != device.Read {
		return device.Unknown
	}
	return d.level(p)
}

func (d *Door) takeInput(p *pin, change device.Input) {
	change.Seen = d.seen
	if !p.IsInput() || change.Unsure {
		d.emitPin(p, change.High)
		return
	}
	if p.Debounce == 0 {
		d.tellLevel(p, change.High)
	} else {
		p.input.waiting = &change
	}
	settled := p.input.bounce.change(change.At)
	if p.Role != api.RoleExit {
		return
	}
	if !p.input.stuck && !p.input.bounce.chatter.Over() {
		d.contact.exitAt = d.now.Mono
	}
	if !p.IsActive(change.High) {
		return
	}
	strike, by := d.doorPin(), api.Event{Cause: api.CauseExit}
	switch {
	case change.Fired && strike.pulse == nil && !d.holdsOpen(strike):
		d.unlockedByItself(strike, by)
	case settled && !change.Old && d.state.Pins[p.n].Fault == device.Fault{}:
		d.activate(strike, causeExit, pulse{sendBy: d.deadline(), event: by})
	}
}

func (d *Door) emitPin(p *pin, high bool) {
	d.emit(api.Event{Type: api.EventPin, Pin: p.n, Value: new(bit(high))})
}

func (d *Door) tellLevel(p *pin, high bool) {
	d.emitPin(p, high)
	p.input.told, p.input.waiting = device.Known(high), nil
}

// watchInputs publishes the changes that have held, and those that the gateway has missed.
func (d *Door) watchInputs() {
	for _, p := range d.pins[1:] {
		in, high := &p.input, d.state.Pins[p.n].High
		in.bounce.chatter.Drain(&d.clock)
		switch {
		case in.waiting != nil:
			d.awaitLevel(p)
		case d.inputLevel(p) == device.Unknown || high == in.told:
		case in.told == device.Unknown:
			in.told = high
		default: // it changed while the gateway or the reader was away, and no one knows when
			d.seen = device.Seen{Old: true}
			d.tellLevel(p, high == device.Yes)
		}
		d.seen = device.Seen{}
	}
}

// watchExit notes an exit button that is held. While it is, it unlocks nothing, and so hinders the way out.
func (d *Door) watchExit() {
	for _, p := range d.pins[1:] {
		in := &p.input
		switch level := d.inputLevel(p); {
		case p.Role != api.RoleExit || level == device.No:
			in.activeSince, in.stuck = 0, false
		case level == device.Yes:
			in.activeSince = cmp.Or(in.activeSince, max(d.now.Mono, 1))
			in.stuck = d.clock.Due(in.activeSince + stuckTime)
		}
	}
}

// leaving reports whether someone is on their way out.
func (d *Door) leaving() bool {
	return d.anyPin(func(p *pin) bool { return p.input.activeSince != 0 && !p.input.stuck && !p.input.bounce.chatter.Over() })
}

func (d *Door) awaitLevel(p *pin) {
	change := p.input.waiting
	switch {
	case device.Known(change.High) == p.input.told:
		p.input.waiting = nil // it has bounced back
	case d.clock.Due(change.At + p.Debounce):
		d.seen = device.Seen{Old: change.Old}
		d.tellLevel(p, change.High)
	}
}

// shownLevel returns a pin's level as users see it, which for an input is the one that has held.
func (d *Door) shownLevel(p *pin) device.Tristate {
	high := d.state.Pins[p.n].High
	if p.input.waiting != nil && high != device.Unknown {
		return p.input.told
	}
	return high
}
