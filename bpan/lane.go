package bpan

import (
	"fmt"
	"slices"
	"time"
)

// job is a command on its way.
type job struct {
	ticket Ticket // 0 for the bus's own
	cmd    Command
	Options

	canceled     bool
	sent         bool
	refusedOnce  bool // a NACK has been put down to another line
	verifying    bool // it went unanswered, and an fw is to show whether it ran
	missedSends  int  // sends in a row without a reply
	missedFences int  // fences in a row without a reply
	misses       int
	reads        listReads
}

// lane holds the commands of one reader. Lanes don't wait for each other.
type lane struct {
	id        ID
	jobs      []*job // by priority, then by age
	flight    *flight
	alive     bool // it has spoken since it last let a command time out
	repliedAt time.Time
	fence
}

// flight is the one command that a reader has been sent and has not answered.
type flight struct {
	job       *job // nil if the job was dropped while its fence was out
	isFence   bool
	due       time.Time
	receiving time.Duration // Scheduler.receiving when it was sent
}

func (s *Scheduler) lane(id ID) *lane {
	if s.lanes[id] == nil {
		s.lanes[id] = &lane{id: id, fence: fenceAfterOpening(s.openedAt)}
	}
	return s.lanes[id]
}

func (l *lane) waiting(priority Priority) (count int) {
	for _, j := range l.jobs {
		if j.Priority == priority {
			count++
		}
	}
	return count
}

func (s *Scheduler) enqueue(l *lane, j *job) {
	if !slices.Contains(s.active, l) {
		s.active = append(s.active, l)
	}
	at := slices.IndexFunc(l.jobs, func(other *job) bool { return other.Priority < j.Priority })
	if at < 0 {
		at = len(l.jobs)
	}
	l.jobs = slices.Insert(l.jobs, at, j)
}

func (s *Scheduler) dequeue(l *lane, j *job) {
	l.jobs = slices.DeleteFunc(l.jobs, func(other *job) bool { return other == j })
	if l.flight != nil && l.flight.job == j {
		l.flight.job = nil
	}
	s.retireIfIdle(l)
}

func (s *Scheduler) retireIfIdle(l *lane) {
	if len(l.jobs) == 0 && l.flight == nil {
		s.active = slices.DeleteFunc(s.active, func(other *lane) bool { return other == l })
	}
}

// endFlight ends the wait for a reply.
func (s *Scheduler) endFlight(l *lane) {
	l.flight = nil
	if s.listing == l {
		s.listing, s.decoder.list = nil, nil
	}
	s.retireIfIdle(l)
}

func (s *Scheduler) finish(l *lane, j *job, reply Reply, err error) {
	s.dequeue(l, j)
	if j.ticket != 0 {
		s.emit(Done{Origin: s.origin(l.id), Ticket: j.ticket, Reply: reply, Err: err, Misses: j.misses})
	} else if j.cmd.asksID() {
		s.endRound()
	}
}

// abandon gives up on a job. Once it has been sent it may have run, whatever the cause.
func (s *Scheduler) abandon(l *lane, j *job, cause error) {
	if j.sent {
		cause = ErrTimeout
	}
	s.finish(l, j, Reply{}, cause)
}

// dropStaleJobs drops the jobs that may no longer be sent, and hands pings to the round.
func (s *Scheduler) dropStaleJobs(l *lane) {
	for _, j := range slices.Clone(l.jobs) {
		switch {
		case l.flight != nil && l.flight.job == j && !l.flight.isFence:
		case j.canceled:
			s.abandon(l, j, ErrCanceled)
		case !j.Expires.IsZero() && !s.now.Before(j.Expires):
			s.abandon(l, j, ErrExpired)
		case s.line.direct != 0 && s.line.direct != l.id:
			s.finish(l, j, Reply{}, fmt.Errorf("%w: the line is in direct mode, and its one reader has id %d", ErrTimeout, s.line.direct))
		case j.cmd.Op == OpPing && s.line.mode == ModeBPAN && j == l.jobs[0]:
			s.dequeue(l, j)
			s.round.commands = append(s.round.commands, &pingCommand{lane: l, job: j})
		}
	}
}

// maxOwed is how many replies may be outstanding on a busy line before all but urgent commands wait.
// Replies are longer than commands, so with no limit they queue up for seconds, and swipes behind them.
const maxOwed = 8

// owed counts the outstanding replies: all, and those of readers that are known to be there.
type owed struct{ all, alive int }

func (s *Scheduler) owed() (o owed) {
	for _, l := range s.active {
		if l.flight != nil {
			o.all++
			if l.alive {
				o.alive++
			}
		}
	}
	return o
}

// holds reports whether a lane must wait for a quiet line. Dead readers don't hold up a live one.
func (o owed) holds(l *lane) bool { return o.alive >= maxOwed || (!l.alive && o.all >= maxOwed) }

// sendableAt returns when a lane may send its next command, and false if it waits for something else first.
// All but urgent commands leave the line's queue short, so that an unlock never waits behind them.
func (s *Scheduler) sendableAt(l *lane, replies owed) (time.Time, bool) {
	if l.flight != nil || len(l.jobs) == 0 {
		return time.Time{}, false
	}
	j := l.jobs[0]
	if j.cmd.Op == OpList && s.listing != nil && l.allows(j) {
		return time.Time{}, false
	}
	var quietAt time.Time
	if replies.holds(l) {
		quietAt = s.receivedAt.Add(s.wireTime(2 * typicalReply))
	}
	switch {
	case !j.Expires.IsZero() && j.Expires.Before(s.sendFreeAt):
		return time.Time{}, false // it would expire in the line's queue
	case j.Priority >= Urgent:
		return s.now, true
	case j.Priority == Normal:
		return latest(quietAt, latest(s.sendFreeAt.Add(-s.wireTime(16)), s.round.holdsUntil(maxNormalHold))), true
	case !s.round.dueSince.IsZero():
		return time.Time{}, false
	}
	// A reply is longer than its command, and ping answers fill the line by themselves.
	return latest(quietAt, latest(s.sendFreeAt.Add(s.wireTime(8)), s.round.answeredAt.Add(s.wireTime(150)))), true
}

func (s *Scheduler) nextSender() (best *lane) {
	replies := s.owed()
	for _, l := range s.active {
		if at, ok := s.sendableAt(l, replies); ok && !s.now.Before(at) && (best == nil || l.goesBefore(best)) {
			best = l
		}
	}
	return best
}

func (l *lane) goesBefore(other *lane) bool {
	mine, theirs := l.jobs[0], other.jobs[0]
	switch {
	case mine.Priority != theirs.Priority:
		return mine.Priority > theirs.Priority
	case l.alive != other.alive:
		return l.alive
	}
	return mine.ticket < theirs.ticket
}

func (s *Scheduler) laneDeadline(l *lane, replies owed) (next time.Time) {
	if l.flight != nil {
		next = s.replyDeadline(l)
	} else if at, ok := s.sendableAt(l, replies); ok {
		next = latest(at, s.now)
	}
	for _, j := range l.jobs {
		if j.Expires.After(s.now) {
			next = earliest(next, j.Expires)
		}
	}
	return next
}
