package reader

import (
	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

func (s *Reader) configure(input Configure) {
	next, err := s.settings.changed(input.Change)
	if err == nil && input.Change.UnlockSchedule.Value != "" {
		next.unlockSchedule, err = s.dir.ScheduleName(next.unlockSchedule)
		if err == nil && next.pinWith(api.RoleStrike) == 0 {
			err = apierr.Invalid("unlock_schedule: it holds a strike, and no pin of reader %d has that role", s.did)
		}
	}
	if err != nil {
		s.reply(input.Caller, nil, err)
		return
	}
	old, armed := s.settings, s.wantsAutopulse()
	s.settings, s.unsaved = next, true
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
	s.replyOnceStored(input.Caller, Configured{}, nil)
}

// Configured is the result of a Configure. The caller gets the station's State in its place.
type Configured struct{}

// changeRole leaves no pin active under a role that no longer ends its pulses.
func (s *Reader) changeRole(n int, old pinSettings, armed bool) {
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
	s.dropActivation(n, apierr.With(api.CodeExpired, "the role of pin %d changed first", n))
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
		p.release, p.output, p.unnoted = nil, unknown, true
	case old.pulsed():
		// A reader that the gateway lets go of goes on opening by itself. If the door has only moved to
		// another pin, this one must not fire in a lockdown.
		p.release = &release{settings: old, arm: armed && next.role == api.RoleUnused && !s.settings.hasPulsedPin()}
		p.output = maybe(old.activeLow)
	case next.role != api.RoleOutput || old.role != api.RoleOutput:
		p.output = unknown
	}
}
