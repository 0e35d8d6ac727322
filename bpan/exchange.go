package bpan

import (
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	// maxSends leaves about one command in 800 unanswered on a radio that loses one packet in ten.
	maxSends = 4

	replyWait       = 250 * time.Millisecond // beyond wire time; it doubles from the third send on
	onceOnlyWait    = time.Second            // for a command that can't be resent
	bootWait        = 2 * time.Second
	clearWait       = 6 * time.Second // ctl takes "up to a few seconds" (guide)
	maxClearSends   = 2
	maxBusyLineWait = 6 * time.Second
	typicalReply    = len("\r\n@254/0:1.0.0\r\n>")
	longestReply    = 1000
)

// send writes the lane's next command, or the fence that must go before it.
func (s *Scheduler) send(l *lane) {
	j := l.jobs[0]
	cmd, to, expires := j.cmd, l.id, j.Expires
	isFence := !l.allows(j) || j.verifying || cmd.Op == OpFirmware || cmd.Op == OpPing
	wait := replyWait << max(0, max(j.missedSends, j.missedFences)-1)
	if isFence {
		if j.verifying && cmd.Op == OpID {
			to = ID(cmd.Value)
		}
		cmd, expires = Command{Op: OpFirmware}, time.Time{}
		l.sentVersion(s.now)
	} else {
		wait = max(wait, minReplyWait(cmd))
		j.sent = true
		l.sentOther()
		if cmd.Op == OpList {
			s.listing, s.decoder.list = l, nil
		}
		if cmd.changesList() {
			l.listChanged()
		}
	}
	switch {
	case s.line.mode != ModeDirect:
		s.writeBefore(s.clearing.before(l)+"@0/"+strconv.Itoa(int(to))+":"+cmd.String(), expires)
	case s.line.direct != 0: // else no one knows yet whether this is the reader that is meant
		s.writeBefore(cmd.String(), expires)
	}
	s.lastSender, s.commandAt = l, s.now
	due := latest(s.sendFreeAt, s.now).Add(s.wireTime(typicalReply) + wait)
	l.flight = &flight{job: j, isFence: isFence, due: due, receiving: s.receiving}
}

func minReplyWait(cmd Command) time.Duration {
	switch {
	case cmd.Op == OpClear:
		return clearWait
	case cmd.Op == OpRestart, cmd.Op == OpFactoryReset:
		return bootWait
	case !cmd.safeToResend():
		return onceOnlyWait
	}
	return 0
}

// replyDeadline doesn't count the time that the line was busy, since the reply had to queue then.
func (s *Scheduler) replyDeadline(l *lane) time.Time {
	f := l.flight
	due := f.due.Add(s.receiving - f.receiving)
	if s.listing == l && s.decoder.inList() {
		due = latest(due, s.receivedAt.Add(replyWait+s.wireTime(200)))
	}
	return earliest(due, f.due.Add(maxBusyLineWait+s.wireTime(longestReply)))
}

// missed deals with a reply that didn't come.
func (s *Scheduler) missed(l *lane) {
	f, j := l.flight, l.flight.job
	partOfList := s.listing == l && s.decoder.inList() && s.receivedAt.After(f.due.Add(-replyWait))
	s.stats.Timeouts++
	s.endFlight(l)
	if f.isFence {
		l.requireFence()
	} else {
		l.unanswered(j)
	}
	if j == nil {
		return
	}
	j.misses++
	j.reads.doubtful = true
	switch {
	case f.isFence:
		j.missedFences++
	case partOfList && j.misses < maxListReads:
		j.missedSends = 0
	case j.cmd.safeToResend():
		j.missedSends++
	case s.canVerify(j.cmd):
		j.verifying = true
	default:
		s.finish(l, j, Reply{}, ErrTimeout)
		s.followUnconfirmed(l, j.cmd)
		return
	}
	if j.missedFences >= maxSends || j.missedSends >= maxSends || (j.cmd.Op == OpClear && j.missedSends >= maxClearSends) {
		l.alive = false
		s.finish(l, j, Reply{}, ErrTimeout)
		s.searchAgainIfDirect()
	}
}

// canVerify reports whether an answer to fw would show that an unanswered command ran. A restart
// with the boot prompt off gives no better sign.
func (s *Scheduler) canVerify(cmd Command) bool {
	return cmd.Op == OpRestart || (cmd.Op == OpID && s.line.mode == ModeBPAN && !s.lane(ID(cmd.Value)).alive)
}

// takeReply reports whether a command was waiting for the reply.
func (s *Scheduler) takeReply(l *lane, p packet) bool {
	lifts := p.kind == kindVersion && l.gotVersion()
	if p.kind == kindNack && s.takeStrayNack(l) {
		return true
	}
	f := l.flight
	if f == nil {
		return false
	}
	if f.isFence {
		if p.kind == kindVersion {
			s.takeVersion(l, p, lifts)
		}
		s.noteMisfit(p)
		return true
	}
	j := f.job
	reply, fits := parseReply(j.cmd, p)
	if !fits {
		s.noteMisfit(p)
		return true
	}
	s.answered(l)
	j.missedSends = 0
	if p.kind == kindNack {
		l.requireFence() // it may be the answer to a line that noise garbled, with the real one still to come
		s.finish(l, j, Reply{}, ErrRefused)
		return true
	}
	l.gotOther()
	if j.cmd.Op == OpList {
		s.takeList(l, j, p)
	} else {
		s.finish(l, j, reply, nil)
		s.follow(l, j.cmd, reply)
	}
	return true
}

func (s *Scheduler) takeVersion(l *lane, p packet, lifts bool) {
	j := l.flight.job
	if j != nil && j.verifying && j.cmd.Op == OpID && p.from != ID(j.cmd.Value) {
		return
	}
	s.answered(l)
	l.needed = l.needed && !lifts
	if j == nil {
		return
	}
	j.missedFences = 0
	switch {
	case j.verifying:
		s.finish(l, j, Reply{}, nil)
		s.follow(l, j.cmd, Reply{})
	case j.cmd.Op == OpFirmware:
		s.finish(l, j, Reply{Identity: Identity{Firmware: p.text}}, nil)
	case j.cmd.Op == OpPing && s.line.mode == ModeDirect:
		s.finish(l, j, Reply{Identity: Identity{Type: readerType, Firmware: p.text}}, nil)
	}
}

// answered ends a flight. The reply shows that its command has left, however fast the line is.
func (s *Scheduler) answered(l *lane) {
	if s.lastSender == l {
		s.sendFreeAt = time.Time{}
	}
	l.repliedAt = s.now
	s.endFlight(l)
}

// parseReply reads a packet as the reply to cmd, if it can be that.
func parseReply(cmd Command, p packet) (reply Reply, fits bool) {
	switch {
	case p.kind == kindNack:
		return reply, true
	case cmd.Op == OpList:
		return reply, p.kind == kindAck || p.kind == kindList || p.kind == kindBrokenList
	case cmd.asksID():
		id, ok := p.readerID()
		return Reply{ID: id}, ok && (p.from == 0 || p.from == id)
	case cmd.Op == OpReadPins:
		levels := strings.ReplaceAll(p.text, " ", "")
		if p.kind != kindDigits || len(levels) != len(cmd.Pins) {
			return reply, false
		}
		reply.Pins = slices.Clone(cmd.Pins)
		for i, digit := range levels {
			if digit > '1' {
				return Reply{}, false
			}
			reply.Pins[i].High = digit == '1'
		}
		return reply, true
	}
	return reply, p.kind == kindAck
}

// readerID reads the packet as an answer to did.
func (p packet) readerID() (ID, bool) {
	id, ok := smallNumber(p.text, MaxID)
	return ID(id), ok && p.kind == kindDigits && id != 0
}
