package reader

import (
	"cmp"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

const (
	// maxRequests is how many of the users' commands may wait for one reader.
	maxRequests = 64
	// maxPinDelay is how long an sio may wait, unless it unlocks a door. It outlasts a slow ctl.
	maxPinDelay = 5 * time.Second
)

// requests are the users' commands. They run one at a time, in the order that they came.
type requests struct {
	waiting []request
	running *request
}

type request struct {
	Request
	at time.Duration
}

// Idle reports whether no user's command is waiting or running.
func (s *Reader) Idle() bool { return s.requests.running == nil && len(s.requests.waiting) == 0 }

func (s *Reader) takeRequest(r Request) {
	switch {
	case s.leaving.begun():
		s.reply(r.Caller, nil, s.lettingGo())
	case r.Command.Op == opLock, r.Command.Op == opLockdown:
		s.lock(r.Caller, r.Command.Op == opLockdown)
	case !s.presence.linkUp:
		s.reply(r.Caller, nil, s.busError(r.Command.Command, bpan.ErrOffline))
	case len(s.requests.waiting) >= maxRequests:
		s.reply(r.Caller, nil, s.busError(r.Command.Command, bpan.ErrBusy))
	default:
		s.requests.waiting = append(s.requests.waiting, request{Request: r, at: s.now.Mono})
	}
}

func (s *Reader) runRequests() {
	q := &s.requests
	for q.running == nil && len(q.waiting) > 0 {
		r := q.waiting[0]
		q.running, q.waiting = &r, q.waiting[1:]
		if err := s.start(r); err != nil {
			s.endRequest(nil, err)
		}
	}
}

func (s *Reader) endRequest(result any, err error) {
	if r := s.requests.running; r.Command.Op == opUnlock {
		s.replyOnceStored(r.Caller, result, err)
	} else {
		s.reply(r.Caller, result, err)
	}
	s.requests.running = nil
	if len(s.requests.waiting) > 0 {
		s.wake = s.now.Mono
	}
}

func (s *Reader) dropRequests(which func(Command) bool, err error) {
	s.requests.waiting = slices.DeleteFunc(s.requests.waiting, func(r request) bool {
		if which(r.Command) {
			s.reply(r.Caller, nil, err)
		}
		return which(r.Command)
	})
}

// opensDoor reports whether a command would put a strike or opener at its active level.
func (s *Reader) opensDoor(c Command) bool {
	return c.Op == opOpen || c.Op == opUnlock || c.Op == opGarage || slices.ContainsFunc(c.Pins, func(p bpan.PinLevel) bool {
		set := s.settings.pins[p.Pin]
		return set.worksDoor() && (c.Op == opPulse || (c.Op == bpan.OpSetPins && set.isActive(p.High)))
	})
}

func (s *Reader) start(r request) error {
	c := r.Command
	switch {
	case !s.presence.linkUp:
		return s.busError(c.Command, bpan.ErrOffline)
	case s.door.lockdown && (s.opensDoor(c) || c.Op == bpan.OpAutopulse):
		return apierr.With(api.CodeForbidden, "reader %d is in lockdown: send lock to end that first", s.did)
	case c.Op == opGarage:
		return s.startGarage(r)
	case c.Op == opPulse, c.Op == opOpen, c.Op == opUnlock:
		return s.startActivation(r)
	}
	if err := s.guardList(c); err != nil {
		return err
	}
	var expires time.Duration
	if s.opensDoor(c) {
		expires = r.at + maxUnlockDelay
	} else if c.Op == bpan.OpSetPins {
		expires = r.at + maxPinDelay
	}
	s.send(slotUser, c.Command, bpan.Normal, expires)
	return nil
}

func (s *Reader) startActivation(r request) error {
	c, n := r.Command, s.settings.doorPin()
	if c.Op == opPulse {
		n = c.Pins[0].Pin
	}
	set := s.settings.pins[n]
	next := activation{length: c.Length, sendBy: r.at + maxUnlockDelay, cause: api.Event{Cause: api.CauseCommand}, caller: true}
	switch {
	case n == 0:
		return s.noDoor()
	case set.read():
		return apierr.Invalid("pin %d has the role %s, so it can't be pulsed", n, set.role)
	case set.role == api.RoleOpener && (c.Op == opUnlock || c.Length > maxOpenerPress):
		return apierr.Invalid("pin %d is an opener, which is pressed for at most %v: send open", n, maxOpenerPress)
	case set.role == api.RoleStrike && c.Op == opPulse && c.Length > maxOpen:
		return apierr.Invalid("pin %d is a strike: to hold it for more than %v, send unlock", n, maxOpen)
	case s.now.Mono >= next.sendBy:
		return s.busError(c.Command, bpan.ErrExpired)
	case c.Op == opUnlock:
		next.length, next.hold = 0, &hold{length: c.Length}
	case c.Swipe != "":
		swipe, err := s.takeRecent(c.Swipe, r.at)
		if err != nil {
			return err
		}
		next.cause = swipe.cause(api.CauseCommand)
		for lamp, set := range s.settings.pins {
			if set.role == api.RolePulse {
				s.activate(lamp, activation{sendBy: next.sendBy})
			}
		}
	}
	if !s.presence.confirmed() && !set.pulsed() {
		// The note of this pulse can't be stored before the reader has answered once.
		if !s.flights[slotCheck].out {
			s.send(slotCheck, bpan.Command{Op: bpan.OpFirmware}, bpan.Urgent, next.sendBy)
		}
		next.failure = s.busError(c.Command, bpan.ErrTimeout)
	}
	s.activate(n, next)
	return nil
}

func (s *Reader) finishRequest(command bpan.Command, done bpan.Done) {
	s.notePins(command, done)
	if reached(done) {
		s.followPins(command, done)
	}
	s.followList(command, done)
	if done.Err != nil {
		s.endRequest(nil, s.busError(command, done.Err))
		return
	}
	switch command.Op {
	case bpan.OpFirmware, bpan.OpPing:
		s.identify(done.Reply.Identity)
	case bpan.OpAntenna:
		s.setAntenna(maybe(command.Value == 1), maybe(command.Value == 1))
	case bpan.OpRestart:
		s.distrustReader()
	case bpan.OpFactoryReset:
		s.goOffline()
		s.presence.checkAt = s.now.Mono
	case bpan.OpID:
		if to := bpan.ID(cmp.Or(command.Value, int(s.did))); to != s.did {
			s.do(Renumbered{To: to})
		}
	}
	done.Reply.Info = cmp.Or(done.Reply.Info, s.presence.info) // in direct mode, only a boot prompt has it
	s.endRequest(Result(command, done.Reply), nil)
}

// followPins fits a user's raw command in with the pins' roles.
func (s *Reader) followPins(command bpan.Command, done bpan.Done) {
	if command.Op != bpan.OpSetPins {
		return
	}
	for _, given := range command.Pins {
		n := given.Pin
		p, set := &s.pins[n], s.settings.pins[n]
		active := set.isActive(given.High)
		switch {
		case !set.pulsed():
			if done.Err == nil {
				s.unsaved = s.unsaved || p.release != nil || (set.role == api.RoleOutput && p.output != maybe(given.High))
				p.activation, p.release, p.owed, p.output = nil, nil, false, maybe(given.High)
			}
		case !active && set.worksDoor():
			s.shut(api.CauseCommand)
		case active && done.Err == nil && !s.door.lockdown && len(s.door.lockers) == 0:
			// It ends like any other pulse, so the door gets its autopulse back.
			s.activate(n, activation{sendBy: s.now.Mono, cause: api.Event{Cause: api.CauseCommand}})
			p.owed = true
		case active:
			p.owed = true
		}
	}
}
