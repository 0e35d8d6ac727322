package gateway

import (
	"context"
	"sync"
	"time"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/gateway/door"
)

// Run runs the buses and the loop. When ctx ends, it leaves the readers' pins safe, and returns.
func (g *Gateway) Run(ctx context.Context) {
	// The buses outlive ctx, since the way out needs them.
	busCtx, stopBus := context.WithCancel(context.WithoutCancel(ctx))
	var workers sync.WaitGroup
	events := g.runBuses(busCtx, &workers)
	workers.Go(g.runAmendments)
	defer workers.Wait()
	defer stopBus()
	defer close(g.amendments)
	defer g.core.Close()
	defer close(g.stopped)

	started := g.Now()
	g.lastTurn, g.lastUptime = started.Mono, started.Wall.Sub(started.Booted)
	timer, timerAt := time.NewTimer(0), time.Duration(0)
	defer timer.Stop()
	stop := ctx.Done()
	var giveUp <-chan time.Time
	for stop != nil || !g.core.Settled() || len(g.calls) > 0 {
		select {
		case from := <-events:
			g.core.Handle(g.begin(), from.line, from.event)
		case call := <-g.calls:
			call(g.begin())
		case <-g.woken:
			g.takeFinished()
		case <-timer.C:
			timerAt = device.Never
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
func (g *Gateway) begin() door.Now {
	now := g.Now()
	g.noticePause(now)
	g.followDirectory(now)
	return now
}

// Heartbeat returns when the loop has taken a turn, or has ended.
func (g *Gateway) Heartbeat() {
	_, _ = ask(context.Background(), g, func(door.Now) (struct{}, error) { return struct{}{}, nil })
}

// wake has the loop take a turn. It doesn't wait.
func (g *Gateway) wake() {
	select {
	case g.woken <- struct{}{}:
	default:
	}
}

// finish has the loop make a call that ends work of its own, in the order of the endings. It doesn't wait.
func (g *Gateway) finish(call func(door.Now)) {
	g.finishing.Lock()
	g.finished = append(g.finished, call)
	g.finishing.Unlock()
	g.wake()
}

// takeFinished takes the calls before the directory, so that none is ahead of the snapshot that it speaks of.
func (g *Gateway) takeFinished() {
	g.finishing.Lock()
	calls := g.finished
	g.finished = nil
	g.finishing.Unlock()
	now := g.begin()
	for _, call := range calls {
		call(now)
	}
}

type lineEvent struct {
	line  int
	event bpan.Event
}

// runBuses starts the buses. The lines take turns on one channel, so a flood on one starves no other.
func (g *Gateway) runBuses(ctx context.Context, workers *sync.WaitGroup) <-chan lineEvent {
	merged := make(chan lineEvent)
	for i, l := range g.Lines {
		events := l.Bus.Events()
		workers.Go(func() { l.Bus.Run(ctx) })
		workers.Go(func() {
			for event := range events {
				select {
				case merged <- lineEvent{i, event}:
				case <-ctx.Done():
				}
			}
		})
	}
	return merged
}
