// Package gateway routes what happens to the readers, and carries out their effects.
//
// Core does that with no goroutine and no clock, so a simulation can drive it. Gateway is the one
// loop that runs it for real.
package gateway

import (
	"slices"
	"time"

	"github.com/rs/zerolog"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway/door"
)

// Outputs takes all that the core produces, but for commands. None of its methods may call the core
// back at once. None may wait, but for Emit in a flood and for Post.
type Outputs interface {
	// Emit publishes an event. An old one must not be taken for something that is happening now.
	Emit(event api.Event, old bool)
	// Show gives a reader's state, or nil once it is gone.
	Show(did int, state *api.ReaderState)
	// Moved says that a reader has another id, before the old one is shown as gone.
	Moved(from, to int)
	ShowLine(line int, link bpan.LinkChanged)
	ShowProblems([]api.Problem)
	// Save stores a reader's record, or deletes it if that is nil. done runs where the core does.
	Save(did int, record *door.Record, done func(door.Now, error))
	// Remember stores a reader's scene with the next events, or soon if there are none.
	Remember(did int, scene door.Scene, withEvent bool)
	// Together stores all that is emitted and saved during a call in one transaction.
	Together(func())
	// Amend has the directory follow a change at a reader.
	Amend(Amendment)
	// Post has a call run where the core does, with the time of its posting, unless closed comes first.
	// Only devices' links call it, from their own goroutines.
	Post(closed <-chan struct{}, call func(now door.Now, posted time.Duration))
}

// Respond takes the outcome of a call. It must not wait.
type Respond = door.Caller

// Config is what a core is made of.
type Config struct {
	Door door.Config
	// CheckInterval is how long a RedBee may be quiet, and PingInterval how often each line is searched.
	CheckInterval, PingInterval time.Duration
	// Drivers are the kinds of reader that can be added, by name.
	Drivers map[string]device.Driver
	Epoch   time.Time // when the Mono clock was at 0
	Log     zerolog.Logger
	// Heard, if set, gets each report of a tag, ahead of its events. It must not wait.
	Heard func(did int, tag credential.Credential)
}

// Past is what an earlier run has left of the readers.
type Past struct {
	Records []door.Record
	Scenes  map[int]door.Scene
	// Behind says that its last changes may not have reached the disk.
	Behind bool
}

// Core owns the readers.
type Core struct {
	config  Config
	outputs Outputs
	dir     *directory.Snapshot
	now     door.Now

	lines   []*line
	readers [directory.MaxReaderID + 1]*entry // from 1
	// moving are the RedBees that answer under these ids, while the directory still has them under their old ones.
	moving map[int]*entry

	pause      pause
	amending   int    // amendments that have not been stored
	amendments uint64 // all so far
	stopping   bool
}

// NewCore returns a core that has no readers yet. Call Start next.
func NewCore(config Config, lines []Line, outputs Outputs) *Core {
	c := &Core{config: config, outputs: outputs, moving: map[int]*entry{}}
	for _, given := range lines {
		c.lines = append(c.lines, c.newLine(given))
	}
	return c
}

// Start takes up the readers that an earlier run knew, puts them on their lines, and shows them.
func (c *Core) Start(now door.Now, dir *directory.Snapshot, past Past) error {
	c.now, c.dir = now, dir
	for _, record := range past.Records {
		if err := c.restore(record, past.Scenes[record.DID]); err != nil {
			return err
		}
		if past.Behind {
			c.step(c.readers[record.DID], door.Unsaved{})
		}
	}
	if err := c.openNew(); err != nil {
		return err
	}
	c.placeWaiting()
	c.stepAll(door.Tick{})
	return nil
}

// SetDirectory gives all readers a new directory, and so their settings.
func (c *Core) SetDirectory(now door.Now, dir *directory.Snapshot) {
	c.now = now
	c.closeReplaced(dir)
	c.dir = dir
	c.followDepartures()
	if err := c.openNew(); err != nil {
		c.config.Log.Error().Err(err).Msg("a reader could not be opened")
	}
	c.stepAll(door.Tick{})
}

// Tick does all that is due.
func (c *Core) Tick(now door.Now) {
	c.now = now
	for r := range c.entries {
		if r.Wake() <= now.Mono {
			c.step(r, door.Tick{})
		}
	}
	for _, l := range c.lines {
		if l.pingAt <= now.Mono {
			l.pingAt = now.Mono + c.config.PingInterval
			l.Bus.Ping()
		}
	}
}

// Wake returns when Tick is next needed.
func (c *Core) Wake() time.Duration {
	wake := device.Never
	for _, l := range c.lines {
		wake = min(wake, l.pingAt)
	}
	for r := range c.entries {
		wake = min(wake, r.Wake())
	}
	return wake
}

// Stop has every reader leave its pins safe. Go on with Handle and Tick until Settled, and then Close.
func (c *Core) Stop(now door.Now) {
	c.now, c.stopping = now, true
	for _, l := range c.lines {
		l.pingAt = device.Never
	}
	c.stepAll(door.Stop{})
}

// Settled reports whether the gateway can stop.
func (c *Core) Settled() bool {
	busy := func(r *entry) bool { return r != nil && (!r.Settled() || len(r.replies) > 0) }
	return c.amending == 0 && !slices.ContainsFunc(c.readers[:], busy)
}

// Close ends the devices' links.
func (c *Core) Close() {
	for r := range c.entries {
		c.close(r)
	}
}

// entries yields each line's reader 0, and every reader that has not been let go.
func (c *Core) entries(yield func(*entry) bool) {
	for _, l := range c.lines {
		if !yield(l.unnamed) {
			return
		}
	}
	for did := range c.readers {
		if r := c.readers[did]; r != nil && !r.gone && !yield(r) {
			return
		}
	}
}

func (c *Core) stepAll(input door.Input) {
	for r := range c.entries {
		c.step(r, input)
	}
}

// known returns the readers that have been heard or added.
func (c *Core) known() (readers []*entry) {
	for r := range c.entries {
		if r.did != 0 && r.Known() {
			readers = append(readers, r)
		}
	}
	return readers
}
