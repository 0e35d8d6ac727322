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

type pinMode uint8

const (
	modeUnknown pinMode = iota // as a goal: leave it alone
	modeOutput
	modeAutopulse
	modeInput
)

// pinState is how a pin is set up. For autopulse, high is the idle level.
type pinState struct {
	mode pinMode
	high bool
}

type pin struct {
	known  pinState // what the reader has confirmed
	level  tristate
	output tristate // the level that the user last gave an output

	activation *activation
	release    *release
	// unnoted keeps it from going active before the disk knows that a restart must set it idle.
	unnoted   bool
	owed      bool          // the gateway may have left it active
	autoUntil time.Duration // the end of the reader's own pulse
	rearmAt   time.Duration // when to doubt its autopulse; 0 for never
	retryAt   time.Duration
	refusals  int
}

// release is a pin that must be set idle once, though its role doesn't say so: it had another role,
// or was pulsed by command. It is stored, so that a restart finishes the job.
type release struct {
	settings pinSettings
	arm      bool
}

func (s *Reader) wantsAutopulse() bool {
	return s.settings.access != api.AccessExternal && !s.door.lockdown
}

// mayBeActive reports whether the gateway has sent a pin active, and not seen it idle since.
func (s *Reader) mayBeActive() bool {
	return slices.ContainsFunc(s.pins[:], func(p pin) bool { return p.owed })
}

func (s *Reader) owesPins() bool {
	return slices.ContainsFunc(s.pins[:], func(p pin) bool { return p.owed || p.release != nil })
}

// distrustPins is for a reader that may have restarted. A pulse in progress is not taken up again.
func (s *Reader) distrustPins() {
	for n := 1; n <= bpan.Pins; n++ {
		p := &s.pins[n]
		p.known, p.level, p.retryAt, p.autoUntil = pinState{}, unknown, 0, 0
	}
	s.door.lockCause = api.CauseRestart
}

// recheckPins follows a quiet spell, in which a pin event or a boot prompt may have been lost.
// It leaves autopulse alone, since each ap wears the reader's memory.
func (s *Reader) recheckPins() {
	for n := 1; n <= bpan.Pins; n++ {
		set, p := s.settings.pins[n], &s.pins[n]
		if set.read() || (set.pulsed() && !s.wantsAutopulse() && p.activation == nil) {
			p.known = pinState{}
		}
	}
}

// goal returns how a pin should be now, and the settings that say so.
func (s *Reader) goal(n int) (goal pinState, by pinSettings, active bool) {
	p, set := &s.pins[n], s.settings.pins[n]
	resting := func(set pinSettings, arm bool) pinState {
		if arm {
			return pinState{modeAutopulse, set.activeLow}
		}
		return pinState{modeOutput, set.activeLow}
	}
	switch {
	case (p.activation != nil || s.holdsOpen(n)) && p.unnoted:
		return pinState{}, set, false
	case p.activation != nil || s.holdsOpen(n):
		return pinState{modeOutput, !set.activeLow}, set, true
	case p.release != nil:
		return resting(p.release.settings, p.release.arm), p.release.settings, false
	case set.pulsed():
		return resting(set, s.wantsAutopulse()), set, false
	case set.role == api.RoleOutput && p.output != unknown:
		return pinState{modeOutput, p.output == yes}, set, false
	case set.read():
		return pinState{mode: modeInput}, set, false
	}
	return pinState{}, set, false
}

// nextCommand returns the step from what is known towards the goal.
func nextCommand(n int, known, goal pinState, length time.Duration) (command bpan.Command, needed bool) {
	switch {
	case goal.mode == modeUnknown || goal == known:
		return command, false
	case goal.mode == modeInput:
		return bpan.Command{Op: bpan.OpReadPins, Pins: []bpan.PinLevel{{Pin: n}}}, true
	case goal.mode == modeAutopulse && known == pinState{modeOutput, goal.high}:
		return bpan.Command{Op: bpan.OpAutopulse, Pins: []bpan.PinLevel{{Pin: n, High: !goal.high}}, Length: length}, true
	}
	// ap may not set the idle level (assumed), so sio goes first.
	return bpan.Command{Op: bpan.OpSetPins, Pins: []bpan.PinLevel{{Pin: n, High: goal.high}}}, true
}

func (s *Reader) tendPins() {
	// The door goes first, ahead of a lamp or buzzer.
	first := s.settings.doorPin()
	if first != 0 {
		s.tendPin(first)
	}
	for n := 1; n <= bpan.Pins; n++ {
		if n != first {
			s.tendPin(n)
		}
	}
	s.answerLockers()
}

func (s *Reader) tendPin(n int) {
	p, slot := &s.pins[n], Slot(n)
	s.tendActivation(n)
	if p.rearmAt != 0 && s.due(p.rearmAt) {
		p.rearmAt = 0
		if p.known.mode == modeAutopulse {
			p.known = pinState{}
		}
	}
	goal, by, active := s.goal(n)
	command, needed := nextCommand(n, p.known, goal, by.pulseLength())
	if f := s.flights[slot]; f.out {
		if !needed || f.command.Op != command.Op || f.command.Pins[0] != command.Pins[0] {
			s.cancel(slot)
		}
		return
	}
	if !needed {
		if p.release != nil && p.activation == nil {
			p.release, s.unsaved = nil, true
			s.tendPin(n)
		}
		return
	}
	asked := p.activation != nil || len(s.door.lockers) > 0
	switch {
	case !s.presence.linkUp:
		if !active {
			s.relockFailed(n)
		}
		return
	case !s.presence.online && !asked && (active || !p.owed):
		return
	case p.activation == nil && !s.due(p.retryAt):
		return
	}
	priority, expires := bpan.Normal, time.Duration(0)
	if active || p.owed || asked {
		priority = bpan.Urgent
	}
	cause := api.Event{Cause: s.holdCause()}
	if active {
		p.owed, expires = true, s.now.Mono+maxUnlockDelay
	}
	if p.activation != nil {
		cause, expires = p.activation.cause, p.activation.sendBy
	}
	s.send(slot, command, priority, expires)
	if active {
		s.flights[slot].unlocks = &cause
	}
}

func (s *Reader) finishPinCommand(n int, sent flight, done bpan.Done) {
	p := &s.pins[n]
	if sent.command.Op != bpan.OpAutopulse || !errors.Is(done.Err, bpan.ErrRefused) { // else it is idle either way
		s.notePins(sent.command, done)
	}
	switch {
	case done.Err == nil:
		p.refusals = 0
		if sent.unlocks != nil && p.activation == nil && !s.holdsOpen(n) {
			s.unlockedTooLate(n, *sent.unlocks)
		}
		return
	case sent.canceled:
		return // the new goal needn't wait
	case errors.Is(done.Err, bpan.ErrRefused):
		p.refusals++
	}
	if sent.unlocks != nil {
		s.activationFailed(n, done)
	} else if mayHaveRun(done) || p.refusals >= maxRefusals {
		s.relockFailed(n)
		s.failLockers(done)
	}
	switch {
	case sent.unlocks != nil && !s.holdsOpen(n):
	case p.refusals >= maxRefusals:
		p.retryAt = s.now.Mono + doorCheckInterval
	case !s.presence.online:
		p.retryAt = s.now.Mono + retryPause
	default:
		p.retryAt = s.now.Mono + relockPause
	}
}

// notePins records what a command did to pins, whether the station sent it or a user did.
func (s *Reader) notePins(command bpan.Command, done bpan.Done) {
	if !reached(done) {
		return
	}
	for i, given := range command.Pins {
		p, set := &s.pins[given.Pin], s.settings.pins[given.Pin]
		if p.release != nil {
			set = p.release.settings
		}
		p.autoUntil = 0
		switch {
		case done.Err != nil:
			p.known = pinState{}
			if command.Op != bpan.OpReadPins {
				p.level = unknown
			}
		case command.Op == bpan.OpSetPins:
			p.known, p.level = pinState{modeOutput, given.High}, maybe(given.High)
			s.pinSet(given.Pin, set.isActive(given.High))
		case command.Op == bpan.OpReadPins:
			p.known, p.level = pinState{mode: modeInput}, maybe(done.Reply.Pins[i].High)
		case p.known == pinState{modeOutput, !given.High} && command.Length == set.pulseLength():
			p.known.mode = modeAutopulse
		default: // an ap other than the one that the role calls for
			p.known, p.level = pinState{}, unknown
		}
	}
}

func (s *Reader) takePinChange(change bpan.PinLevel, packet Packet) {
	p, set := &s.pins[change.Pin], s.settings.pins[change.Pin]
	switch {
	case set.pulsed():
	case packet.Unsure && set.read():
		p.known = pinState{} // ask this reader itself
	default:
		p.level = maybe(change.High)
		if set.role == api.RoleExit && set.isActive(change.High) && s.settings.doorPin() != 0 {
			s.activate(s.settings.doorPin(), activation{sendBy: s.deadline(packet), cause: api.Event{Cause: api.CauseExit}})
		}
	}
}
