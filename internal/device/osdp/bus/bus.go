package bus

import (
	"bytes"
	"context"
	"crypto/rand"
	"io"
	"sync"
	"time"
)

const reopenEvery = time.Second

// A Bus runs a Scheduler on a port.
type Bus struct {
	open      Opener
	baud      int
	report    func(Report)
	scheduler *Scheduler
	wake      chan struct{}

	mu    sync.Mutex
	steps []Step
}

// A Step is a call of the scheduler's methods.
type Step func(s *Scheduler, now time.Time)

// New returns a bus that does nothing until Run. While report waits, no one is polled.
func New(open Opener, baud int, report func(Report)) *Bus {
	return &Bus{open: open, baud: baud, report: report, scheduler: NewScheduler(baud, rand.Reader), wake: make(chan struct{}, 1)}
}

// Do has Run's goroutine take a step. It never waits.
func (b *Bus) Do(step Step) {
	b.mu.Lock()
	b.steps = append(b.steps, step)
	b.mu.Unlock()
	select {
	case b.wake <- struct{}{}:
	default:
	}
}

// Run opens the port, and opens it again whenever it fails, until ctx ends.
func (b *Bus) Run(ctx context.Context) {
	for ctx.Err() == nil {
		err := withPort(ctx, b.open, b.baud, b.serve)
		if ctx.Err() != nil {
			return
		}
		b.scheduler.Closed(time.Now(), err)
		b.rest(ctx)
	}
}

// rest waits for the next try at the port.
func (b *Bus) rest(ctx context.Context) {
	over := time.After(reopenEvery)
	for {
		b.takeSteps()
		b.hand(b.scheduler.Take().Reports)
		select {
		case <-b.wake:
		case <-over:
			return
		case <-ctx.Done():
			return
		}
	}
}

func (b *Bus) serve(ctx context.Context, port io.Writer, received <-chan []byte) error {
	timer := time.NewTimer(0)
	defer timer.Stop()
	b.scheduler.Opened(time.Now())
	for {
		out := b.scheduler.Take()
		err := writeAll(port, out.Writes)
		b.hand(out.Reports)
		if err != nil {
			return err
		}
		timer.Stop()
		if at := b.scheduler.Deadline(); !at.IsZero() {
			timer.Reset(time.Until(at))
		}
		select {
		case p := <-received:
			b.scheduler.Received(time.Now(), p)
		case <-b.wake:
			b.takeSteps()
		case <-timer.C:
			b.scheduler.Tick(time.Now())
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

func (b *Bus) takeSteps() {
	b.mu.Lock()
	steps := b.steps
	b.steps = nil
	b.mu.Unlock()
	for _, step := range steps {
		step(b.scheduler, time.Now())
	}
}

func (b *Bus) hand(reports []Report) {
	for _, r := range reports {
		b.report(r)
	}
}

func writeAll(port io.Writer, writes []Write) error {
	for _, w := range writes {
		if _, err := WriteBefore(port, w.Bytes, w.Expires); err != nil {
			return err
		}
	}
	return nil
}

// WriteBefore has the port drop what has not left in time, if it can, as those of package serial do.
func WriteBefore(port io.Writer, p []byte, expires time.Time) (int, error) {
	if expiring, ok := port.(interface {
		WriteBefore([]byte, time.Time) (int, error)
	}); ok {
		return expiring.WriteBefore(p, expires)
	}
	return port.Write(p)
}

// withPort opens the port for the time of use, whose context ends if the port fails.
func withPort(ctx context.Context, open Opener, baud int, use func(context.Context, io.Writer, <-chan []byte) error) error {
	port, err := open(ctx, baud)
	if err != nil {
		return err
	}
	ctx, end := context.WithCancelCause(ctx)
	received := make(chan []byte)
	var reading sync.WaitGroup
	reading.Go(func() { end(readAll(ctx, port, received)) })
	defer reading.Wait()
	defer port.Close()
	defer end(nil)
	return use(ctx, port, received)
}

func readAll(ctx context.Context, port io.Reader, received chan<- []byte) error {
	buffer := make([]byte, 256)
	for {
		n, err := port.Read(buffer)
		if err != nil {
			return err
		}
		select {
		case received <- bytes.Clone(buffer[:n]):
		case <-ctx.Done():
			return nil
		}
	}
}
