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
)

// readability follows how much of what arrives can be read.
type readability struct {
	unreadable bool
	recent     uint16 // a bit for each line, set if it could not be read
	failedAt   time.Time
	noiseSeen  uint64 // of decoder.noise
}

func (s *Scheduler) noteLine(readable bool) {
	r := &s.readability
	if s.now.Sub(r.failedAt) >= unreadableFor {
		r.recent = 0
	}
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
	failed := bits.OnesCount16(r.recent)
	lately := failed > 0 && s.now.Sub(r.failedAt) < unreadableFor
	if unreadable := lately && (r.unreadable || failed >= unreadableLines); unreadable != r.unreadable {
		r.unreadable = unreadable
		s.reportLink(nil)
	}
}

func (r *readability) deadline() time.Time {
	if !r.unreadable {
		return time.Time{}
	}
	return r.failedAt.Add(unreadableFor)
}
