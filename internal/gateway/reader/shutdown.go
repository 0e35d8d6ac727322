package reader

import (
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

// forgetTime is how long a reader gets to confirm that its pins are idle.
const forgetTime = 3 * time.Second

// shutdown is the end of the gateway's work on a reader: for this run, or by Forget for good.
type shutdown struct {
	stopping bool
	callers  []Caller // of Forget
	until    time.Duration
	force    bool
	gone     bool
}

func (s *shutdown) begun() bool { return s.stopping || len(s.callers) > 0 }
func (s *shutdown) stop()       { s.stopping = true }

func (s *shutdown) forget(input Forget, now time.Duration) {
	if len(s.callers) == 0 {
		s.until = now + forgetTime
	}
	s.callers, s.force = append(s.callers, input.Caller), s.force || input.Force || input.Unreachable
}

func (s *shutdown) endForget(gone bool) { s.callers, s.force, s.gone = nil, false, gone }

func (r *Reader) stop() {
	r.shutdown.stop()
	r.endWork()
}

func (r *Reader) forget(input Forget) {
	r.shutdown.forget(input, r.now.Mono)
	if input.Unreachable {
		r.takeLink(false)
	}
	if len(r.shutdown.callers) > 1 {
		return
	}
	r.door.endHold(api.CauseSettings)
	r.machine.end(api.CauseSettings, "")
	r.endWork()
	for _, p := range r.pins[1:] {
		if p.pulsed() {
			p.redoNow()
		}
	}
}

// endWork ends all commands and pulses. A pin that is idle and armed stays as it is.
func (r *Reader) endWork() {
	err := r.shutdownError()
	r.dropRequests(func(Command) bool { return true }, err)
	for slot := slotUser; slot < Slots; slot++ {
		r.cancel(slot)
	}
	for _, p := range r.pins[1:] {
		r.dropPulse(p, err)
		p.pause(0)
	}
	r.door.willLock(api.CauseRestart)
	r.machine.end(api.CauseRestart, "")
}

// Settled reports whether the reader has nothing more to do before the gateway stops.
func (r *Reader) Settled() bool {
	return !r.flights[slotUser].out() && !slices.ContainsFunc(r.pins[1:], func(p *pin) bool {
		toArm := p.disarmed && r.presence.online() && r.mayActivate(p, causeArming)
		return r.flights[p.n].out() || (r.presence.linkUp && (p.mayBeActive || toArm) && !r.holdsOpen(p))
	})
}

// finishForget answers Forget, once the pins are idle or their time is up.
func (r *Reader) finishForget() {
	s := &r.shutdown
	if len(s.callers) == 0 || (!r.Settled() && !r.now.due(s.until)) {
		return
	}
	var err error
	if !s.force && (r.mayBeActive() || (r.presence.online() && r.hasPinsToRelease())) {
		err = apierr.With(api.CodeNeedsForce, `reader %d has not confirmed that its pins are idle, so its door may be unlocked, and the `+
			`gateway keeps trying. If the reader is gone for good, add "force":true`, r.did)
	} else {
		unanswered := r.busError(bpan.Command{}, bpan.ErrTimeout)
		r.answerLocks(unanswered)
		if r.requests.running != nil {
			r.endRequest(nil, unanswered)
		}
		r.closeSession(api.CauseSettings)
		r.do(Gone{})
	}
	for _, caller := range s.callers {
		r.reply(caller, nil, err)
	}
	s.endForget(err == nil)
}

// Successor returns the input for the reader whose id this one has taken.
func (r *Reader) Successor() Replaced {
	var next Replaced
	for n, p := range r.pins {
		next.releases[n], next.wereOutputs[n] = p.release, p.wasOutput
		if p.pulsed() {
			next.releases[n] = &release{settings: *p.pinSettings}
		}
	}
	return next
}

// replaced sets idle what may have been left active under the new device's old id.
func (r *Reader) replaced(by Replaced) {
	r.goOffline()
	r.heard()
	r.machine.end(api.CauseRestart, "")
	for n, p := range r.pins {
		p.setWasOutput(by.wereOutputs[n])
		if by.releases[n] != nil && !p.pulsed() {
			p.setRelease(by.releases[n])
		}
	}
}
