package gateway

import (
	"context"
	"sync"
	"time"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/gateway/reader"
)

// Run runs the buses and the loop. When ctx ends, it leaves the readers' pins safe, and returns.
func (g *Gateway) Run(ctx context.Context) {
	// The buses outlive ctx, since the way out needs them.
	busCtx, stopBus := context.WithCancel(context.WithoutCancel(ctx))
	var workers sync.WaitGroup
	first, others := g.runBuses(busCtx, &workers)
	workers.Go(g.runAmendments)
	defer workers.Wait()
	defer stopBus()
	defer close(g.amendments)
	defer close(g.stopped)

	started := g.Now()
	g.lastTurn, g.lastUptime = started.Mono, started.Wall.Sub(started.Booted)
	timer, timerAt := time.NewTimer(0), time.Duration(0)
	defer timer.Stop()
	stop := ctx.Done()
	var giveUp <-chan time.Time
	for stop != nil || !g.core.Settled() || len(g.calls) > 0 {
		select {
		case event := <-first:
			g.core.Handle(g.begin(), 0, event)
		case from := <-others:
			g.core.Handle(g.begin(), from.line, from.event)
		case call := <-g.calls:
			call(g.begin())
		case <-g.edited:
			g.begin()
		case <-timer.C:
			timerAt = reader.Never
			g.core.Tick(g.begin())
		case <-stop:
			stop, giveUp = nil, time.After(stopTime)
			g.core.Stop(g.begin())
		case <-giveUp:
			g.core.config.Log.Warn().Msg("stopping, though a reader has not confirmed that its pins are idle")
			return
		}
		// A timer that fires early does no harm, and most events only put the wake time off.
		if wake := min(g.core.Wake(), g.lastTurn+turnInterval); wake < timerAt {
			timerAt = wake
			timer.Reset(wake - time.Since(g.core.config.Epoch))
		}
	}
}

// begin starts a turn of the loop, and returns its time.
func (g *Gateway) begin() reader.Now {
	now := g.Now()
	g.noticePause(now)
	g.followDirectory(now)
	return now
}

type lineEvent struct {
	line  int
	event bpan.Event
}

// runBuses starts the buses. The first line's events come straight from its bus, which spares a
// household a hop. The other lines take turns on one channel, so a flood on one starves no other.
func (g *Gateway) runBuses(ctx context.Context, workers *sync.WaitGroup) (first <-chan bpan.Event, others <-chan lineEvent) {
	merged := make(chan lineEvent)
	for i, l := range g.Lines {
		events := l.Bus.Events()
		workers.Go(func() { l.Bus.Run(ctx) })
		if i == 0 {
			first = events
			continue
		}
		workers.Go(func() {
			for event := range events {
				select {
				case merged <- lineEvent{i, event}:
				case <-ctx.Done():
				}
			}
		})
	}
	return first, merged
}
