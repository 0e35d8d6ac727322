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

// activation is a pulse by the gateway: first wanted, then, once the reader has confirmed, running.
type activation struct {
	length time.Duration // 0 for the pin's own
	sendBy time.Duration
	cause  api.Event // the fields that its door event gets
	caller bool      // the running request waits for it
	hold   *hold     // what it turns into, for unlock

	until   time.Duration // 0 until it runs
	failure error         // of the last try
}

func (s *Reader) deadline(cause Packet) time.Duration {
	return s.now.Mono - cause.Age + maxUnlockDelay
}

// activate starts a pulse, or adds to one.
func (s *Reader) activate(n int, next activation) {
	p, set := &s.pins[n], s.settings.pins[n]
	next.length = cmp.Or(next.length, set.pulseLength())
	switch running := p.activation; {
	case s.leaving.begun():
		s.settle(&next, s.lettingGo())
	case s.presence.duplicate:
		s.settle(&next, apierr.With(api.CodeForbidden, "two readers have the id %d, and both would move their pins: "+
			"give one another id, then scan", s.did))
	case set.role == api.RoleOpener && ((running != nil && running.until != 0) || s.now.Mono < p.autoUntil):
		s.settle(&next, nil) // a second press would stop the door again
	case running == nil || running.until != 0:
		if running != nil {
			next.length = max(next.length, running.until-s.now.Mono)
		}
		p.activation = &next
		s.noteRelease(n)
	default:
		running.length, running.sendBy = max(running.length, next.length), max(running.sendBy, next.sendBy)
		if next.caller {
			running.caller, running.hold, running.cause = true, next.hold, next.cause
		}
	}
}

// noteRelease covers a pin whose role would not set it idle after a restart. The note must be on
// disk before the pin moves, since a kill can beat the disk.
func (s *Reader) noteRelease(n int) {
	p, set := &s.pins[n], s.settings.pins[n]
	if set.pulsed() || (p.release != nil && *p.release == release{settings: set}) {
		return
	}
	p.release = &release{settings: set}
	if set.role == api.RoleOutput {
		p.output = maybe(set.activeLow)
	}
	s.unsaved, p.unnoted = true, true
}

func (s *Reader) pulsesNoted() {
	for n := 1; n <= bpan.Pins; n++ {
		s.pins[n].unnoted = s.pins[n].unnoted && s.unsaved
	}
}

// pinSet follows an sio that the reader has confirmed.
func (s *Reader) pinSet(n int, active bool) {
	p := &s.pins[n]
	a := p.activation
	switch {
	case !active:
		p.owed = false
		s.relocked(n)
	case a != nil && a.until == 0 && !p.unnoted:
		a.until, p.owed = s.now.Mono+a.length, true
		if a.hold != nil {
			p.activation = nil
			s.beginHold(*a.hold)
		}
		s.unlocked(n, a.cause)
		s.settle(a, nil)
	case s.holdsOpen(n) && s.door.unlocked != yes:
		s.unlocked(n, api.Event{Cause: s.holdCause()})
	}
}

func (s *Reader) tendActivation(n int) {
	p := &s.pins[n]
	isActive := p.known == pinState{modeOutput, !s.settings.pins[n].activeLow}
	if p.activation != nil && isActive && !s.flights[n].out {
		s.pinSet(n, true) // there is nothing to send
	}
	switch a := p.activation; {
	case a == nil:
	case a.until != 0:
		if s.due(a.until) {
			p.activation, s.door.lockCause = nil, s.causeFor(n, api.CauseTimer)
		} else if !isActive {
			p.activation = nil // something has ended it, and it isn't started again
		}
	case s.flights[n].out:
	case !s.presence.linkUp:
		s.dropActivation(n, cmp.Or(a.failure, s.busError(bpan.Command{}, bpan.ErrOffline)))
	case s.due(a.sendBy):
		s.dropActivation(n, cmp.Or(a.failure, s.busError(bpan.Command{}, bpan.ErrExpired)))
	}
}

// causeFor keeps the end of a lamp's pulse from being given as the reason why the door locked.
func (s *Reader) causeFor(n int, cause string) string {
	if s.settings.pins[n].worksDoor() {
		return cause
	}
	return s.door.lockCause
}

func (s *Reader) activationFailed(n int, done bpan.Done) {
	p := &s.pins[n]
	if p.activation == nil {
		return
	}
	err := s.busError(bpan.Command{Op: bpan.OpSetPins}, done.Err)
	if p.activation.failure == nil || mayHaveRun(done) {
		p.activation.failure = err
	}
	// It is tried again until its time is up, unless that would fail at once in the same way.
	if p.refusals >= maxRefusals || (done.Misses == 0 && !answered(done) && !errors.Is(done.Err, bpan.ErrExpired)) {
		s.dropActivation(n, p.activation.failure)
	}
}

// dropActivation ends a pulse, or gives up on one that has not begun.
func (s *Reader) dropActivation(n int, err error) {
	a := s.pins[n].activation
	if a == nil {
		return
	}
	if s.flights[n].unlocks != nil || (a.failure != nil && apierr.Code(a.failure) == api.CodeTimeout) {
		err = s.busError(bpan.Command{}, bpan.ErrTimeout) // it has been sent, whatever ends it now
	}
	s.pins[n].activation = nil
	s.settle(a, err)
}

func (s *Reader) settle(a *activation, err error) {
	if a.caller {
		a.caller = false
		if c := s.requests.running.Command; c.Op == opGarage && (err == nil || apierr.Code(err) == api.CodeTimeout) {
			s.garagePressed(c)
		}
		s.endRequest(nil, err)
	}
}
