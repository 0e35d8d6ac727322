package gateway

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/clock"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway/reader"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
	"github.com/redbee-rfid/redbee/internal/storage/journal"
)

const (
	// stopTime is how long the readers get to confirm that their pins are idle. Docker waits 10 s.
	stopTime  = 4 * time.Second
	callQueue = 64
)

var errStopped = apierr.With(api.CodeOffline, "the gateway is stopping")

// Parts are what a gateway is joined to.
type Parts struct {
	Bus      *bpan.Bus
	PortName func() string
	Clock    *clock.Watch
	// ZoneMissing says that the clock is in UTC only because no one has set a zone.
	ZoneMissing bool
	Journal     *journal.Journal
	Board       *status.Board
	// Report replaces the problems of one part of the gateway.
	Report func(part string, problems ...string)
}

// Gateway runs a Core in real time. Its methods may be called from any goroutine.
type Gateway struct {
	Parts
	core    *Core
	calls   chan func(reader.Now)
	stopped chan struct{}
	tally   tally

	editing    sync.Mutex
	directory  atomic.Pointer[directory.Snapshot]
	amendments chan *amendment
}

// New returns a gateway whose known readers are on the board already.
func New(config Config, parts Parts, dir *directory.Snapshot, records []reader.Record) (*Gateway, error) {
	g := &Gateway{
		Parts: parts, calls: make(chan func(reader.Now), callQueue), stopped: make(chan struct{}),
		amendments: make(chan *amendment, maxAmendments),
	}
	config.Epoch = time.Now()
	var err error
	if g.core, err = NewCore(config, parts.Bus, world{g}, dir, records); err != nil {
		return nil, err
	}
	g.directory.Store(dir)
	g.core.SetDirectory(g.Now(), dir)
	return g, nil
}

// Now reads both clocks.
func (g *Gateway) Now() reader.Now {
	reading := g.Clock.Read()
	return reader.Now{Wall: reading.Wall, Mono: time.Since(g.core.config.Epoch), Floor: reading.Floor, Trusted: reading.Trusted, Booted: reading.Booted}
}

// Run runs the bus and the loop. When ctx ends, it leaves the readers' pins safe, and returns.
func (g *Gateway) Run(ctx context.Context) {
	// The bus outlives ctx, since the way out needs it.
	busCtx, stopBus := context.WithCancel(context.WithoutCancel(ctx))
	events := g.Bus.Events()
	var workers sync.WaitGroup
	workers.Go(func() { g.Bus.Run(busCtx) })
	workers.Go(g.runAmendments)
	defer workers.Wait()
	defer stopBus()
	defer close(g.stopped)

	timer, timerAt := time.NewTimer(0), time.Duration(0)
	defer timer.Stop()
	stop := ctx.Done()
	var giveUp <-chan time.Time
	for stop != nil || !g.core.Settled() || len(g.calls) > 0 {
		select {
		case event := <-events:
			g.core.Handle(g.Now(), event)
		case call := <-g.calls:
			call(g.Now())
		case <-timer.C:
			timerAt = reader.Never
			g.core.Tick(g.Now())
		case <-stop:
			stop, giveUp = nil, time.After(stopTime)
			g.core.Stop(g.Now())
		case <-giveUp:
			g.core.config.Log.Warn().Msg("stopping, though a reader has not confirmed that its pins are idle")
			return
		}
		// A timer that fires early does no harm, and most events only put the wake time off.
		if wake := g.core.Wake(); wake < timerAt {
			timerAt = wake
			timer.Reset(wake - time.Since(g.core.config.Epoch))
		}
	}
}

// post has the loop make a call. It waits only for room in the queue.
func (g *Gateway) post(call func(reader.Now)) bool {
	select {
	case <-g.stopped:
		return false
	default:
	}
	select {
	case g.calls <- call:
		return true
	case <-g.stopped:
		return false
	}
}

// await has the loop make a call, and waits for its response.
func (g *Gateway) await(ctx context.Context, call func(reader.Now, Respond)) (any, error) {
	type outcome struct {
		result any
		err    error
	}
	done := make(chan outcome, 1)
	g.post(func(now reader.Now) { call(now, func(result any, err error) { done <- outcome{result, err} }) })
	select {
	case o := <-done:
		return o.result, o.err
	case <-g.stopped:
		return nil, errStopped
	case <-ctx.Done():
		return nil, errStopped
	}
}

// Command starts a user's command, and doesn't wait for it. Commands start in the order of the calls.
func (g *Gateway) Command(did bpan.ID, command reader.Command, respond Respond) {
	counted := func(result any, err error) {
		g.tally.command(err)
		respond(result, err)
	}
	if !g.post(func(now reader.Now) { g.core.Command(now, did, command, counted) }) {
		respond(nil, errStopped)
	}
}

// Configure changes a reader's settings, and returns its state.
func (g *Gateway) Configure(ctx context.Context, change api.ReaderChange) (any, error) {
	g.editing.Lock() // so that its schedule isn't removed meanwhile
	defer g.editing.Unlock()
	if change.Access.Value == api.AccessGateway && change.DID >= 1 && change.DID <= bpan.MaxID {
		g.Directory().Prepare(bpan.ID(change.DID), g.Now().Moment())
	}
	return g.await(ctx, func(now reader.Now, respond Respond) { g.core.Configure(now, change, respond) })
}

// Forget drops a reader.
func (g *Gateway) Forget(ctx context.Context, did int, force bool) error {
	_, err := g.await(ctx, func(now reader.Now, respond Respond) { g.core.Forget(now, did, force, respond) })
	return err
}

// Scan returns when a ping round is over.
func (g *Gateway) Scan(ctx context.Context) error {
	_, err := g.await(ctx, func(_ reader.Now, respond Respond) { g.core.Scan(respond) })
	return err
}

// Diffs compares each list that the gateway keeps with the directory.
func (g *Gateway) Diffs(ctx context.Context) ([]api.ListDiff, error) {
	result, err := g.await(ctx, func(_ reader.Now, respond Respond) { respond(g.core.Diffs(), nil) })
	diffs, _ := result.([]api.ListDiff)
	return diffs, err
}
