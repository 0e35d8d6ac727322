package station

import (
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/fail"
)

// leaveTime is how long a reader gets to confirm that its pins are idle.
const leaveTime = 3 * time.Second

func (s *Station) configure(input Configure) {
	next, err := s.settings.changed(input.Change)
	if err == nil && input.Change.UnlockSchedule.Value != "" {
		next.unlockSchedule, err = s.dir.ScheduleName(next.unlockSchedule)
		if err == nil && next.pinWith(api.RoleStrike) == 0 {
			err = fail.Invalid("unlock_schedule: it holds a strike, and no pin of reader %d has that role", s.did)
		}
	}
	if err != nil {
		s.reply(input.Caller, nil, err)
		return
	}
	old, armed := s.settings, s.wantsAutopulse()
	s.settings, s.unsaved = next, s.unsaved || next != old
	if s.presence.firmware == "" {
		s.presence.checkAt = s.now.Mono
	}
	for n := 1; n <= bpan.Pins; n++ {
		if old.pins[n] != next.pins[n] {
			s.changeRole(n, old.pins[n], armed)
		}
	}
	if old.access != next.access {
		s.list = list{amending: s.list.amending, count: s.list.count, toRead: true}
	}
	if old.unlockSchedule != next.unlockSchedule {
		s.door.scheduleOff = false
	}
	s.reply(input.Caller, Configured{}, nil)
}

// Configured is the result of a Configure. The caller gets the station's State in its place.
type Configured struct{}

// changeRole leaves no pin active under a role that no longer ends its pulses.
func (s *Station) changeRole(n int, old pinSettings, armed bool) {
	p, next := &s.pins[n], s.settings.pins[n]
	rewired := old.role != next.role || old.activeLow != next.activeLow
	if !rewired {
		if p.known.mode == modeAutopulse && p.autoUntil <= s.now.Mono {
			p.known.mode = modeOutput // idle, and to be armed with the new length
		} else if p.known.mode == modeAutopulse {
			p.known = pinState{}
		}
		return
	}
	s.dropActivation(n, fail.With(api.CodeExpired, "the role of pin %d changed first", n))
	if old.worksDoor() {
		s.endHold(api.CauseSettings)
		s.door.leaveStrike(next)
	}
	if old.role == api.RoleContact {
		s.door.contact = contact{}
	}
	p.known, p.level, p.autoUntil = pinState{}, unknown, 0
	switch {
	case next.pulsed():
		p.release, p.output = nil, unknown
	case old.pulsed():
		p.release = &release{settings: old, arm: armed && next.role == api.RoleUnused}
		p.output = maybe(old.activeLow)
	case next.role != api.RoleOutput || old.role != api.RoleOutput:
		p.output = unknown
	}
}

// leaving is the way out: of the gateway's run, or of the gateway for good.
type leaving struct {
	stopping bool
	callers  []Caller // of Forget
	until    time.Duration
	gone     bool
}

func (l *leaving) begun() bool { return l.stopping || len(l.callers) > 0 }

func (s *Station) stop() {
	s.leaving.stopping = true
	s.settlePins()
}

func (s *Station) forget(caller Caller) {
	if len(s.leaving.callers) == 0 {
		s.leaving.until = s.now.Mono + leaveTime
		s.endHold(api.CauseSettings)
		s.settlePins()
	}
	s.leaving.callers = append(s.leaving.callers, caller)
}

// settlePins ends all work, and has every pulsed pin set idle and armed once more.
func (s *Station) settlePins() {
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
func (s *Station) Settled() bool {
	for n := 1; n <= bpan.Pins; n++ {
		if s.flights[n].out || (s.presence.linkUp && s.pins[n].owed && !s.held(n)) {
			return false
		}
	}
	return !s.flights[slotUser].out
}

func (s *Station) tendLeaving() {
	l := &s.leaving
	if len(l.callers) == 0 || (!s.Settled() && !s.due(l.until)) {
		return
	}
	var err error
	if s.presence.online && s.owesPins() {
		err = fail.With(api.CodeTimeout, "reader %d has not confirmed that its pins are idle, so it is kept: try again", s.did)
	} else {
		l.gone = true
		s.do(Gone{})
	}
	for _, caller := range l.callers {
		s.reply(caller, nil, err)
	}
	l.callers = nil
}
