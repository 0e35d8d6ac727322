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
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway/reader"
)

// Outputs takes all that the core produces, but for commands. None of its methods may call the core
// back at once. None may wait, but for Emit in a flood.
type Outputs interface {
	// Emit publishes an event. An old one must not be taken for something that is happening now.
	Emit(event api.Event, old bool)
	// Show gives a reader's state, or nil once it is gone.
	Show(did bpan.ID, state *api.ReaderState)
	ShowLine(line int, link bpan.LinkChanged)
	ShowProblems([]api.Problem)
	// Save stores a reader's record, or deletes it if that is nil. done runs where the core does.
	Save(did bpan.ID, record *reader.Record, done func(reader.Now, error))
	// Together stores all that is emitted and saved during a call in one transaction.
	Together(func())
	// Amend has the directory follow a change at a reader.
	Amend(Amendment)
}

// Respond takes the outcome of a call. It must not wait.
type Respond = reader.Caller

// Config is what a core is made of.
type Config struct {
	Reader       reader.Config
	PingInterval time.Duration
	Epoch        time.Time // when the Mono clock was at 0
	Log          zerolog.Logger
	// Heard, if set, gets each packet of a tag before its reader does. It must not wait.
	Heard func(bpan.ID, bpan.Tag)
}

// Core owns the readers.
type Core struct {
	config  Config
	outputs Outputs
	dir     *directory.Snapshot
	now     reader.Now

	lines   []*line
	readers [bpan.MaxID + 1]*entry // from 1

	pause    pause
	amending int
	stopping bool
}

// entry is a reader, with what the core has in hand for it.
type entry struct {
	*reader.Reader
	did         bpan.ID
	line        *line // nil while a stored reader may be on any of several
	tickets     [reader.Slots]bpan.Ticket
	shown       *reader.View
	shownPort   string
	forgottenBy string

	saving  int
	saveErr error
	// While a reader is moving to a new id, its saves are held.
	moving bool
	held   []heldSave
	// replies wait until what they confirm is on disk.
	replies []reader.Reply
}

// NewCore returns a core with the readers that an earlier run knew. Call SetDirectory next.
func NewCore(config Config, lines []Line, outputs Outputs, records []reader.Record) (*Core, error) {
	c := &Core{config: config, outputs: outputs}
	for _, given := range lines {
		c.lines = append(c.lines, newLine(config.Reader, given))
	}
	for _, record := range records {
		restored, err := reader.Restore(config.Reader, record)
		if err != nil {
			return nil, err
		}
		c.readers[record.DID] = &entry{Reader: restored, did: bpan.ID(record.DID)}
	}
	return c, nil
}

// SetDirectory gives all readers a new directory. The first call also puts them on their lines, and shows them.
func (c *Core) SetDirectory(now reader.Now, dir *directory.Snapshot) {
	first := c.dir == nil
	if c.now, c.dir = now, dir; first {
		c.placeWaiting()
	}
	c.stepAll(reader.Tick{})
}

// Tick does all that is due.
func (c *Core) Tick(now reader.Now) {
	c.now = now
	for r := range c.entries {
		if r.Wake() <= now.Mono {
			c.step(r, reader.Tick{})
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
	wake := reader.Never
	for _, l := range c.lines {
		wake = min(wake, l.pingAt)
	}
	for r := range c.entries {
		wake = min(wake, r.Wake())
	}
	return wake
}

// Stop has every reader leave its pins safe. Go on with Handle and Tick until Settled.
func (c *Core) Stop(now reader.Now) {
	c.now, c.stopping = now, true
	for _, l := range c.lines {
		l.pingAt = reader.Never
	}
	c.stepAll(reader.Stop{})
}

// Settled reports whether the gateway can stop.
func (c *Core) Settled() bool {
	return c.amending == 0 && !slices.ContainsFunc(c.readers[:], func(r *entry) bool { return r != nil && (!r.Settled() || len(r.replies) > 0) })
}

// entries yields every reader, and each line's taker of unnamed events.
func (c *Core) entries(yield func(*entry) bool) {
	for _, l := range c.lines {
		if !yield(l.unnamed) {
			return
		}
	}
	for did := range c.readers {
		if r := c.readers[did]; r != nil && !yield(r) {
			return
		}
	}
}

func (c *Core) stepAll(input reader.Input) {
	for r := range c.entries {
		c.step(r, input)
	}
}

// reach returns the reader with an id, and makes an entry for it on a line if there is none.
func (c *Core) reach(l *line, did bpan.ID) *entry {
	if c.readers[did] == nil {
		r := &entry{Reader: reader.New(c.config.Reader, did), did: did, line: l}
		r.Step(c.now, c.placeOn(l), c.dir)
		r.Step(c.now, reader.Link{Up: l.link.Up}, c.dir)
		if c.stopping {
			r.Step(c.now, reader.Stop{}, c.dir)
		}
		c.readers[did] = r
	}
	return c.readers[did]
}

// known returns the readers that have been heard.
func (c *Core) known() (readers []*entry) {
	for _, r := range c.readers[1:] {
		if r != nil && r.Known() {
			readers = append(readers, r)
		}
	}
	return readers
}
