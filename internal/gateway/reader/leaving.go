package reader

import (
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

// leaveTime is how long a reader gets to confirm that its pins are idle.
const leaveTime = 3 * time.Second

// leaving is the way out: of the gateway's run, or of the gateway for good.
type leaving struct {
	stopping bool
	callers  []Caller // of Forget
	until    time.Duration
	force    bool
	gone     bool
}

func (l *leaving) begun() bool { return l.stopping || len(l.callers) > 0 }

func (s *Reader) stop() {
	s.leaving.stopping = true
	s.settlePins()
}

func (s *Reader) forget(input Forget) {
	if input.Unreachable {
		s.takeLink(false)
	}
	if len(s.leaving.callers) == 0 {
		s.leaving.until = s.now.Mono + leaveTime
		s.endHold(api.CauseSettings)
		s.settlePins()
	}
	s.leaving.callers = append(s.leaving.callers, input.Caller)
	s.leaving.force = s.leaving.force || input.Force || input.Unreachable
}

// settlePins ends all work, and has every pulsed pin set idle and armed once more.
func (s *Reader) settlePins() {
	err := s.lettingGo()
	s.dropRequests(func(Command) bool { return true }, err)
	for _, slot := range []Slot{slotUser, slotCheck, slotSetup, slotList} {
		s.cancel(slot)
	}
	for n := 1; n <= bpan.Pins; n++ {
		s.dropActivation(n, err)
		if s.settings.pins[n].pulsed() {
			s.pins[n].known, s.pins[n].retryAt = pinState{}, 0
		}
	}
	s.door.lockCause = api.CauseRestart
}

// Settled reports whether the station has nothing more to do before the gateway stops.
func (s *Reader) Settled() bool {
	for n := 1; n <= bpan.Pins; n++ {
		if s.flights[n].out || (s.presence.linkUp && s.pins[n].owed && !s.holdsOpen(n)) {
			return false
		}
	}
	return !s.flights[slotUser].out
}

func (s *Reader) tendLeaving() {
	l := &s.leaving
	if len(l.callers) == 0 || (!s.Settled() && !s.due(l.until)) {
		return
	}
	var err error
	if !l.force && (s.mayBeActive() || (s.presence.online && s.owesPins())) {
		err = apierr.With(api.CodeNeedsForce, `reader %d has not confirmed that its pins are idle, so its door may be unlocked, and the `+
			`gateway keeps trying. If the reader is gone for good, add "force":true`, s.did)
	} else {
		l.gone = true
		unanswered := s.busError(bpan.Command{}, bpan.ErrTimeout)
		s.replyToLockers(unanswered)
		if s.requests.running != nil {
			s.endRequest(nil, unanswered)
		}
		s.do(Gone{})
	}
	for _, caller := range l.callers {
		s.reply(caller, nil, err)
	}
	l.callers, l.force = nil, false
}

// Successor returns the input for the station whose id this one's reader has taken.
func (s *Reader) Successor() Replaced {
	var next Replaced
	for n, set := range s.settings.pins {
		next.releases[n] = s.pins[n].release
		if set.pulsed() {
			next.releases[n] = &release{settings: set}
		}
	}
	return next
}

// replaced sets idle what the new reader's old station may have left active.
func (s *Reader) replaced(by Replaced) {
	s.goOffline()
	s.heard()
	for n, r := range by.releases {
		if r != nil && !s.settings.pins[n].pulsed() {
			s.pins[n].release, s.unsaved = r, true
		}
	}
}
