package reader

import (
	"errors"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
)

const (
	relockPause = 200 * time.Millisecond
	// maxRefusals allows for a command that noise has garbled. Past it, retries slow down.
	maxRefusals = 3
)

func (r *Reader) doorPin() *pin { return r.pins[r.settings.doorPin()] }

// mainPin returns the pin that works the door or the machine, or pin 0.
func (r *Reader) mainPin() *pin {
	return r.pins[r.settings.pinWith(api.RoleStrike, api.RoleOpener, api.RoleMachine)]
}

func (r *Reader) mayBeActive() bool {
	return slices.ContainsFunc(r.pins[:], func(p *pin) bool { return p.mayBeActive })
}

func (r *Reader) hasPinsToRelease() bool {
	return slices.ContainsFunc(r.pins[:], func(p *pin) bool { return p.mayBeActive || p.release != nil })
}

// distrustPins drops what is known of the pins, since the reader may have restarted. That ends any pulse.
func (r *Reader) distrustPins() {
	for _, p := range r.pins[1:] {
		p.distrust()
	}
	r.door.willLock(api.CauseRestart)
}

// pinsRestarted follows a restart of the reader, after which each pin can be read again.
func (r *Reader) pinsRestarted() {
	for _, p := range r.pins[1:] {
		p.setWasOutput(false)
	}
}

// recheckPins has pins read or set again after a quiet spell, in which a pin event or a boot prompt may
// have been lost. It leaves autopulse alone, since each ap wears the reader's memory.
func (r *Reader) recheckPins() {
	for _, p := range r.pins[1:] {
		if p.read() || (p.pulsed() && p.pulse == nil && !r.mayActivate(p, causeArming)) {
			p.doubt()
		}
	}
}

// goal returns how a pin should be now, and whether that is a pulse or a hold.
func (r *Reader) goal(p *pin) (goal pinState, active bool) {
	active = p.pulse != nil || r.holdsOpen(p)
	switch high := p.output == yes; {
	case active && p.awaitsSave:
	case active:
		return pinState{modeOutput, !p.activeLow}, true
	case r.keepsRunning(p):
	case r.mayActivate(p, causeArming):
		return pinState{modeAutopulse, p.wiring().activeLow}, false
	case p.pulsed() || p.release != nil:
		return pinState{modeOutput, p.wiring().activeLow}, false
	case p.role == api.RoleOutput && p.output != unknown && (!p.isActive(high) || r.mayActivate(p, causeOutput)):
		return pinState{modeOutput, high}, false
	case p.read():
		return pinState{mode: modeInput}, false
	}
	return pinState{}, false
}

// nextCommand returns the step from what is known towards the goal.
func (p *pin) nextCommand(goal pinState) (command bpan.Command, needed bool) {
	switch {
	case goal.mode == modeUnknown || goal == p.known:
		return command, false
	case goal.mode == modeInput:
		return bpan.Command{Op: bpan.OpReadPins, Pins: []bpan.PinLevel{{Pin: p.n}}}, true
	case goal.mode == modeAutopulse && p.known == pinState{modeOutput, goal.high}:
		return bpan.Command{Op: bpan.OpAutopulse, Pins: []bpan.PinLevel{{Pin: p.n, High: !goal.high}}, Length: p.wiring().pulseLength()}, true
	}
	// ap may not set the idle level (assumed), so sio goes first.
	return bpan.Command{Op: bpan.OpSetPins, Pins: []bpan.PinLevel{{Pin: p.n, High: goal.high}}}, true
}

// drivePins moves each pin a step towards its goal: the door's or machine's first, ahead of a lamp or buzzer.
func (r *Reader) drivePins() {
	first := r.mainPin()
	r.drivePin(first)
	for _, p := range r.pins[1:] {
		if p != first {
			r.drivePin(p)
		}
	}
	r.confirmLocks()
}

func (r *Reader) drivePin(p *pin) {
	r.advancePulse(p)
	p.advance(&r.now)
	goal, active := r.goal(p)
	command, needed := p.nextCommand(goal)
	asked := p.pulse != nil || len(r.door.lockCallers) > 0
	needed = needed && (asked || !r.leavesArmed(p, goal))
	switch f := r.flights[p.n]; {
	case f.out():
		if !needed || f.command.Op != command.Op || f.command.Pins[0] != command.Pins[0] {
			r.cancel(Slot(p.n))
		}
	case !needed:
		if p.release != nil && p.pulse == nil {
			p.setRelease(nil)
			r.drivePin(p)
		}
	case !r.presence.linkUp:
		if !active {
			r.relockFailed(p)
		}
	case !r.presence.online() && !asked && (active || !p.mayBeActive):
	case p.pulse == nil && !r.now.due(p.retryAt):
	case active:
		r.sendActive(p, command)
	case p.mayBeActive || asked || command.Op == bpan.OpAutopulse:
		// Arming is urgent too. Otherwise a start would disarm every door before it armed the first.
		r.send(Slot(p.n), command, bpan.Urgent, 0)
	default:
		r.send(Slot(p.n), command, bpan.Normal, 0)
	}
}

// leavesArmed reports whether a pin that should be armed, and may well be, is left alone for now. Arming
// begins with an sio that ends autopulse, and a stop or a failing reader may leave no time for the ap.
func (r *Reader) leavesArmed(p *pin, goal pinState) bool {
	return goal.mode == modeAutopulse && p.known.mode == modeUnknown && !p.disarmed && !p.mayBeActive && p.release == nil &&
		(r.shutdown.stopping || r.presence.restarting(&r.now))
}

func (r *Reader) sendActive(p *pin, command bpan.Command) {
	event, expires := r.door.holdEvent(), r.now.Mono+maxUnlockDelay
	if p.pulse != nil {
		event, expires = p.pulse.event, p.pulse.sendBy
	}
	p.sentActive()
	r.send(Slot(p.n), command, bpan.Urgent, expires)
	r.flights[p.n].unlocks = &event
}

func (r *Reader) finishPinCommand(p *pin, sent flight, done bpan.Done) {
	if sent.command.Op != bpan.OpAutopulse || !errors.Is(done.Err, bpan.ErrRefused) { // else it is idle either way
		r.followPinCommand(sent.command, done)
	}
	if done.Err != nil && sent.canceled {
		return // the new goal needn't wait
	}
	p.countAnswer(done)
	switch {
	case done.Err == nil:
		if sent.unlocks != nil && p.pulse == nil && !r.holdsOpen(p) && !r.keepsRunning(p) {
			r.unlockedTooLate(p, *sent.unlocks)
		}
		return
	case sent.unlocks != nil:
		r.retryPulse(p, done)
	case mayHaveRun(done) || p.refusals >= maxRefusals:
		r.relockFailed(p)
		r.failLocks(done.Err)
	}
	switch {
	case sent.unlocks != nil && !r.holdsOpen(p):
	case p.refusals >= maxRefusals:
		p.pause(r.now.Mono + doorCheckInterval)
	case !r.presence.online():
		p.pause(r.now.Mono + retryPause)
	default:
		p.pause(r.now.Mono + relockPause)
	}
}

// followPinCommand records what a command did to pins, whether the gateway sent it or a user did.
func (r *Reader) followPinCommand(command bpan.Command, done bpan.Done) {
	if !reached(done) {
		return
	}
	for i, given := range command.Pins {
		p := r.pins[given.Pin]
		p.follow(command, i, done)
		if done.Err == nil && command.Op == bpan.OpSetPins {
			r.pinSet(p, p.wiring().isActive(given.High))
		}
	}
}

func (r *Reader) takePinChange(p *pin, high bool, packet Packet) {
	switch {
	case p.pulsed():
	case packet.Unsure && p.read():
		p.doubt() // ask this reader itself
	default:
		settled := p.changed(high, r.now.Mono-packet.Age)
		if p.role == api.RoleExit && p.isActive(high) && settled && !p.misreads() {
			r.activate(r.doorPin(), causeExit, pulse{sendBy: r.deadline(packet), event: api.Event{Cause: api.CauseExit}})
		}
	}
}
