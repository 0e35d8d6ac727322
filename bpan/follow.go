package bpan

import "slices"

// alone reports whether the line can change for this reader without cutting off another.
func (s *Scheduler) alone(l *lane) bool {
	return s.line.mode == ModeDirect ||
		!slices.ContainsFunc(s.lanes[:], func(other *lane) bool { return other != nil && other != l && other.alive })
}

// follow keeps in touch with a reader that has taken a command.
func (s *Scheduler) follow(l *lane, cmd Command, reply Reply) {
	switch {
	case cmd.Op == OpRestart:
		l.requireFence()
	case cmd.asksID():
		if s.line.direct != 0 {
			s.setDirect(reply.ID)
		}
	case cmd.Op == OpID:
		l.alive = false
		s.lane(ID(cmd.Value)).requireFence()
		if s.line.direct != 0 {
			s.setDirect(ID(cmd.Value))
		}
	case cmd.Op == OpBPAN && cmd.Value == 1 && s.line.mode == ModeDirect:
		s.line.wanted = ModeAuto
		s.setBPAN()
	case cmd.Op == OpBPAN && cmd.Value == 0 && s.line.mode == ModeBPAN && s.alone(l):
		s.line.wanted = ModeAuto
		s.setDirect(l.id)
	case cmd.Op == OpBaud && s.alone(l):
		s.startBaudSearch(l, baudRates[cmd.Value], s.line.baud)
	case cmd.Op == OpFactoryReset && s.alone(l):
		s.line.wanted = ModeAuto
		s.setDirect(factoryID)
	}
}

// followUnconfirmed is follow for a command that may or may not have run.
func (s *Scheduler) followUnconfirmed(l *lane, cmd Command) {
	if !s.alone(l) {
		return
	}
	switch cmd.Op {
	case OpBaud:
		s.startBaudSearch(l, s.line.baud, baudRates[cmd.Value])
	case OpID:
		s.searchAgainIfDirect()
	case OpBPAN, OpFactoryReset:
		s.line.wanted = ModeAuto
		s.search()
		s.startRound()
		if cmd.Op == OpFactoryReset && s.line.baud != factoryBaud {
			s.startBaudSearch(l, factoryBaud, s.line.baud)
		}
	}
}

func (s *Scheduler) startBaudSearch(l *lane, likeliest ...int) {
	rates := slices.Compact(likeliest)
	for _, rate := range baudRates {
		if !slices.Contains(rates, rate) {
			rates = append(rates, rate)
		}
	}
	l.requireFence()
	s.line.baudSearch = &baudSearch{lane: l, rates: rates, nextAt: s.now}
}
