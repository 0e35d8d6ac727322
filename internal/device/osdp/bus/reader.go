package bus

import (
	"io"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
)

const (
	// silentAfter ends a session, once a command has also been sent twice.
	silentAfter = 2 * time.Second
	// busyLimit is when a reader would give up the session itself.
	busyLimit = 8 * time.Second
	// retryEvery is the wait of a reader that is down.
	retryEvery = 2 * time.Second
	// maxRestarts is how often a session may begin anew, with no good poll between, before the reader is down.
	maxRestarts = 3
	// maxBadChecks is when "bad CRC" is taken for a refusal. HID's RPK40 says it of a command that it doesn't know.
	maxBadChecks = 3
)

// reader is the conversation with one address: one command at a time, sent again until it is answered.
type reader struct {
	address wire.Address
	access  Access
	visit   bool
	newKey  *wire.Key
	random  io.Reader
	report  func(Event)

	due       time.Time // not to be spoken to before
	turn      time.Time // when it last had its turn
	misses    int       // timeouts since it last answered
	greetings int       // that were unanswered
	restarts  int
	down      error // as last reported
	finished  bool  // the visit is over

	// The tamper switches as last reported: its own, and those of the readers behind it.
	local, remote bool

	session
}

// session is all that is lost when the sequence starts again at 0.
type session struct {
	phase    phase
	sequence uint8
	checksum bool
	exchange *exchange
	queue    []Command // by slot

	nonce  wire.Nonce
	key    wire.Key
	secure *wire.Session
	up     Up

	polling
}

// exchange is a command that has been sent.
type exchange struct {
	Command
	bytes     []byte
	first     time.Time
	badChecks int
	busy      bool
}

func (r *reader) submit(now time.Time, c Command) {
	if r.phase != online {
		r.end(c, ErrNotSent)
		return
	}
	// What must not come late must not come after its successor was wanted, either.
	if e := r.exchange; e != nil && !e.Expires.IsZero() && e.Slot == c.Slot {
		e.Expires = now
	}
	at, taken := slices.BinarySearchFunc(r.queue, c, func(a, b Command) int { return int(a.Slot) - int(b.Slot) })
	if taken {
		r.end(r.queue[at], ErrNotSent)
		r.queue[at] = c
	} else {
		r.queue = slices.Insert(r.queue, at, c)
	}
}

// urgency is why a reader should not wait for its turn.
type urgency int

const (
	routine urgency = iota
	settingUp
	followUp // more may wait in its queue
	signal
	switching
)

func (r *reader) urgency() urgency {
	switch {
	case r.misses > 1 || r.exchange != nil && r.exchange.busy:
		return routine
	case r.exchange != nil && r.exchange.Code == wire.OUT, len(r.queue) > 0 && r.queue[0].Slot < Flash:
		return switching
	case len(r.queue) > 0:
		return signal
	case r.misses == 0 && r.more:
		return followUp
	case r.misses == 0 && r.phase != greeting && r.phase != online:
		return settingUp
	}
	return routine
}

// speak returns the next frame. A reader's own turn is for a poll, so that no flood of commands hides a card.
func (r *reader) speak(now time.Time, hurried bool) Write {
	if r.exchange == nil {
		r.begin(now, hurried)
	}
	if !hurried || r.exchange.Code == wire.POLL {
		r.turn = now
	}
	return Write{r.exchange.bytes, r.exchange.Expires}
}

func (r *reader) begin(now time.Time, hurried bool) {
	var c Command
	var f wire.Frame
	switch {
	case r.phase < draining:
		f = r.setupFrame()
		c.Message = f.Message
	case hurried && len(r.queue) > 0:
		c, r.queue = r.queue[0], r.queue[1:]
	default:
		c.Message = r.nextQuestion()
	}
	f.Address, f.Sequence, f.Checksum, f.Message = r.address, r.sequence, r.checksum, c.Message
	if r.phase > proving && r.secure != nil {
		f = r.secure.Seal(f)
	}
	r.exchange = &exchange{Command: c, bytes: f.Bytes(), first: now}
}

// answeredBy tells a reply to the open command from a second copy of an older one.
func (r *reader) answeredBy(f wire.Frame) bool {
	// BUSY has the number 0, and so may a refusal from a reader that has lost count.
	unnumbered := f.Sequence == 0 && f.Security == wire.Plain && (f.Code == wire.BUSY || f.Code == wire.NAK)
	return r.exchange != nil && (f.Sequence == r.sequence || unnumbered)
}

// take handles the reply, and reports whether a command is likely to follow from it.
func (r *reader) take(now time.Time, f wire.Frame) (wantsVerdict bool) {
	e := r.exchange
	if refusal, _ := f.Refusal(); refusal == wire.BadCheck && r.phase == greeting {
		r.miss(now) // it may know only the checksum
		return false
	}
	r.misses, r.due = 0, now
	if r.wantsRepeat(now, f) {
		return false
	}
	reply, ok := r.authentic(f)
	refusal, _ := reply.Refusal()
	if !ok || refusal == wire.BadSequence {
		r.restart(now, ErrConfused)
		return false
	}
	r.exchange, r.sequence = nil, wire.NextSequence(r.sequence)
	if r.phase < draining {
		f.Message = reply
		r.setUp(now, e.Code, f)
		return false
	}
	return r.hear(now, e, reply)
}

// wantsRepeat handles the two replies after which the same bytes are sent again. Both are plain, even in a session.
func (r *reader) wantsRepeat(now time.Time, f wire.Frame) bool {
	e := r.exchange
	refusal, _ := f.Refusal()
	switch {
	case f.Security != wire.Plain:
		return false
	case f.Code == wire.BUSY && now.Sub(e.first) >= busyLimit:
		r.fail(now, ErrSilent)
	case f.Code == wire.BUSY:
		e.busy = true
	case refusal == wire.BadCheck:
		e.badChecks++
		return e.badChecks < maxBadChecks
	default:
		return false
	}
	return true
}

// authentic returns the reply's message, unless the session has to end.
func (r *reader) authentic(f wire.Frame) (wire.Message, bool) {
	if r.secure == nil || r.phase <= proving {
		return f.Message, true
	}
	if f.Security != wire.Plain {
		return r.secure.Open(f)
	}
	// A plain refusal leaves the chain of MACs as it was. A reader may also drop the session as it takes a key.
	keepsSession := f.Code == wire.NAK && !needsEncryption(f.Message)
	return f.Message, keepsSession || r.phase == rekeying
}

func (r *reader) miss(now time.Time) {
	e := r.exchange
	if e == nil {
		return
	}
	r.misses++
	r.due = now
	if r.phase == greeting {
		r.greetings++
	}
	switch {
	case r.down != nil && r.phase == greeting && r.misses > 1:
		r.fail(now, ErrSilent)
	case r.misses < 2 || now.Sub(e.first) < silentAfter:
		if r.phase == greeting {
			e.Message, r.checksum = greetingNumber(r.greetings)
			e.bytes = wire.Frame{Address: r.address, Checksum: r.checksum, Message: e.Message}.Bytes()
		}
	case r.phase == challenging && r.visit:
		r.fail(now, ErrWrongKey) // some readers say nothing if they lack the key that was asked for
	default:
		r.fail(now, ErrSilent)
	}
}

// expire drops the commands whose time is up.
func (r *reader) expire(now time.Time, awaited bool) {
	expired := func(c Command) bool { return !c.Expires.IsZero() && !now.Before(c.Expires) }
	// Only a new session takes back a command whose fate is unknown.
	if r.exchange != nil && !awaited && expired(r.exchange.Command) {
		r.reset()
	}
	for _, c := range r.queue {
		if expired(c) {
			r.end(c, ErrNotSent)
		}
	}
	r.queue = slices.DeleteFunc(r.queue, expired)
}

// restart begins a new session at once, unless that has not helped before.
func (r *reader) restart(now time.Time, err error) {
	r.restarts++
	if r.restarts > maxRestarts {
		r.fail(now, err)
		return
	}
	r.reset()
}

func (r *reader) fail(now time.Time, err error) {
	up := r.up
	r.reset()
	r.due, r.restarts = now.Add(retryEvery), 0
	switch {
	case r.visit:
		r.finish(Visited{Up: up, Err: err})
	case r.down == nil || r.down.Error() != err.Error():
		r.down = err
		r.report(Down{err})
	}
}

func (r *reader) finish(v Visited) {
	r.finished = true
	r.report(v)
}

func (r *reader) reset() {
	if r.exchange != nil {
		r.end(r.exchange.Command, ErrUnanswered)
	}
	for _, c := range r.queue {
		r.end(c, ErrNotSent)
	}
	r.session = session{}
}

func (r *reader) end(c Command, err error) {
	if c.ID != 0 {
		r.report(Done{c.ID, err})
	}
}
