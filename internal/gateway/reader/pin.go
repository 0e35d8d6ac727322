package reader

import (
	"cmp"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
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

// pin is what is known of one pin, and the work on it that is under way.
type pin struct {
	*pinSettings // in the reader's settings
	n            int

	known  pinState // what the reader has confirmed
	level  tristate
	output tristate // the level that the user last gave an output

	input     debounce
	wasOutput bool // since the reader started, so it reads wrongly (guide)
	disarmed  bool // the gateway may have ended its autopulse, and has not armed it since

	pulse       *pulse
	release     *release
	awaitsSave  bool          // it stays idle until the disk knows that a restart must set it idle
	mayBeActive bool          // the gateway has sent it active, and not seen it idle since
	autoUntil   time.Duration // the end of the reader's own pulse
	rearmAt     time.Duration // when to doubt its autopulse; 0 for never
	retryAt     time.Duration
	refusals    int
}

// release is a pin that must be set idle once, though its role doesn't say so: it had another role,
// or was pulsed by command. It is stored, so that a restart finishes the job, and never changed in place.
type release struct {
	settings pinSettings
	arm      bool
}

// wiring returns the settings that say which level is active: the old ones, until a release is done.
func (p *pin) wiring() pinSettings {
	if p.release != nil {
		return p.release.settings
	}
	return *p.pinSettings
}

func (p *pin) doubt()                   { p.known = pinState{} }
func (p *pin) redoNow()                 { p.known, p.retryAt = pinState{}, 0 }
func (p *pin) distrust()                { p.known, p.level, p.retryAt, p.autoUntil = pinState{}, unknown, 0, 0 }
func (p *pin) sentActive()              { p.mayBeActive = true }
func (p *pin) seenIdle()                { p.mayBeActive = false }
func (p *pin) setWasOutput(was bool)    { p.wasOutput = was }
func (p *pin) stored()                  { p.awaitsSave = false }
func (p *pin) setRelease(to *release)   { p.release = to }
func (p *pin) pause(till time.Duration) { p.retryAt = till }
func (p *pin) rearm(now time.Duration)  { p.rearmAt = now + p.pulseLength() }

// misreads reports whether the pin is to be read, but can't be until the reader restarts.
func (p *pin) misreads() bool { return p.read() && p.wasOutput }

// changed follows the reader's report of a new level, and reports whether it is more than a bounce.
func (p *pin) changed(high bool, at time.Duration) bool {
	p.level = maybe(high)
	return p.input.change(at)
}

// trustedLevel is the level, unless that has been read from a pin that was an output.
func (p *pin) trustedLevel() tristate {
	if p.wasOutput && (p.read() || p.known.mode == modeInput) {
		return unknown
	}
	return p.level
}

// setByUser takes a confirmed sio as the level to keep, in place of all that was under way.
func (p *pin) setByUser(high bool) {
	p.pulse, p.release, p.mayBeActive, p.output = nil, nil, false, maybe(high)
}

// follow records what a command that reached the reader did to its i-th pin, which is this one.
func (p *pin) follow(command bpan.Command, i int, done bpan.Done) {
	high := command.Pins[i].High
	p.autoUntil, p.disarmed, p.wasOutput = 0, true, p.wasOutput || command.Op != bpan.OpReadPins
	switch {
	case done.Err != nil && command.Op == bpan.OpReadPins:
		p.doubt()
	case done.Err == nil && command.Op == bpan.OpSetPins:
		p.known, p.level = pinState{modeOutput, high}, maybe(high)
	case command.Op == bpan.OpReadPins:
		p.known, p.level = pinState{mode: modeInput}, maybe(done.Reply.Pins[i].High)
	case done.Err == nil && p.known == pinState{modeOutput, !high} && command.Length == p.wiring().pulseLength():
		p.known.mode, p.disarmed = modeAutopulse, false
	default: // it failed, or was an ap other than the one that the role calls for
		p.known, p.level = pinState{}, unknown
	}
}

// countAnswer counts the refusals since the last success.
func (p *pin) countAnswer(done bpan.Done) {
	if done.Err == nil {
		p.refusals = 0
	} else if answered(done) {
		p.refusals++
	}
}

// autopulseFired follows a pulse that the reader has begun by itself.
func (p *pin) autopulseFired(now time.Duration) {
	p.autoUntil, p.level = now+p.pulseLength(), maybe(!p.activeLow)
}

// autopulseEnds reports, once, that the reader's own pulse is over.
func (p *pin) autopulseEnds(now *clock) bool {
	if p.autoUntil == 0 || !now.due(p.autoUntil) {
		return false
	}
	p.autoUntil, p.level = 0, maybe(p.activeLow)
	return true
}

// advance does what the passing of time calls for.
func (p *pin) advance(now *clock) {
	p.input.chatter.drain(now)
	if p.rearmAt != 0 && now.due(p.rearmAt) {
		p.rearmAt = 0
		if p.known.mode == modeAutopulse {
			p.doubt()
		}
	}
}

// retimed has an armed pin armed again, with its new length.
func (p *pin) retimed(now time.Duration) {
	if p.known.mode == modeAutopulse && p.autoUntil <= now {
		p.known.mode = modeOutput // it is idle, so it needs no sio first
	} else if p.known.mode == modeAutopulse {
		p.doubt()
	}
}

// rewired follows a new role or level. It leaves no pin active under a role that doesn't end pulses.
func (p *pin) rewired(old pinSettings, keepArmed bool) {
	p.known, p.level, p.autoUntil, p.input, p.disarmed = pinState{}, unknown, 0, debounce{}, true
	p.wasOutput = p.wasOutput || old.pulsed()
	switch {
	case p.pulsed():
		p.release, p.output, p.awaitsSave = nil, unknown, true
	case old.pulsed():
		p.release, p.output = &release{settings: old, arm: keepArmed}, maybe(old.activeLow)
	case p.role != api.RoleOutput || old.role != api.RoleOutput:
		p.output = unknown
	}
}

// addPulse starts a pulse, or adds to the one that is there.
func (p *pin) addPulse(next pulse, now time.Duration) {
	next.length = cmp.Or(next.length, p.pulseLength())
	if old := p.pulse; old != nil && !old.running() {
		old.length, old.sendBy = max(old.length, next.length), max(old.sendBy, next.sendBy)
		if next.caller {
			old.caller, old.hold, old.resumes, old.event = true, next.hold, next.resumes, next.event
		}
		return
	} else if old != nil {
		next.length = max(next.length, old.until-now)
	}
	p.pulse = &next
	// A restart sets idle only the pins whose role says so. Any other needs a release on disk first.
	if needed := (release{settings: *p.pinSettings}); !p.pulsed() && (p.release == nil || *p.release != needed) {
		p.release, p.awaitsSave = &needed, true
		if p.role == api.RoleOutput {
			p.output = maybe(p.activeLow)
		}
	}
}

func (p *pin) pulseConfirmed(now time.Duration) {
	p.pulse.until, p.mayBeActive = now+p.pulse.length, true
}
func (p *pin) pulseFailed(err error) { p.pulse.failure = err }
func (p *pin) endPulse()             { p.pulse = nil }
