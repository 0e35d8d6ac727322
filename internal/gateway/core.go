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

// Bus is the part of a bpan.Bus that the core calls.
type Bus interface {
	Submit(bpan.ID, bpan.Command, bpan.Options) (bpan.Ticket, error)
	Cancel(bpan.Ticket)
	Ping()
}

// Outputs takes all that the core produces, but for commands. None of its methods may call the core back at once. None may wait,
// but for Emit in a flood.
type Outputs interface {
	Emit(api.Event)
	// Show gives a reader's state, or nil once it is gone.
	Show(did bpan.ID, state *api.ReaderState)
	ShowLine(bpan.LinkChanged)
	ShowProblems([]string)
	// Save stores a reader's record, or deletes it if that is nil. done runs where the core does.
	Save(did bpan.ID, record *reader.Record, done func(reader.Now, error))
	// Amend has the directory follow a change at a reader.
	Amend(Amendment)
}

// Respond takes the outcome of a call. It must not wait.
type Respond = reader.Caller

// Config is what a core is made of.
type Config struct {
	Reader       reader.Config
	PingInterval time.Duration
	Baud         int
	Epoch        time.Time // when the Mono clock was at 0
	Log          zerolog.Logger
}

// Core owns the readers.
type Core struct {
	config  Config
	bus     Bus
	outputs Outputs
	dir     *directory.Snapshot
	now     reader.Now

	// readers[0] takes the events that name no reader.
	readers [bpan.MaxID + 1]*entry
	tickets map[bpan.Ticket]sent
	foreign map[bpan.ID]string // other kinds of device, by id

	line     bpan.LinkChanged
	pingAt   time.Duration
	searched bool // a ping round has ended
	scans    []Respond
	amending int
	stopping bool
}

// entry is a reader, with what the core has in hand for it.
type entry struct {
	*reader.Reader
	did         bpan.ID
	tickets     [reader.Slots]bpan.Ticket
	shown       *reader.View
	forgottenBy string

	saving  int
	saveErr error
	// While a reader is moving to a new id, its saves are held.
	moving bool
	held   []heldSave
	// replies wait until what they confirm is on disk.
	replies []reader.Reply
}

type sent struct {
	reader *entry
	slot   reader.Slot
}

// NewCore returns a core with the readers that an earlier run knew. Call SetDirectory next.
func NewCore(config Config, bus Bus, outputs Outputs, records []reader.Record) (*Core, error) {
	c := &Core{
		config: config, bus: bus, outputs: outputs,
		tickets: map[bpan.Ticket]sent{}, foreign: map[bpan.ID]string{}, pingAt: reader.Never,
	}
	c.readers[0] = &entry{Reader: reader.New(config.Reader, 0)}
	for _, record := range records {
		restored, err := reader.Restore(config.Reader, record)
		if err != nil {
			return nil, err
		}
		c.readers[record.DID] = &entry{Reader: restored, did: bpan.ID(record.DID)}
	}
	return c, nil
}

// SetDirectory gives all readers a new directory. The first call also shows them.
func (c *Core) SetDirectory(now reader.Now, dir *directory.Snapshot) {
	c.now, c.dir = now, dir
	c.stepAll(reader.Tick{})
}

// Tick does all that is due.
func (c *Core) Tick(now reader.Now) {
	c.now = now
	for _, r := range c.readers[:] {
		if r != nil && r.Wake() <= now.Mono {
			c.step(r, reader.Tick{})
		}
	}
	if c.pingAt <= now.Mono {
		c.pingAt = now.Mono + c.config.PingInterval
		c.bus.Ping()
	}
}

// Wake returns when Tick is next needed.
func (c *Core) Wake() time.Duration {
	wake := c.pingAt
	for _, r := range c.readers[:] {
		if r != nil {
			wake = min(wake, r.Wake())
		}
	}
	return wake
}

// Stop has every reader leave its pins safe. Go on with Handle and Tick until Settled.
func (c *Core) Stop(now reader.Now) {
	c.now, c.stopping, c.pingAt = now, true, reader.Never
	c.stepAll(reader.Stop{})
}

// Settled reports whether the gateway can stop.
func (c *Core) Settled() bool {
	return c.amending == 0 && !slices.ContainsFunc(c.readers[:], func(r *entry) bool { return r != nil && (!r.Settled() || len(r.replies) > 0) })
}

func (c *Core) stepAll(input reader.Input) {
	for did := range c.readers {
		if r := c.readers[did]; r != nil {
			c.step(r, input)
		}
	}
}

// reach returns the reader with an id, and makes an entry for it if there is none.
func (c *Core) reach(did bpan.ID) *entry {
	if c.readers[did] == nil {
		r := &entry{Reader: reader.New(c.config.Reader, did), did: did}
		r.Step(c.now, reader.Link{Up: c.line.Up}, c.dir)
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
