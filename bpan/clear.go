package bpan

import "time"

// A reader keeps all that it has heard since the last CR: the prompt that ends a neighbour's packet,
// or a command that lost its ending. So a clearing line goes before a command. It opens with "@",
// which spoils half a command where a bare CR would run it.
const (
	shortClear = "@\r"
	// longClear is addressed to the host itself, so that not even a reader that refuses stray lines answers it.
	longClear = "@0/0:\r"

	// knownClearFor is how long after its last reply a reader's buffer is taken to hold no half command.
	knownClearFor = time.Second
)

// isClearingLine also knows the question mark that a tool sends before it starts a bus.
func isClearingLine(line string) bool {
	return line == shortClear || line == longClear || line == "?\r"
}

// clearing decides which clearing line goes before a command in BPAN mode.
type clearing struct {
	firstHeard ID
	shared     bool // more than one device is on the air
	refused    bool // a reader may have answered shortClear with NACK
}

func (c *clearing) heard(id ID) {
	if c.firstHeard == 0 {
		c.firstHeard = id
	}
	c.shared = c.shared || id != c.firstHeard
}

// before returns nothing for a reader that is alone and has answered all that it was sent.
func (c *clearing) before(l *lane) string {
	switch {
	case !c.shared && !l.needed:
		return ""
	case c.refused:
		return longClear
	}
	return shortClear
}

// takeStrayNack reports whether a NACK may answer some other line than the command in flight. The
// command then goes again, once, since a reader that was busy refusing has dropped it.
func (s *Scheduler) takeStrayNack(l *lane) bool {
	f := l.flight
	if f == nil || f.isFence {
		s.clearing.refused = true
	}
	switch {
	case f == nil || f.job == nil || f.job.refusedOnce:
		return false
	case f.isFence:
	case !f.job.cmd.safeToResend():
		return false
	case f.job.misses == 0 && s.now.Sub(l.repliedAt) < knownClearFor:
		return false
	}
	f.job.refusedOnce = true
	s.endFlight(l)
	l.requireFence()
	return true
}
