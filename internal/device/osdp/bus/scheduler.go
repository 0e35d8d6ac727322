package bus

import (
	"io"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
)

// MaxReaders is how many one bus takes. At 9600 baud, a round of more would leave every card old.
const MaxReaders = 16

const (
	// replyTimeout is the standard's 200 ms, and some for an adapter's or a network's delay.
	replyTimeout = 230 * time.Millisecond
	// frameEvery paces a fast line, which spares the processor. Every reader has to read every frame, too,
	// and one on libosdp may take only one in 20 ms.
	frameEvery = 25 * time.Millisecond
	// verdictWait keeps the line free after a card, so that the door's answer needn't wait for a poll.
	verdictWait = 10 * time.Millisecond
	// maxStreak is how many exchanges may jump the queue before the next reader in turn is polled.
	maxStreak = 4

	// Readers that don't answer share one timeout in each spareEvery, so that they cost the others little.
	// One that has only just fallen silent may borrow spareBurst more.
	spareEvery = time.Second
	spareBurst = 2
)

// A Write is a frame to send.
type Write struct {
	Bytes   []byte
	Expires time.Time // zero if it may leave late
}

// Output is what the scheduler's steps have led to.
type Output struct {
	Writes  []Write
	Reports []Report
}

// A Scheduler is a controller without a port, a clock or a goroutine. After each step, take its Output,
// and call Tick at its Deadline.
type Scheduler struct {
	byteTime time.Duration
	random   io.Reader
	open     bool
	closedBy error
	decoder  wire.Decoder
	readers  []*reader
	out      Output

	asked   *reader   // whose reply the line is kept free for
	timeout time.Time // of that reply
	heard   int       // bytes since the command

	sentAt    time.Time
	quietAt   time.Time // when the last sender has let go of the line
	verdictBy time.Time
	spareAt   time.Time
	streak    int
}

// NewScheduler returns a scheduler whose port is closed. Its challenges come from random, which must not fail.
func NewScheduler(baud int, random io.Reader) *Scheduler {
	return &Scheduler{byteTime: 10 * time.Second / time.Duration(baud), random: random}
}

// Take returns the output so far.
func (s *Scheduler) Take() Output {
	out := s.out
	s.out = Output{}
	return out
}

// Attach polls a reader from now on, in the place of any other at its address.
func (s *Scheduler) Attach(now time.Time, address wire.Address, access Access) {
	s.drop(s.find(address, false))
	s.add(now, &reader{address: address, access: access})
}

// Detach stops polling a reader.
func (s *Scheduler) Detach(now time.Time, address wire.Address) {
	s.drop(s.find(address, false))
	s.Tick(now)
}

// Visit sets up one session, gives the reader newKey unless that is nil, and ends in a Visited.
// A reader that is attached at the address waits meanwhile, and then starts afresh.
func (s *Scheduler) Visit(now time.Time, address wire.Address, access Access, newKey *wire.Key) {
	s.drop(s.find(address, true))
	if attached := s.find(address, false); attached != nil {
		attached.reset()
	}
	s.add(now, &reader{address: address, access: access, visit: true, newKey: newKey})
}

// Submit queues a command.
func (s *Scheduler) Submit(now time.Time, address wire.Address, commands ...Command) {
	r := s.find(address, false)
	for _, c := range commands {
		if c.Code == wire.OUT {
			s.verdictBy = time.Time{}
		}
		if r != nil {
			r.submit(now, c)
		} else if c.ID != 0 {
			s.out.Reports = append(s.out.Reports, Report{address, Done{c.ID, ErrNotSent}})
		}
	}
	s.Tick(now)
}

// Opened says that the port is open.
func (s *Scheduler) Opened(now time.Time) {
	s.open, s.closedBy = true, nil
	for _, r := range s.readers {
		r.due, r.misses = now, 0
	}
	s.Tick(now)
}

// Closed says that the port has failed, or won't open.
func (s *Scheduler) Closed(now time.Time, err error) {
	s.open, s.closedBy, s.asked = false, err, nil
	for _, r := range s.readers {
		r.fail(now, err)
	}
	s.Tick(now)
}

// Received takes bytes from the line.
func (s *Scheduler) Received(now time.Time, p []byte) {
	// The time that a long reply takes doesn't count. Endless noise does.
	counted := min(len(p), wire.MaxFrame-s.heard)
	s.heard += counted
	s.timeout = s.timeout.Add(time.Duration(counted) * s.byteTime)

	for _, f := range s.decoder.Feed(p) {
		r := s.at(f.Address)
		// Some adapters echo what is sent. A reply still counts after its timeout.
		if !f.Reply || r == nil || !r.answeredBy(f) {
			continue
		}
		if r == s.asked {
			s.asked = nil
		}
		s.quietAt = now.Add(2 * s.byteTime)
		if wantsVerdict := r.take(now, f); wantsVerdict {
			s.verdictBy = now.Add(verdictWait)
		}
	}
	s.Tick(now)
}

// Tick does what is due.
func (s *Scheduler) Tick(now time.Time) {
	if r := s.asked; r != nil && !now.Before(s.timeout) {
		s.asked = nil
		if s.rationed(r) {
			s.spareAt = later(s.spareAt, now).Add(spareEvery)
		}
		r.miss(now)
	}
	for _, r := range s.readers {
		r.expire(now, r == s.asked)
	}
	s.readers = slices.DeleteFunc(s.readers, func(r *reader) bool { return r.finished })
	if !s.open || s.asked != nil || now.Before(s.freeAt()) {
		return
	}
	if r, hurried := s.next(now); r != nil {
		s.send(now, r, hurried)
	}
}

// Deadline returns when Tick is next needed, or zero.
func (s *Scheduler) Deadline() (at time.Time) {
	if s.asked != nil {
		return s.timeout
	}
	found := false
	for _, r := range s.readers {
		if ready := s.readyAt(r); s.open && s.at(r.address) == r && (!found || ready.Before(at)) {
			at, found = ready, true
		}
	}
	if !found {
		return time.Time{}
	}
	return later(at, s.freeAt())
}

func (s *Scheduler) freeAt() time.Time { return later(s.quietAt, s.verdictBy) }

// next chooses the reader with the most urgent work, or else the one that has waited longest.
func (s *Scheduler) next(now time.Time) (chosen *reader, hurried bool) {
	var inTurn, urgent *reader
	for _, r := range s.readers {
		if s.at(r.address) != r || now.Before(s.readyAt(r)) {
			continue
		}
		if inTurn == nil || r.turn.Before(inTurn.turn) {
			inTurn = r
		}
		if r.urgency() > routine && (urgent == nil || r.urgency() > urgent.urgency()) {
			urgent = r
		}
	}
	if urgent == nil || s.streak >= maxStreak {
		return inTurn, false
	}
	if urgent.urgency() == settingUp && now.Sub(inTurn.turn) > FreshFor/2 {
		return inTurn, false
	}
	return urgent, true
}

// readyAt is when r may next have the line.
func (s *Scheduler) readyAt(r *reader) time.Time {
	due := r.due
	if r.urgency() != switching {
		due = later(due, s.sentAt.Add(frameEvery))
	}
	switch {
	case !s.rationed(r):
		return due
	case r.down == nil:
		return later(due, s.spareAt.Add(-spareBurst*spareEvery))
	}
	return later(due, s.spareAt)
}

// rationed reports whether r is silent, and so may keep a reader waiting that is not.
func (s *Scheduler) rationed(r *reader) bool {
	healthy := func(other *reader) bool { return other.phase != greeting && other.misses == 0 }
	return r.misses > 0 && !r.visit && slices.ContainsFunc(s.readers, healthy)
}

func (s *Scheduler) send(now time.Time, r *reader, hurried bool) {
	s.streak++
	if !hurried {
		s.streak = 0
	}
	w := r.speak(now, hurried)
	s.decoder.Reset()
	s.asked, s.sentAt, s.heard = r, now, 0
	s.timeout = now.Add(time.Duration(len(w.Bytes))*s.byteTime + replyTimeout)
	s.out.Writes = append(s.out.Writes, w)
}

func (s *Scheduler) add(now time.Time, r *reader) {
	r.random, r.due = s.random, now
	r.report = func(e Event) { s.out.Reports = append(s.out.Reports, Report{r.address, e}) }
	s.readers = append(s.readers, r)
	if s.closedBy != nil {
		r.fail(now, s.closedBy)
	}
	s.Tick(now)
}

// drop leaves the line waiting for a reply that is on its way.
func (s *Scheduler) drop(r *reader) {
	if r == nil {
		return
	}
	r.reset()
	s.readers = slices.DeleteFunc(s.readers, func(other *reader) bool { return other == r })
}

func (s *Scheduler) find(address wire.Address, visit bool) *reader {
	for _, r := range s.readers {
		if r.address == address && r.visit == visit && !r.finished {
			return r
		}
	}
	return nil
}

// at returns who speaks for an address.
func (s *Scheduler) at(address wire.Address) *reader {
	if visitor := s.find(address, true); visitor != nil {
		return visitor
	}
	return s.find(address, false)
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
