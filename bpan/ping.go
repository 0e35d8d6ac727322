package bpan

import (
	"slices"
	"time"
)

const (
	// answerSlack is how late a ping answer may be, beyond its slot and the time that the line was busy.
	answerSlack = 500 * time.Millisecond

	// A reader that is busy with a command misses a ping, so the ping waits for those in flight, for
	// up to maxPingWait. Meanwhile background commands are held back, and normal ones for maxNormalHold.
	maxPingWait   = clearWait + time.Second
	maxNormalHold = time.Second
)

// pingRound is the state of "@0:ping", which every BPAN device answers in a slot of its own.
type pingRound struct {
	open     bool      // a RoundOver is owed
	wanted   bool      // it waits for its ping to be sent
	endsAt   time.Time // unless answers are still queued up then
	commands []*pingCommand
	// dueSince is when the next ping began to wait for the commands in flight, or zero.
	dueSince time.Time

	sentAt     time.Time
	receiving  time.Duration // Scheduler.receiving at sentAt
	overlapped time.Duration // how far the ping before had got, if it was not over
	answeredAt time.Time
	answers    map[ID]answer
	// suspects have answered a ping twice. That may have been an earlier program's ping, so it counts
	// only if they do it again.
	suspects [MaxID + 1]bool
}

type answer struct {
	at    time.Time
	info  string
	again bool
}

// pingCommand is a ping command for one reader. It waits for that reader's answer to a broadcast.
type pingCommand struct {
	lane  *lane
	job   *job
	asked bool
}

// pingSlot is when a device answers (guide).
func pingSlot(id ID) time.Duration { return (time.Duration(id)*50 + 200) * time.Millisecond }

// Ping starts a search for readers. Each answer is a [Found], and a [RoundOver] ends it.
func (s *Scheduler) Ping(now time.Time) {
	s.now = now
	if !s.line.up {
		s.emit(RoundOver{s.origin(0)})
		return
	}
	s.startRound()
	s.Tick(now)
}

func (s *Scheduler) startRound() {
	r := &s.round
	switch {
	case s.line.mode != ModeDirect:
		r.wanted = true
	case r.open:
	case s.line.direct != 0:
		s.enqueue(s.lane(s.line.direct), &job{cmd: Command{Op: OpID}})
	default:
		r.endsAt = s.now.Add(5 * probeInterval)
	}
	r.open = true
}

func (s *Scheduler) endRound() {
	r := &s.round
	if r.open {
		s.emit(RoundOver{s.origin(0)})
	}
	r.open, r.wanted, r.endsAt = false, false, time.Time{}
}

func (s *Scheduler) abandonRound() {
	for _, a := range s.round.commands {
		s.abandon(a.lane, a.job, ErrOffline)
	}
	s.endRound()
	s.round = pingRound{}
}

func (s *Scheduler) tickRound() {
	r := &s.round
	r.commands = slices.DeleteFunc(r.commands, func(a *pingCommand) bool {
		if a.asked && !s.now.Before(s.answerDeadline(a.lane.id)) {
			a.asked = false
			a.job.misses++
		}
		over := a.job.canceled || a.job.misses >= maxSends-1
		if over {
			s.finish(a.lane, a.job, Reply{}, ErrTimeout)
		}
		return over
	})
	if end := s.roundEnd(); !end.IsZero() && !s.now.Before(end) {
		s.endRound()
		if s.line.bareNacks >= maxBareNacks {
			s.search()
		}
		if s.line.mode == ModeAuto {
			s.startRound()
		}
	}
	if at := s.nextPing(); at.IsZero() || s.now.Before(at) {
		r.dueSince = time.Time{}
		return
	}
	r.dueSince = earliest(r.dueSince, s.now)
	if !s.now.Before(s.readersIdleAt()) {
		s.broadcast()
	}
}

// readersIdleAt returns when a ping that is due may go. Two readers with one id answer twice, so a
// command may seem to be answered while they are still busy with it.
func (s *Scheduler) readersIdleAt() time.Time {
	limit := s.round.holdsUntil(maxPingWait)
	if slices.ContainsFunc(s.active, func(l *lane) bool { return l.flight != nil }) {
		return limit
	}
	return earliest(limit, latest(s.round.dueSince, s.commandAt.Add(s.wireTime(4*typicalReply))))
}

// holdsUntil returns when a ping will have waited so long, or the zero time if none waits.
func (r *pingRound) holdsUntil(limit time.Duration) time.Time {
	if r.dueSince.IsZero() {
		return time.Time{}
	}
	return r.dueSince.Add(limit)
}

func (s *Scheduler) broadcast() {
	r := &s.round
	s.write(longClear + "@0:ping")
	r.dueSince = time.Time{}
	for id, last := range r.answers {
		r.suspects[id] = last.again
	}
	r.overlapped = 0
	if since := s.now.Sub(r.sentAt); since < pingSlot(MaxID)+answerSlack {
		r.overlapped = since
	}
	r.sentAt, r.receiving, r.answers = s.now, s.receiving, map[ID]answer{}
	if r.wanted {
		r.wanted, r.endsAt = false, s.sendFreeAt.Add(pingSlot(MaxID)+s.wireTime(70)+replyWait)
	}
	for _, a := range r.commands {
		a.asked = true
	}
}

// nextPing returns when a ping is to be sent: not before the known readers have answered the last.
func (s *Scheduler) nextPing() time.Time {
	r := &s.round
	if !r.wanted && !slices.ContainsFunc(r.commands, func(a *pingCommand) bool { return !a.asked }) {
		return time.Time{}
	}
	var last ID
	for _, l := range s.lanes {
		if l != nil && l.alive {
			last = l.id
		}
	}
	for _, a := range r.commands {
		if a.asked {
			last = max(last, a.lane.id)
		}
	}
	return latest(s.now, latest(r.sentAt.Add(pingSlot(last)+answerSlack), s.answersDrained()))
}

func (s *Scheduler) answersDrained() time.Time {
	return s.round.answeredAt.Add(s.wireTime(70) + replyWait/2)
}

func (s *Scheduler) roundEnd() time.Time {
	if r := &s.round; !r.wanted && !r.endsAt.IsZero() {
		return latest(r.endsAt, s.answersDrained())
	}
	return time.Time{}
}

func (s *Scheduler) answerDeadline(id ID) time.Time {
	busy := min(s.receiving-s.round.receiving, s.wireTime(70*MaxID))
	return s.round.sentAt.Add(pingSlot(id) + s.wireTime(70) + answerSlack + busy)
}

func (s *Scheduler) roundDeadline() time.Time {
	ping := s.nextPing()
	if !s.round.dueSince.IsZero() {
		ping = latest(ping, s.readersIdleAt())
	}
	next := earliest(s.roundEnd(), ping)
	for _, a := range s.round.commands {
		if a.asked {
			next = earliest(next, s.answerDeadline(a.lane.id))
		}
	}
	return next
}

// takePingAnswer reports whether an identity answers a ping. A boot prompt may look just the same,
// so the time has to tell them apart.
func (s *Scheduler) takePingAnswer(p packet) bool {
	r := &s.round
	if !p.pingForm || r.answers == nil || s.now.After(s.answerDeadline(p.from).Add(time.Second)) {
		return false
	}
	first, again := r.answers[p.from]
	twoPings := r.overlapped > 0 && pingSlot(p.from)+answerSlack > r.overlapped
	twice := again && !twoPings
	if twice && (first.info != p.identity.Info || s.now.Sub(first.at) > answerSlack+s.wireTime(70)) {
		return false
	}
	r.answers[p.from], r.answeredAt = answer{at: s.now, info: p.identity.Info, again: again}, s.now
	s.clearing.shared = s.clearing.shared || again
	duplicate := twice && r.suspects[p.from]
	s.emit(Found{Origin: s.origin(p.from), Identity: p.identity, Duplicate: duplicate})
	if again && !duplicate {
		s.startRound()
	}
	r.commands = slices.DeleteFunc(r.commands, func(a *pingCommand) bool {
		if a.lane.id == p.from {
			s.finish(a.lane, a.job, Reply{Identity: p.identity}, nil)
		}
		return a.lane.id == p.from
	})
	return true
}
