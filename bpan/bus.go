package bpan

import (
	"context"
	"errors"
	"io"
	"sync"
	"time"
)

// Opener opens the byte stream to the readers. The bus calls it again to reconnect, and to change
// the baud rate. Closing the stream must end a Read or Write that waits.
//
// A stream that still blocks when a command expires is closed and opened again. It can avoid that,
// and keep the command from going out late from a buffer of its own, with this method:
//
//	// WriteBefore is Write, but drops what has not left by that time.
//	WriteBefore(p []byte, expires time.Time) (int, error)
type Opener func(ctx context.Context, baud int) (io.ReadWriteCloser, error)

const (
	reopenInterval = time.Second
	eventBuffer    = 256
	writeBuffer    = 1024
)

var (
	errNewRate  = errors.New("the baud rate has changed")
	errStuck    = errors.New("the port takes no more bytes")
	errNoOpener = errors.New("the bus was made without an Opener")
)

// Bus runs a line of readers. Its methods may be called from any goroutine.
type Bus struct {
	open   Opener
	events chan Event
	tried  chan struct{} // closed after the first try at opening the port

	mu        sync.Mutex
	scheduler *Scheduler
	session   *session // nil while the port is closed
	timer     *time.Timer
	timerAt   time.Time
	waiters   map[Ticket]chan<- Done
	watched   bool       // Events has been called
	overflow  []Event    // what the channel had no room for
	changed   *sync.Cond // of overflow and stopped
	stopped   bool
}

// New returns a bus. Nothing happens until Run.
func New(open Opener, config Config) *Bus {
	if open == nil {
		open = func(context.Context, int) (io.ReadWriteCloser, error) { return nil, errNoOpener }
	}
	b := &Bus{
		open:      open,
		events:    make(chan Event, eventBuffer),
		tried:     make(chan struct{}),
		scheduler: NewScheduler(config),
		waiters:   map[Ticket]chan<- Done{},
	}
	b.changed = sync.NewCond(&b.mu)
	b.timer = time.AfterFunc(time.Hour, func() {
		b.step(func(now time.Time) {
			b.timerAt = time.Time{}
			b.scheduler.Tick(now)
		})
	})
	b.timer.Stop()
	return b
}

// Events returns all that happens, in the order of the wire. It is closed when Run returns.
// Once you have called it, keep receiving: the bus stops reading its port rather than drop an event.
func (b *Bus) Events() <-chan Event {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.watched = true
	return b.events
}

// Submit queues a command and never blocks. Its outcome is a [Done] on Events.
func (b *Bus) Submit(id ID, cmd Command, options Options) (ticket Ticket, err error) {
	b.step(func(now time.Time) { ticket, err = b.scheduler.Submit(now, id, cmd, options) })
	return ticket, err
}

// Cancel stops a command from being sent, or sent again. It still gets its Done.
func (b *Bus) Cancel(ticket Ticket) {
	b.step(func(now time.Time) { b.scheduler.Cancel(now, ticket) })
}

// Ping starts a search for readers, as opening the port does. It takes 13 s or more in BPAN mode.
// Each answer is a [Found], and a [RoundOver] ends it.
func (b *Bus) Ping() { b.step(b.scheduler.Ping) }

// Stats returns the counts so far.
func (b *Bus) Stats() Stats {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.scheduler.Stats()
}

// Run opens the port, and opens it again whenever it fails, until ctx ends. Call it once.
func (b *Bus) Run(ctx context.Context) {
	var pump sync.WaitGroup
	pump.Go(func() { b.pumpOverflow(ctx) })
	defer context.AfterFunc(ctx, b.stop)()
	markTried := sync.OnceFunc(func() { close(b.tried) })
	for ctx.Err() == nil {
		err := b.runSession(ctx, markTried)
		if errors.Is(err, errNewRate) && ctx.Err() == nil {
			continue
		}
		b.step(func(now time.Time) { b.scheduler.Closed(now, err) })
		markTried()
		select {
		case <-ctx.Done():
		case <-time.After(reopenInterval):
		}
	}
	markTried()
	b.stop()
	pump.Wait()
	close(b.events)
}

func (b *Bus) stop() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.stopped = true
	b.changed.Broadcast()
}

func (b *Bus) runSession(ctx context.Context, opened func()) error {
	b.mu.Lock()
	baud := b.scheduler.line.baud
	b.mu.Unlock()
	port, err := b.open(ctx, baud)
	if err != nil {
		return err
	}
	ctx, end := context.WithCancelCause(ctx)
	s := &session{baud: baud, writes: make(chan outgoing, writeBuffer), end: end}
	var workers sync.WaitGroup
	workers.Go(func() { end(s.write(ctx, port)) })
	workers.Go(func() {
		<-ctx.Done()
		port.Close()
	})
	b.step(func(now time.Time) {
		b.session = s
		if !b.scheduler.line.up {
			b.scheduler.Opened(now)
		}
	})
	opened()
	end(b.read(port))
	b.step(func(time.Time) { b.session = nil })
	workers.Wait()
	return context.Cause(ctx)
}

func (b *Bus) read(port io.Reader) error {
	buffer := make([]byte, 4096)
	for {
		n, err := port.Read(buffer)
		b.step(func(now time.Time) { b.scheduler.Receive(now, buffer[:n]) })
		if err != nil {
			return err
		}
		b.mu.Lock()
		for len(b.overflow) > 0 && !b.stopped {
			b.changed.Wait()
		}
		b.mu.Unlock()
	}
}

// step makes one call to the scheduler, and carries out what comes of it.
func (b *Bus) step(call func(now time.Time)) {
	b.mu.Lock()
	defer b.mu.Unlock()
	now := time.Now()
	call(now)
	lines, events := b.scheduler.takeOutput()
	switch s := b.session; {
	case s == nil:
	case s.baud != b.scheduler.line.baud:
		s.end(errNewRate)
	default:
		s.queue(lines)
	}
	for _, ev := range events {
		b.deliver(ev)
	}
	// A timer that fires early does no harm, so it is only ever moved forward in the queue.
	if at := b.scheduler.Deadline(); !at.IsZero() && (b.timerAt.IsZero() || at.Before(b.timerAt)) {
		b.timerAt = at
		b.timer.Reset(at.Sub(now))
	}
}

func (b *Bus) deliver(ev Event) {
	if done, ok := ev.(Done); ok && b.waiters[done.Ticket] != nil {
		b.waiters[done.Ticket] <- done
		delete(b.waiters, done.Ticket)
		return
	}
	if b.stopped {
		return
	}
	if len(b.overflow) == 0 {
		select {
		case b.events <- ev:
			return
		default:
		}
	}
	if b.watched {
		b.overflow = append(b.overflow, ev)
		b.changed.Broadcast()
	}
}

// pumpOverflow waits for room in the channel, so that no caller of step has to.
func (b *Bus) pumpOverflow(ctx context.Context) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for !b.stopped {
		if len(b.overflow) == 0 {
			b.changed.Wait()
			continue
		}
		ev := b.overflow[0]
		b.mu.Unlock()
		select {
		case b.events <- ev:
		case <-ctx.Done():
		}
		b.mu.Lock()
		if b.overflow = b.overflow[1:]; len(b.overflow) == 0 {
			b.changed.Broadcast()
		}
	}
}
