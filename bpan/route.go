package bpan

// route sends a packet where it belongs: to the command that waits for it, or out as an event.
func (s *Scheduler) route(p packet) {
	if p.kind == kindEcho {
		return
	}
	s.stats.Packets++
	s.noteNoise()
	s.noteLine(true)
	s.learnMode(p)
	id := p.from
	if id == 0 {
		id = s.line.direct
	}
	if id != 0 {
		s.lane(id).alive = true
		s.clearing.heard(id)
	}
	switch {
	case p.kind == kindIdentity:
		s.routeIdentity(p)
	case p.kind.isReply():
		if id != 0 && !s.takeReply(s.replyLane(id), p) {
			s.emit(Heard{s.origin(id)})
		}
	case id == 0 && s.line.searching():
		s.hold(p)
	default:
		s.emitEvent(s.origin(id), p)
	}
}

// replyLane allows for the ACK of "did N" coming under the new id.
func (s *Scheduler) replyLane(id ID) *lane {
	if own := s.lane(id); own.flight != nil && own.flight.job != nil && !own.flight.isFence {
		return own
	}
	for _, l := range s.active {
		if cmd, ok := l.inFlight(); ok && cmd.Op == OpID && cmd.Value == int(id) {
			return l
		}
	}
	return s.lane(id)
}

// inFlight returns the command that has been sent and is waiting for its outcome.
func (l *lane) inFlight() (Command, bool) {
	if l.flight == nil || l.flight.job == nil || (l.flight.isFence && !l.flight.job.verifying) {
		return Command{}, false
	}
	return l.flight.job.cmd, true
}

func (s *Scheduler) emitEvent(from Origin, p packet) {
	if from.Reader != 0 && p.ok && (p.kind == kindSave || p.kind == kindDelete) {
		s.lane(from.Reader).listChanged()
	}
	switch p.kind {
	case kindSwipe:
		s.emit(Swiped{Origin: from, Tag: p.tag, Listed: p.ok})
	case kindSave:
		s.emit(Saved{Origin: from, Tag: p.tag, OK: p.ok})
	case kindDelete:
		s.emit(Deleted{Origin: from, Tag: p.tag, OK: p.ok})
	case kindPin:
		s.emit(PinChanged{Origin: from, PinLevel: PinLevel{Pin: p.pin, High: p.ok}})
	case kindAntenna:
		s.emit(AntennaSwitched{Origin: from, On: p.ok})
	}
}

func (s *Scheduler) routeIdentity(p packet) {
	if s.takePingAnswer(p) {
		return
	}
	if p.from == 0 && p.named == factoryID && s.finishFactoryReset() {
		return
	}
	l := s.lane(p.named)
	if cmd, ok := l.inFlight(); ok && cmd.Op == OpRestart {
		j := l.flight.job
		s.endFlight(l)
		s.finish(l, j, Reply{}, nil)
	}
	l.requireFence()
	if p.from == 0 && s.line.direct != 0 {
		s.setDirect(p.named)
	}
	s.emit(Booted{Origin: s.origin(p.named), Identity: p.identity})
}

// finishFactoryReset takes a boot prompt as the reply to rtr. It reports whether that reader has
// thereby left a network that goes on without it.
func (s *Scheduler) finishFactoryReset() (left bool) {
	for _, l := range s.active {
		if cmd, ok := l.inFlight(); ok && cmd.Op == OpFactoryReset {
			j := l.flight.job
			s.endFlight(l)
			s.finish(l, j, Reply{}, nil)
			s.follow(l, cmd, Reply{})
			return !s.alone(l)
		}
	}
	return false
}
