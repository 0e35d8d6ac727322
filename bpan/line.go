package bpan

import (
	"slices"
	"time"
)

const (
	firstProbe    = 400 * time.Millisecond
	probeInterval = 600 * time.Millisecond
	// An event without a prefix waits this long for the bus to learn its reader's id.
	maxHold     = 1500 * time.Millisecond
	maxHeld     = 64
	timePerRate = 1200 * time.Millisecond
	// After this many bare replies and none with a prefix, the network may have become one direct reader.
	maxBareNacks = 3
)

// lineState is what the bus has learned of the line: its mode, its rate, and who is on it.
type lineState struct {
	up     bool
	wanted Mode // as configured, until an xb moves the reader out of it
	mode   Mode
	direct ID // the reader, once it is known in direct mode
	baud   int

	probeAt    time.Time
	probed     probe
	bareNacks  int
	held       []heldPacket
	baudSearch *baudSearch
}

// probe is how far a direct reader has got in telling its id. An old answer to gio can look like an
// id, so a fence goes first, and the id must come twice.
type probe struct {
	refused, fenced bool
	id              ID
}

type heldPacket struct {
	packet
	at time.Time
}

// baudSearch tries each baud rate until the reader answers. The codes of cb are only assumed, and behind
// a radio the host's own rate stays as it was.
type baudSearch struct {
	lane   *lane
	rates  []int
	nextAt time.Time
}

func (l *lineState) setDefaults() {
	if l.baud <= 0 {
		l.baud = factoryBaud
	}
	if l.wanted == "" {
		l.mode, l.wanted = ModeAuto, ModeAuto
	}
}

func (l *lineState) searching() bool { return l.mode != ModeBPAN && l.direct == 0 }

func (s *Scheduler) reportLink(cause error) {
	s.emit(LinkChanged{
		Origin: s.origin(0), Up: s.line.up, Err: cause, Mode: s.line.mode, Baud: s.line.baud, Unreadable: s.readability.unreadable,
	})
}

// search forgets who is on the line.
func (s *Scheduler) search() {
	s.line.mode, s.line.direct, s.line.bareNacks, s.line.probed = s.line.wanted, 0, 0, probe{}
	s.line.probeAt = s.now
	if s.line.mode == ModeAuto {
		s.line.probeAt = s.now.Add(firstProbe) // a ping goes first
	}
	s.reportLink(nil)
}

// learnMode draws conclusions from how a packet is framed.
func (s *Scheduler) learnMode(p packet) {
	s.line.baudSearch = nil
	switch {
	case p.from != 0:
		s.line.bareNacks = 0
		if s.line.wanted == ModeAuto && s.line.mode != ModeBPAN {
			s.setBPAN()
		}
	case s.line.searching():
		s.takeProbeAnswer(p)
	case s.line.mode == ModeBPAN && s.line.wanted == ModeAuto && p.kind == kindNack:
		if s.line.bareNacks++; s.line.bareNacks == maxBareNacks {
			s.startRound()
		}
	}
}

func (s *Scheduler) takeProbeAnswer(p packet) {
	probed := &s.line.probed
	switch id, isID := p.readerID(); {
	case isID && probed.fenced && id == probed.id:
		s.setDirect(id)
	case isID && probed.fenced:
		probed.id, s.line.probeAt = id, s.now
	case p.kind == kindVersion && !probed.fenced:
		probed.fenced, s.line.probeAt = true, s.now
	case p.kind == kindNack && !probed.refused && s.line.mode == ModeAuto: // a direct reader, of the ping
		probed.refused, s.line.probeAt = true, s.now
	}
}

func (s *Scheduler) setBPAN() {
	if s.line.direct != 0 {
		s.lane(s.line.direct).requireFence()
	}
	s.line.mode, s.line.direct = ModeBPAN, 0
	s.reportLink(nil)
	s.releaseHeld()
}

func (s *Scheduler) setDirect(id ID) {
	if s.line.direct == id {
		return
	}
	s.line.mode, s.line.direct = ModeDirect, id
	for _, l := range slices.Clone(s.active) {
		if l.flight != nil && l.flight.isFence {
			s.endFlight(l) // it was framed for another mode, or another reader
		}
	}
	s.lane(id).requireFence()
	s.reportLink(nil)
	s.emit(Heard{s.origin(id)})
	s.releaseHeld()
	s.endRound()
}

func (s *Scheduler) hold(p packet) {
	if len(s.line.held) == maxHeld {
		s.releaseHeld()
	}
	s.line.held = append(s.line.held, heldPacket{packet: p, at: s.now})
}

func (s *Scheduler) releaseHeld() {
	for _, h := range s.line.held {
		s.emitEvent(Origin{Reader: s.line.direct, At: h.at}, h.packet)
	}
	s.line.held = nil
}

func (s *Scheduler) tickLine() {
	line := &s.line
	if len(line.held) > 0 && s.now.Sub(line.held[0].at) >= maxHold {
		s.releaseHeld()
	}
	if h := line.baudSearch; h != nil && !s.now.Before(h.nextAt) {
		line.baud, h.rates = h.rates[0], append(h.rates[1:], h.rates[0])
		h.nextAt, line.probeAt = s.now.Add(timePerRate), s.now
		s.reportLink(nil)
		if h.lane.waiting(Urgent) == 0 && !line.searching() {
			s.enqueue(h.lane, &job{cmd: Command{Op: OpFirmware}, Options: Options{Priority: Urgent, Expires: h.nextAt}})
		}
	}
	// A BPAN reader ignores a line without a prefix, so only a direct one answers this.
	if line.searching() && !s.now.Before(line.probeAt) {
		if line.probed.fenced {
			s.write(string(OpID))
		} else {
			s.write(string(OpFirmware))
		}
		line.probeAt = s.now.Add(probeInterval)
	}
}

func (s *Scheduler) lineDeadline() (next time.Time) {
	if s.line.searching() {
		next = s.line.probeAt
	}
	if len(s.line.held) > 0 {
		next = earliest(next, s.line.held[0].at.Add(maxHold))
	}
	if s.line.baudSearch != nil {
		next = earliest(next, s.line.baudSearch.nextAt)
	}
	return next
}

// searchAgainIfDirect follows a command that timed out: a direct reader may have been swapped for another.
func (s *Scheduler) searchAgainIfDirect() {
	if s.line.direct != 0 && s.line.baudSearch == nil {
		s.search()
	}
}
