package redbee

import (
	"time"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/device"
)

type pinMode uint8

const (
	modeUnknown pinMode = iota // as a goal: leave it alone
	modeOutput
	modeAutopulse
	modeInput
)

// setup is how a pin is set up at the reader. For autopulse, high is the idle level.
type setup struct {
	mode pinMode
	high bool
}

// pin is what is known of one pin.
type pin struct {
	n    int
	want *device.Pin

	known setup
	level device.Tristate

	wasOutput bool // since the reader started, so it reads wrongly (guide)
	disarmed  bool // the gateway may have ended its autopulse, and has not armed it since
	stale     bool // it is as wanted, but is to be set or read again all the same

	finished  int           // the Serial of the last Start that was confirmed or given up
	autoUntil time.Duration // the end of the reader's own pulse, or 0
	retryAt   time.Duration
	refusals  int // since the last success
}

func (p *pin) wantsOutput() bool { return p.want.Mode != device.Leave && p.want.Mode != device.Read }
func (p *pin) starting() bool    { return p.want.Mode == device.Start && p.want.Serial != p.finished }
func (p *pin) idle() setup       { return setup{modeOutput, p.want.ActiveLow} }
func (p *pin) active() setup     { return setup{modeOutput, !p.want.ActiveLow} }
func (p *pin) armed() setup      { return setup{modeAutopulse, p.want.ActiveLow} }

// goal returns how the pin should be set up.
func (p *pin) goal() setup {
	switch mode := p.want.Mode; {
	case mode == device.Read:
		return setup{mode: modeInput}
	case mode == device.Idle:
		return p.idle()
	case mode == device.Armed:
		return p.armed()
	case mode == device.Hold, p.starting():
		return p.active()
	}
	return setup{}
}

// is returns what is known, in the contract's terms.
func (p *pin) is() device.Mode {
	switch p.known {
	case setup{mode: modeInput}:
		return device.Read
	case p.idle():
		return device.Idle
	case p.armed():
		return device.Armed
	case p.active():
		return device.Keep
	}
	return device.Leave
}

// nextCommand returns the step from what is known towards the goal.
func (p *pin) nextCommand() (command bpan.Command, needed bool) {
	switch goal := p.goal(); {
	case goal.mode == modeUnknown || (goal == p.known && !p.stale):
		return command, false
	case goal.mode == modeInput:
		return bpan.Command{Op: bpan.OpReadPins, Pins: []bpan.PinLevel{{Pin: p.n}}}, true
	case goal.mode == modeAutopulse && p.known == p.idle():
		return bpan.Command{Op: bpan.OpAutopulse, Pins: []bpan.PinLevel{{Pin: p.n, High: !goal.high}}, Length: p.want.Pulse}, true
	default: // ap may not set the idle level (assumed), so sio goes first
		return bpan.Command{Op: bpan.OpSetPins, Pins: []bpan.PinLevel{{Pin: p.n, High: goal.high}}}, true
	}
}

// followChange follows another level, purpose or length of pulse.
func (p *pin) followChange(was device.Pin, now time.Duration) {
	switch {
	case was.ActiveLow != p.want.ActiveLow, (was.Mode == device.Read) != (p.want.Mode == device.Read):
		p.known, p.level, p.autoUntil, p.disarmed = setup{}, device.Unknown, 0, true
	case p.want.Tags && !was.Tags:
		p.disarmed = p.known.mode != modeAutopulse
	}
	switch {
	case was.Pulse == p.want.Pulse || p.known.mode != modeAutopulse:
	case p.autoUntil <= now:
		p.known.mode = modeOutput // it is idle, so it needs no sio before the new ap
	default:
		p.known = setup{}
	}
}

// follow records what a command that reached the reader did to its i-th pin, which is this one.
func (p *pin) follow(command bpan.Command, i int, done bpan.Done) {
	high := command.Pins[i].High
	p.autoUntil, p.disarmed, p.stale = 0, true, false
	p.wasOutput = p.wasOutput || command.Op != bpan.OpReadPins
	switch {
	case done.Err != nil && command.Op == bpan.OpReadPins:
		p.known = setup{}
	case done.Err == nil && command.Op == bpan.OpSetPins:
		p.known, p.level = setup{modeOutput, high}, device.Known(high)
	case command.Op == bpan.OpReadPins:
		p.known, p.level = setup{mode: modeInput}, device.Known(done.Reply.Pins[i].High)
	case done.Err == nil && p.known == setup{modeOutput, !high} && command.Length == p.want.Pulse:
		p.known.mode, p.disarmed = modeAutopulse, false
	default: // it failed, or was an ap other than the wanted one
		p.known, p.level = setup{}, device.Unknown
	}
}

// takeLevel follows the reader's own word of a change.
func (p *pin) takeLevel(high, sure bool) {
	switch {
	case p.wantsOutput():
	case !sure && p.want.Mode == device.Read:
		p.known = setup{} // ask this reader itself
	default:
		p.level = device.Known(high)
	}
}

// forget drops all that a restart of the reader could have changed.
func (p *pin) forget() {
	p.known, p.level, p.stale, p.retryAt, p.autoUntil = setup{}, device.Unknown, false, 0, 0
}

func (p *pin) autopulseFired(now time.Duration) {
	p.autoUntil, p.level = now+p.want.Pulse, device.Known(!p.want.ActiveLow)
}

func (p *pin) autopulseEnded() { p.autoUntil, p.level = 0, device.Known(p.want.ActiveLow) }
