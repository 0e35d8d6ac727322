package bpan

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

// Mode is how commands are framed.
type Mode string

// The modes.
const (
	ModeAuto   Mode = "auto" // tell from the answers
	ModeDirect Mode = "direct"
	ModeBPAN   Mode = "bpan"
)

// Config describes the line. The zero value is 9600 baud and ModeAuto.
type Config struct {
	Baud int
	Mode Mode
}

// Priority orders the commands that wait. Those of one priority for one reader keep their order.
type Priority int

// The priorities.
const (
	Background Priority = -1
	Normal     Priority = 0
	Urgent     Priority = 1
)

// Options say how a command is sent.
type Options struct {
	Priority Priority
	Expires  time.Time // if set, it is neither sent nor resent after this
}

// Ticket names a command that was submitted.
type Ticket uint64

// Stats are counts since the bus was made.
type Stats struct {
	Packets  uint64
	Noise    uint64 // stretches of bytes that were no packet
	Sent     uint64 // commands, resends included
	Timeouts uint64 // replies that were waited for in vain
}

// maxWaiting is the number of commands of one priority that may wait for one reader.
const maxWaiting = 64

// Scheduler is a [Bus] without its port, clock and goroutines, for a program that has its own loop
// or needs runs that replay. After each call, take its Output, and call Tick at its Deadline.
// The zero value has the zero Config.
type Scheduler struct {
	decoder     decoder
	line        lineState
	round       pingRound
	clearing    clearing
	readability readability
	lanes       [MaxID + 1]*lane
	active      []*lane // those with a job
	listing     *lane   // the one whose ls is in flight

	now        time.Time
	openedAt   time.Time
	lastTicket Ticket
	sendFreeAt time.Time     // when all that was written will have left
	lastSender *lane         // who wrote last
	commandAt  time.Time     // when a lane last wrote
	receiving  time.Duration // the wire time of all bytes so far
	receivedAt time.Time

	lines  []outgoing
	events []Event
	stats  Stats
}

// NewScheduler returns a scheduler whose port is not yet open.
func NewScheduler(config Config) *Scheduler {
	s := &Scheduler{line: lineState{baud: config.Baud, mode: config.Mode, wanted: config.Mode}}
	s.line.setDefaults()
	return s
}

// Opened says that the port is open. It starts a search for readers.
func (s *Scheduler) Opened(now time.Time) {
	s.line.setDefaults()
	s.now, s.openedAt, s.line.up = now, now, true
	for _, l := range s.lanes {
		if l != nil {
			l.fence, l.alive = fenceAfterOpening(now), false
		}
	}
	s.search()
	s.Ping(now)
}

// Closed says that the port is gone, or could not be opened. Every command that waits fails.
func (s *Scheduler) Closed(now time.Time, cause error) {
	s.now, s.line.up, s.lines = now, false, nil
	s.decoder = decoder{noise: s.decoder.noise}
	s.readability = readability{noiseSeen: s.decoder.noise}
	s.releaseHeld()
	s.reportLink(cause)
	for _, l := range slices.Clone(s.active) {
		s.endFlight(l)
		for len(l.jobs) > 0 {
			s.abandon(l, l.jobs[0], ErrOffline)
		}
	}
	s.abandonRound()
}

// Receive takes bytes from the port.
func (s *Scheduler) Receive(now time.Time, data []byte) {
	s.now, s.receivedAt = now, now
	s.receiving += s.wireTime(len(data))
	s.decoder.feed(data, s.route)
	s.Tick(now)
}

// Submit queues a command. Its outcome is a [Done] with the ticket.
func (s *Scheduler) Submit(now time.Time, id ID, cmd Command, options Options) (Ticket, error) {
	s.now = now
	if id < 1 || id > MaxID {
		return 0, fmt.Errorf("a reader's id is 1 to %d, not %d", MaxID, id)
	}
	if err := cmd.check(); err != nil {
		return 0, err
	}
	if !s.line.up {
		return 0, ErrOffline
	}
	if s.lane(id).waiting(options.Priority) >= maxWaiting || (cmd.Op == OpPing && len(s.round.commands) >= MaxID) {
		return 0, ErrBusy
	}
	cmd.Pins = slices.Clone(cmd.Pins)
	if cmd.Op == OpReadPins {
		// The digits may come in the order asked or by pin. In rising order, both agree.
		slices.SortFunc(cmd.Pins, func(a, b PinLevel) int { return a.Pin - b.Pin })
	}
	s.lastTicket++
	ticket := s.lastTicket
	s.enqueue(s.lane(id), &job{ticket: ticket, cmd: cmd, Options: options})
	s.Tick(now)
	return ticket, nil
}

// Cancel stops a command from being sent, or sent again. It still gets its Done.
func (s *Scheduler) Cancel(now time.Time, ticket Ticket) {
	for _, l := range s.active {
		for _, j := range l.jobs {
			j.canceled = j.canceled || j.ticket == ticket
		}
	}
	for _, a := range s.round.commands {
		a.job.canceled = a.job.canceled || a.job.ticket == ticket
	}
	s.Tick(now)
}

// Tick does all that is due.
func (s *Scheduler) Tick(now time.Time) {
	s.now = now
	if !s.line.up {
		return
	}
	for _, l := range slices.Clone(s.active) {
		if l.flight != nil && !now.Before(s.replyDeadline(l)) {
			s.missed(l)
		}
		s.dropStaleJobs(l)
	}
	s.tickLine()
	s.tickReadability()
	s.tickRound()
	for l := s.nextSender(); l != nil; l = s.nextSender() {
		s.send(l)
	}
}

// Deadline returns when Tick is next needed, or the zero time.
func (s *Scheduler) Deadline() time.Time {
	if !s.line.up {
		return time.Time{}
	}
	next := earliest(s.lineDeadline(), s.roundDeadline())
	next = earliest(next, s.readability.deadline())
	replies := s.owed()
	for _, l := range s.active {
		next = earliest(next, s.laneDeadline(l, replies))
	}
	return next
}

// Output returns the bytes to write and the events, both since the last call. If an event changes
// the baud rate, set that before writing.
func (s *Scheduler) Output() ([]byte, []Event) {
	lines, events := s.takeOutput()
	var bytes []byte
	for _, line := range lines {
		bytes = append(bytes, line.data...)
	}
	return bytes, events
}

func (s *Scheduler) takeOutput() ([]outgoing, []Event) {
	lines, events := s.lines, s.events
	s.lines, s.events = nil, nil
	return lines, events
}

// Stats returns the counts so far.
func (s *Scheduler) Stats() Stats {
	stats := s.stats
	stats.Noise = s.decoder.noise
	return stats
}

func (s *Scheduler) emit(ev Event) { s.events = append(s.events, ev) }

func (s *Scheduler) origin(id ID) Origin { return Origin{Reader: id, At: s.now} }

// write queues a command, with its clearing line if it has one.
func (s *Scheduler) write(line string) { s.writeBefore(line, time.Time{}) }

func (s *Scheduler) writeBefore(line string, expires time.Time) {
	s.lines = append(s.lines, outgoing{data: []byte(line + "\r"), expires: expires})
	s.sendFreeAt = latest(s.sendFreeAt, s.now).Add(s.wireTime(len(line) + 1))
	s.lastSender = nil
	s.stats.Sent++
}

// wireTime counts a start bit and a stop bit to each byte.
func (s *Scheduler) wireTime(bytes int) time.Duration {
	return time.Duration(bytes) * 10 * time.Second / time.Duration(cmp.Or(s.line.baud, factoryBaud))
}

// earliest takes the zero time for "never".
func earliest(a, b time.Time) time.Time {
	if a.IsZero() || (!b.IsZero() && b.Before(a)) {
		return b
	}
	return a
}

func latest(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
