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
	r.settlePins()
}

func (r *Reader) forget(input Forget) {
	if input.Unreachable {
		r.takeLink(false)
	}
	if len(r.shutdown.callers) == 0 {
		r.door.endHold(api.CauseSettings)
		r.settlePins()
	}
	r.shutdown.forget(input, r.now.Mono)
}

// settlePins ends all work, and has every pulsed pin set idle and armed once more.
func (r *Reader) settlePins() {
	err := r.shutdownError()
	r.dropRequests(func(Command) bool { return true }, err)
	for slot := slotUser; slot < Slots; slot++ {
		r.cancel(slot)
	}
	for _, p := range r.pins[1:] {
		r.dropPulse(p, err)
		if p.pulsed() {
			p.redoNow()
		}
	}
	r.door.willLock(api.CauseRestart)
}

// Settled reports whether the reader has nothing more to do before the gateway stops.
func (r *Reader) Settled() bool {
	return !r.flights[slotUser].out() && !slices.ContainsFunc(r.pins[1:], func(p *pin) bool {
		return r.flights[p.n].out() || (r.presence.linkUp && p.mayBeActive && !r.holdsOpen(p))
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
		next.releases[n] = p.release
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
	for n, p := range r.pins {
		if by.releases[n] != nil && !p.pulsed() {
			p.setRelease(by.releases[n])
		}
	}
}
