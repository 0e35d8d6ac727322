// Package status holds the gateway's latest state and its newest events, for the faces to watch.
// Nothing that a watcher does can hold up the gateway.
package status

import (
	"context"
	"maps"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

// feedBuffer is how many events a watcher may fall behind.
const feedBuffer = 256

// Board is the latest state. It may be used from any goroutine.
type Board struct {
	// BackedUp is when the daily backup last left nothing to do, or nil.
	BackedUp atomic.Pointer[time.Time]

	mu       sync.Mutex
	bridge   api.BridgeState
	lines    []api.LineState
	readers  map[int]*api.ReaderState
	problems map[Part][]api.Problem
	watchers map[chan struct{}]bool
	feeds    map[chan api.Event]bool
	erased   sync.Map // people's keys
}

// New returns a board without readers.
func New(bridge api.BridgeState) *Board {
	return &Board{
		bridge:   bridge,
		readers:  map[int]*api.ReaderState{},
		problems: map[Part][]api.Problem{},
		watchers: map[chan struct{}]bool{},
		feeds:    map[chan api.Event]bool{},
	}
}

// Bridge returns the gateway's own state.
func (b *Board) Bridge() api.BridgeState {
	b.mu.Lock()
	defer b.mu.Unlock()
	state := b.bridge
	state.Readers = append([]int{}, slices.Sorted(maps.Keys(b.readers))...)
	state.Lines, state.Link, state.Mode = []api.LineState{}, "down", "auto"
	for i, line := range b.lines {
		line.Readers = slices.DeleteFunc(slices.Clone(state.Readers), func(did int) bool {
			r := b.readers[did]
			return r.Port != line.Port && (len(b.lines) > 1 || r.Kind != api.KindRedBee)
		})
		if state.Lines = append(state.Lines, line); i == 0 {
			state.Port, state.Link, state.Mode, state.Baud = line.Port, line.Link, line.Mode, line.Baud
		}
	}
	state.Lockdown = b.lockdown()
	state.ProblemDetails = b.problemsOf()
	state.Problems = Texts(state.ProblemDetails)
	state.Summary = b.summary(state.ProblemDetails)
	return state
}

// Reader returns a reader's state, or nil.
func (b *Board) Reader(did int) *api.ReaderState {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.readers[did]
}

// Readers returns the readers by rising id. A state is never changed, only replaced, so the same
// pointer means the same state.
func (b *Board) Readers() []*api.ReaderState {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.SortedFunc(maps.Values(b.readers), func(x, y *api.ReaderState) int { return x.DID - y.DID })
}

// SetLine records the state of a serial line, less its readers, and returns the state before.
// Lines are first set in their order.
func (b *Board) SetLine(line int, state api.LineState) (before api.LineState) {
	b.mu.Lock()
	if line == len(b.lines) {
		b.lines = append(b.lines, api.LineState{})
	}
	before = b.lines[line]
	b.mu.Unlock()
	if !reflect.DeepEqual(before, state) {
		b.update(func() { b.lines[line] = state })
	}
	return before
}

// SetReader replaces a reader's state. With nil, the reader is gone. It returns the state before.
func (b *Board) SetReader(did int, state *api.ReaderState) (before *api.ReaderState) {
	b.update(func() {
		before = b.readers[did]
		if b.readers[did] = state; state == nil {
			delete(b.readers, did)
		}
	})
	return before
}

func (b *Board) update(change func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	change()
	b.signal()
}

func (b *Board) signal() {
	for watcher := range b.watchers {
		select {
		case watcher <- struct{}{}:
		default:
		}
	}
}

// Changes signals once at the start, and after each change, until ctx ends. Signals don't pile up.
func (b *Board) Changes(ctx context.Context) <-chan struct{} {
	watcher := make(chan struct{}, 1)
	watcher <- struct{}{}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.watchers[watcher] = true
	context.AfterFunc(ctx, func() {
		b.mu.Lock()
		defer b.mu.Unlock()
		delete(b.watchers, watcher)
	})
	return watcher
}

// Announce hands an event to every feed.
func (b *Board) Announce(event api.Event) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for feed := range b.feeds {
		select {
		case feed <- event:
		default:
			b.closeFeed(feed)
		}
	}
}

// Events returns the events from now on. It is closed when ctx ends, or its reader falls behind.
func (b *Board) Events(ctx context.Context) <-chan api.Event {
	feed := make(chan api.Event, feedBuffer)
	b.mu.Lock()
	defer b.mu.Unlock()
	b.feeds[feed] = true
	context.AfterFunc(ctx, func() {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.closeFeed(feed)
	})
	return feed
}

func (b *Board) closeFeed(feed chan api.Event) {
	if b.feeds[feed] {
		delete(b.feeds, feed)
		close(feed)
	}
}
