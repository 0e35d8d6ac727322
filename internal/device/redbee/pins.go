package redbee

import (
	"errors"
	"time"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/device"
)

const (
	relockPause = 200 * time.Millisecond
	// maxRefusals allows for a command that noise has garbled. Past it, retries slow down.
	maxRefusals = 3
)

// drivePin moves a pin one step towards its goal.
func (r *Reader) drivePin(p *pin, clock *device.Clock) {
	if p.autoUntil != 0 && clock.Due(p.autoUntil) {
		p.autopulseEnded()
		r.Report(device.Switched{Pin: p.n, Timer: true})
	}
	f := r.flights[p.n]
	if p.starting() && p.known == p.active() && !p.stale && !f.out() {
		r.confirm(p, true) // there is nothing to send
	}
	command, needed := p.nextCommand()
	needed = needed && !r.leavesArmed(p, clock)
	switch {
	case f.out() && (!needed || f.command.Op != command.Op || f.command.Pins[0] != command.Pins[0]):
		r.cancel(Slot(p.n))
	case !f.out() && needed && r.maySend(p, clock):
		r.sendPin(p, command)
	}
}

// leavesArmed reports whether a pin that should be armed, and may well be, is left alone for now. Arming
// begins with an sio that ends autopulse, and a stop or a failing reader may leave no time for the ap.
func (r *Reader) leavesArmed(p *pin, clock *device.Clock) bool {
	mayBeArmed := p.want.Mode == device.Armed && p.known.mode == modeUnknown && !p.disarmed
	return mayBeArmed && !p.want.Urgent && (r.want.Leaving || r.presence.restarting(clock))
}

func (r *Reader) maySend(p *pin, clock *device.Clock) bool {
	switch {
	case !r.presence.linkUp:
		return false
	case p.starting():
		return clock.Now < p.want.StartBy
	case !r.presence.online() && (!p.want.Urgent || p.want.Mode == device.Hold):
		return false
	case p.want.Mode == device.Hold && r.flights[slotCheck].out():
		return false // its tries would keep the check from ever finding that the reader is gone
	}
	return clock.Due(p.retryAt)
}

func (r *Reader) sendPin(p *pin, command bpan.Command) {
	priority, expires := bpan.Normal, time.Duration(0)
	switch {
	case p.starting():
		priority, expires = bpan.Urgent, p.want.StartBy
	case p.want.Mode == device.Hold && p.want.Urgent:
		priority, expires = bpan.Urgent, r.now+device.MaxDelay
	case p.want.Urgent, command.Op == bpan.OpAutopulse:
		// Arming is urgent too. Otherwise a start would disarm every door before it armed the first.
		priority = bpan.Urgent
	}
	r.send(Slot(p.n), command, priority, expires)
	if p.want.Mode.Active() {
		r.flights[p.n].activates, p.autoUntil = true, 0
		r.Report(device.Activating{Pin: p.n})
	}
}

// confirm reports an output's level. That fulfils a Start, whoever's command it was.
func (r *Reader) confirm(p *pin, active bool) {
	if active && p.starting() {
		p.finished = p.want.Serial
	}
	r.Report(device.Switched{Pin: p.n, Active: active})
}

func (r *Reader) finishPinCommand(p *pin, sent flight, done bpan.Done) {
	if sent.command.Op != bpan.OpAutopulse || !errors.Is(done.Err, bpan.ErrRefused) { // else it is idle either way
		r.followPinCommand(sent.command, done)
	}
	switch {
	case done.Err == nil:
		p.refusals = 0
	case !sent.canceled: // else the new goal needn't wait
		r.pinFailed(p, sent, done)
	}
}

func (r *Reader) pinFailed(p *pin, sent flight, done bpan.Done) {
	if answered(done) {
		p.refusals++
	}
	refused := p.refusals >= maxRefusals
	failed := device.Failed{Pin: p.n, Active: sent.activates, Err: Explain(r.want.DID, sent.command, done.Err)}
	if sent.activates && p.starting() {
		failsAtOnce := done.Misses == 0 && !answered(done) && !errors.Is(done.Err, bpan.ErrExpired)
		if failed.Final = refused || failsAtOnce; failed.Final {
			p.finished = p.want.Serial
		}
	}
	if sent.activates || mayHaveRun(done) || refused {
		r.Report(failed)
	}
	switch {
	case sent.activates && p.want.Mode != device.Hold: // what follows a Start is not held up
	case refused:
		p.retryAt = r.now + doorCheckInterval
	case !r.presence.online():
		p.retryAt = r.now + retryPause
	default:
		p.retryAt = r.now + relockPause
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
			r.confirm(p, p.known == p.active())
		}
	}
}

// refreshPins has pins read or set again after a quiet spell, in which a pin event or a boot prompt may
// have been lost. It leaves autopulse alone, since each ap wears the reader's memory.
func (r *Reader) refreshPins() {
	for _, p := range r.pins[1:] {
		p.stale = p.want.Mode == device.Read || (p.want.Vital && p.goal().mode == modeOutput)
	}
}
