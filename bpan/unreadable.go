package bpan

import (
	"math/bits"
	"time"
)

const (
	// The line is unreadable from when so many of its last 16 lines were, until none of them is, or
	// none has been for unreadableFor.
	unreadableLines = 3
	unreadableFor   = 10 * time.Minute
	// One such line is enough if nothing has been readable yet, and nothing is for this long after it.
	firstPacketWait = time.Second
)

// readability follows how much of what arrives can be read.
type readability struct {
	unreadable bool
	everRead   bool
	recent     uint16 // a bit for each line, set if it could not be read
	failedAt   time.Time
	noiseSeen  uint64 // of decoder.noise
}

func (s *Scheduler) noteLine(readable bool) {
	r := &s.readability
	cutByOpening := readable && !r.everRead && bits.OnesCount16(r.recent) < unreadableLines
	if cutByOpening || s.now.Sub(r.failedAt) >= unreadableFor {
		r.recent = 0
	}
	r.everRead = r.everRead || readable
	r.recent <<= 1
	if !readable {
		r.recent, r.failedAt = r.recent|1, s.now
	}
}

// noteNoise takes what the decoder has dropped since the last call.
func (s *Scheduler) noteNoise() {
	for r := &s.readability; r.noiseSeen < s.decoder.noise; r.noiseSeen++ {
		s.noteLine(false)
	}
}

// noteMisfit takes a reply that the command in flight can't have. A late ACK or version is usual,
// but digits may be another way to write the answer.
func (s *Scheduler) noteMisfit(p packet) {
	if p.kind == kindDigits {
		s.noteLine(false)
	}
}

func (s *Scheduler) tickReadability() {
	s.noteNoise()
	r := &s.readability
	since := s.now.Sub(r.failedAt)
	if since >= unreadableFor {
		r.recent = 0
	}
	begins := bits.OnesCount16(r.recent) >= unreadableLines || (!r.everRead && since >= firstPacketWait)
	if unreadable := r.recent != 0 && (r.unreadable || begins); unreadable != r.unreadable {
		r.unreadable = unreadable
		s.reportLink(nil)
	}
}

func (r *readability) deadline() time.Time {
	switch {
	case r.unreadable:
		return r.failedAt.Add(unreadableFor)
	case r.recent != 0 && !r.everRead:
		return r.failedAt.Add(firstPacketWait)
	}
	return time.Time{}
}
