//go:build e2e

package rig

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/internal/sim"
)

// Readers is a simulated network in the test's process. Unplug and Replug come from its Server.
type Readers struct {
	*sim.Server
	Network *sim.Network // only inside Server.With
	Port    string       // a link to the pty, or tcp://host:port
	Began   time.Time    // time 0 of the events

	t                testing.TB
	fromHost, toHost buffer

	mu       sync.Mutex
	commands []sim.CommandEvent
	pins     []sim.PinEvent
	swipes   []sim.SwipeEvent
}

// BPAN returns readers in BPAN mode, with the boot prompt on.
func BPAN(ids ...int) (readers []sim.ReaderConfig) {
	for _, id := range ids {
		readers = append(readers, sim.ReaderConfig{ID: id, BPAN: true, BootPrompt: true})
	}
	return readers
}

// Direct returns one reader in direct mode, with the boot prompt on.
func Direct(id int) []sim.ReaderConfig { return []sim.ReaderConfig{{ID: id, BootPrompt: true}} }

// StartReaders runs readers on a pty, behind a link that outlasts a replug.
func StartReaders(t testing.TB, config sim.Config) *Readers {
	t.Helper()
	r, _ := runReaders(t, config)
	r.Port = filepath.Join(t.TempDir(), "ttyRedBee")
	_, err := r.ServePTY(r.Port)
	Must(t, err)
	return r
}

// StartTCPReaders runs readers on a TCP port, as behind ser2net.
func StartTCPReaders(t testing.TB, config sim.Config) *Readers {
	t.Helper()
	r, ctx := runReaders(t, config)
	address, err := r.ServeTCP(ctx, FreeAddress(t))
	Must(t, err)
	r.Port = "tcp://" + address.String()
	return r
}

func runReaders(t testing.TB, config sim.Config) (*Readers, context.Context) {
	r := &Readers{t: t}
	config.OnCommand = recorder(&r.mu, &r.commands, config.OnCommand)
	config.OnPin = recorder(&r.mu, &r.pins, config.OnPin)
	config.OnSwipe = recorder(&r.mu, &r.swipes, config.OnSwipe)
	r.Network = sim.New(config)
	r.Server, r.Began = sim.NewServer(r.Network), time.Now()
	r.OnBytes(func(fromHost bool, p []byte) {
		side := &r.toHost
		if fromHost {
			side = &r.fromHost
		}
		_, _ = side.Write(p)
	})
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { r.Run(ctx) })
	t.Cleanup(func() {
		cancel()
		running.Wait()
	})
	showOnFailure(t, "to the readers", func() string { return strconv.Quote(r.FromHost()) })
	showOnFailure(t, "from the readers", func() string { return strconv.Quote(r.ToHost()) })
	return r, ctx
}

func recorder[Event any](mu *sync.Mutex, record *[]Event, next func(Event)) func(Event) {
	return func(e Event) {
		mu.Lock()
		*record = append(*record, e)
		mu.Unlock()
		if next != nil {
			next(e)
		}
	}
}

func recorded[Event any](r *Readers, record *[]Event, keep func(Event) bool) []Event {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(*record), func(e Event) bool { return !keep(e) })
}

// Setting points a gateway at them.
func (r *Readers) Setting() string { return "REDBEE_SERIAL_PORT=" + r.Port }

// Type carries out a line of sim.Help, such as "swipe %d 1 2 3 4 5".
func (r *Readers) Type(format string, args ...any) {
	r.t.Helper()
	Must(r.t, r.Do(fmt.Sprintf(format, args...)))
}

// State returns a reader's true state.
func (r *Readers) State(id int) sim.ReaderState {
	r.t.Helper()
	state, ok := r.Reader(id)
	if !ok {
		r.t.Fatalf("no simulated reader has id %d", id)
	}
	return state
}

// WaitPin waits until a reader drives a pin at a level. For a short pulse, look at PinEvents.
func (r *Readers) WaitPin(id, pin, level int) {
	r.t.Helper()
	Eventually(r.t, fmt.Sprintf("reader %d to drive pin %d at %d", id, pin, level), func() bool {
		state := r.State(id).Pins[pin-1]
		return state.Driven && state.Level == level
	})
}

// Commands returns the lines that have reached a reader, without their prefix.
func (r *Readers) Commands(id int) (lines []string) {
	for _, e := range r.CommandEvents(id) {
		lines = append(lines, e.Command)
	}
	return lines
}

// CommandEvents is Commands in full.
func (r *Readers) CommandEvents(id int) []sim.CommandEvent {
	return recorded(r, &r.commands, func(e sim.CommandEvent) bool { return e.ID == id })
}

// PinEvents returns all that has acted on a pin.
func (r *Readers) PinEvents(id, pin int) []sim.PinEvent {
	return recorded(r, &r.pins, func(e sim.PinEvent) bool { return e.ID == id && e.Pin == pin })
}

// SwipeEvents returns a reader's readings of tags.
func (r *Readers) SwipeEvents(id int) []sim.SwipeEvent {
	return recorded(r, &r.swipes, func(e sim.SwipeEvent) bool { return e.ID == id })
}

// FromHost returns all bytes that the gateway has sent.
func (r *Readers) FromHost() string { return r.fromHost.String() }

// ToHost returns all bytes that have come to the gateway's port.
func (r *Readers) ToHost() string { return r.toHost.String() }
