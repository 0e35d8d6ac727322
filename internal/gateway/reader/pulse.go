package reader

import (
	"cmp"
	"errors"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

// maxUnlockDelay is how long after its cause a pin may still be sent active. Later, whoever caused
// it may have walked away.
const maxUnlockDelay = 2 * time.Second

// pulse is a pulse by the gateway: first wanted, then, once the reader has confirmed, running.
type pulse struct {
	length  time.Duration // 0 for the pin's own
	sendBy  time.Duration
	event   api.Event // the fields that its door event gets
	caller  bool      // the running request waits for it to begin
	hold    *hold     // what it turns into, for unlock
	resumes bool      // it turns into the schedule's window

	until   time.Duration // 0 until it runs
	failure error         // of the last try
}

func (p *pulse) running() bool { return p != nil && p.until != 0 }

func (r *Reader) deadline(packet Packet) time.Duration {
	return r.now.Mono - packet.Age + maxUnlockDelay
}

// activate pulses a pin, if the gate allows it.
func (r *Reader) activate(p *pin, why cause, next pulse) {
	switch err := r.gateError(p, why); {
	case err != nil:
		r.answerPulse(&next, err)
	case p.role == api.RoleOpener && (p.pulse.running() || r.now.Mono < p.autoUntil):
		r.answerPulse(&next, nil) // a second press would stop the door again
	default:
		p.addPulse(next, r.now.Mono)
	}
}

// pinSet follows an sio that the reader has confirmed.
func (r *Reader) pinSet(p *pin, active bool) {
	switch wanted := p.pulse; {
	case !active:
		p.seenIdle()
		r.relocked(p)
		if s := r.machine.session; s != nil && s.pin == p.n {
			r.closeSession(api.CauseCommand)
		}
	case wanted != nil && !wanted.running() && !p.awaitsSave:
		r.answerPulse(wanted, nil)
		// A confirmation that is read late, as after a pause, must not add to the time that the door is open.
		began := min(r.now.Mono, wanted.sendBy+maxUnlockDelay)
		p.pulseConfirmed(began)
		if wanted.hold != nil {
			p.endPulse()
			r.door.beginHold(*wanted.hold, Now{Wall: r.now.Wall.Add(began - r.now.Mono), Mono: began})
		}
		if wanted.resumes {
			r.door.enterWindow(windowOpen)
		}
		if p.role == api.RoleMachine {
			p.endPulse()
			r.switchedOn(p, wanted.event)
		}
		r.unlocked(p, wanted.event)
	case r.holdsOpen(p) && r.door.unlocked != yes:
		r.unlocked(p, r.door.holdEvent())
	}
}

// advancePulse ends a pulse whose time is up, and gives up on one that can't begin in time.
func (r *Reader) advancePulse(p *pin) {
	active, sending := p.known == pinState{modeOutput, !p.activeLow}, r.flights[p.n].out()
	if p.pulse != nil && active && !sending {
		r.pinSet(p, true) // there is nothing to send
	}
	switch {
	case p.pulse.running() && r.now.due(p.pulse.until):
		p.endPulse()
		if p.worksDoor() {
			r.door.willLock(api.CauseTimer)
		}
	case p.pulse.running() && !active:
		p.endPulse() // something has ended it, and it isn't started again
	case p.pulse == nil || p.pulse.running() || sending:
	case !r.presence.linkUp:
		r.dropPulse(p, cmp.Or(p.pulse.failure, r.busError(bpan.Command{}, bpan.ErrOffline)))
	case r.now.due(p.pulse.sendBy):
		r.dropPulse(p, cmp.Or(p.pulse.failure, r.busError(bpan.Command{}, bpan.ErrExpired)))
	}
}

// retryPulse leaves a pulse that failed to be tried until its time is up, unless it would fail at once again.
func (r *Reader) retryPulse(p *pin, done bpan.Done) {
	if p.pulse == nil {
		return
	}
	if p.pulse.failure == nil || mayHaveRun(done) {
		p.pulseFailed(r.busError(bpan.Command{Op: bpan.OpSetPins}, done.Err))
	}
	if p.refusals >= maxRefusals || (done.Misses == 0 && !answered(done) && !errors.Is(done.Err, bpan.ErrExpired)) {
		r.dropPulse(p, p.pulse.failure)
	}
}

// dropPulse ends a pulse, or gives up on one that has not begun.
func (r *Reader) dropPulse(p *pin, err error) {
	if p.pulse == nil {
		return
	}
	if failure := p.pulse.failure; r.flights[p.n].unlocks != nil || (failure != nil && apierr.Code(failure) == api.CodeTimeout) {
		err = r.busError(bpan.Command{}, bpan.ErrTimeout) // it has been sent, whatever ends it now
	}
	r.answerPulse(p.pulse, err)
	p.endPulse()
}

// answerPulse ends the request that waits for a pulse to begin, if there is one.
func (r *Reader) answerPulse(p *pulse, err error) {
	if !p.caller || p.running() {
		return
	}
	if c := r.requests.running.Command; c.Op == opGarage && (err == nil || apierr.Code(err) == api.CodeTimeout) {
		r.door.startTravel(c.Value == 1, r.now.Mono)
	}
	r.endRequest(nil, err)
}
