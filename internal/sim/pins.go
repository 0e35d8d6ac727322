package sim

import "fmt"

type pin struct {
	PinState
	number   int
	wire     int        // the level from outside
	stored   *Autopulse // what a restart brings back
	pulseEnd *job
	// wasOutput makes gio unreliable until a restart (guide).
	wasOutput bool
}

func (r *reader) drive(p *pin, level int, cause Cause, tag Tag) {
	changed := !p.Driven || p.Level != level
	p.Level, p.Driven = level, true
	r.reportPin(p, changed, cause, tag)
}

// release leaves a pin to its wire.
func (r *reader) release(p *pin, mode PinMode, cause Cause) {
	r.net.cancel(p.pulseEnd)
	driven := p.Driven
	p.PinState = PinState{Mode: mode, Level: p.wire}
	if driven {
		r.reportPin(p, true, cause, Tag{})
	}
}

func (r *reader) reportPin(p *pin, changed bool, cause Cause, tag Tag) {
	if observe := r.net.config.OnPin; observe != nil {
		observe(PinEvent{
			At: r.net.now, ID: r.id, Pin: p.number,
			Level: p.Level, Driven: p.Driven, Changed: changed, Cause: cause, Tag: tag,
		})
	}
}

func (r *reader) arm(p *pin, setting Autopulse) {
	p.Mode, p.Autopulse, p.stored = PinAutopulse, setting, &setting
	if !r.quirks.ApKeepsLevel {
		r.net.cancel(p.pulseEnd)
		r.drive(p, 1-setting.Level, CauseAp, Tag{})
	}
}

// disarm is the side effect of sio and gio (guide). It ends a pulse's timer too.
func (r *reader) disarm(p *pin) {
	r.net.cancel(p.pulseEnd)
	p.Autopulse = Autopulse{}
	if r.quirks.SioOutlastsBoot {
		p.stored = nil
	}
}

func (r *reader) restorePins() {
	for i := range r.pins {
		if p := &r.pins[i]; p.stored != nil && !r.quirks.ForgetsAutopulse {
			p.Mode, p.Autopulse = PinAutopulse, *p.stored
			r.drive(p, 1-p.Autopulse.Level, CauseBoot, Tag{})
		}
	}
}

// pulse starts every armed pin's pulse, or starts it over, and tells whether there was one.
func (r *reader) pulse(tag Tag) (fired bool) {
	for i := range r.pins {
		p := &r.pins[i]
		if p.Mode != PinAutopulse {
			continue
		}
		fired = true
		r.net.cancel(p.pulseEnd)
		r.drive(p, p.Autopulse.Level, CausePulse, tag)
		p.pulseEnd = r.net.after(p.Autopulse.Length, func() { r.drive(p, 1-p.Autopulse.Level, CausePulseEnd, tag) })
	}
	return fired
}

func (r *reader) setWire(p *pin, level int) {
	p.wire = level
	if p.Driven || p.Level == level {
		return
	}
	p.Level = level
	r.reportPin(p, true, CauseWire, Tag{})
	if r.working() && (p.Mode == PinInput || p.Mode == PinUnset && r.quirks.UnsetPinsReport) {
		r.announce(fmt.Sprintf("X:%d:%d ", p.number, level))
	}
}
