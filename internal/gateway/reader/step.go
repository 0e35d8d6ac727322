package reader

import (
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/directory"
)

// Now is the time, on two clocks. Timers use only Mono, so a wall clock that jumps can't upset them.
type Now struct {
	Wall time.Time // in the site's zone
	Mono time.Duration
	// Floor is a time that is known to have passed. A clock before it is wrong.
	Floor time.Time
	// Trusted says that something keeps the clock right.
	Trusted bool
	// Booted is when the machine started, by the wall clock.
	Booted time.Time
}

// clockSlack allows for the small step back that a time server can cause.
const clockSlack = time.Minute

// Moment returns the time to judge by.
func (n Now) Moment() directory.Moment {
	if n.Wall.Before(n.Floor.Add(-clockSlack)) {
		return directory.Moment{Time: n.Floor.In(n.Wall.Location()), Wrong: true}
	}
	return directory.Moment{Time: n.Wall}
}

// Reliable reports whether the clock is good enough to unlock a door by, or to delete history.
func (n Now) Reliable() bool { return n.Trusted && !n.Moment().Wrong }

// clock is the time of one step, and collects when the next is needed.
type clock struct {
	Now
	wake time.Duration
}

// due reports whether a time has come, and else asks for a Tick at that time.
func (c *clock) due(at time.Duration) bool {
	if c.Mono < at {
		c.wake = min(c.wake, at)
	}
	return c.Mono >= at
}

// Never is the wake time of a reader that has nothing to wait for.
const Never = time.Duration(1<<63 - 1)

// Input is something that a reader reacts to: one of the types below.
type Input interface{ input() }

// Caller takes the outcome of a call, and must not wait. The reader only hands it back, in a Reply.
type Caller func(result any, err error)

type (
	// Packet is an event from the bus.
	Packet struct {
		Event bpan.Event
		Age   time.Duration // since it was read
		// Unsure says that it had no prefix, and may be another reader's.
		Unsure bool
	}
	// Outcome ends a Send.
	Outcome struct {
		Slot Slot
		Done bpan.Done
	}
	// Request is a user's command.
	Request struct {
		Caller  Caller
		Command Command
		Age     time.Duration // since it may have been sent
	}
	// Configure is a change of settings that Preview has taken.
	Configure struct{ Change api.ReaderChange }
	// Forget asks the reader to leave its pins safe, and go.
	Forget struct {
		Caller Caller
		Force  bool // even if a pin may still be active
		// Unreachable says that the reader has left this id, so there is nothing to wait for.
		Unreachable bool
	}
	// Replaced says that another device has taken this reader's id.
	Replaced struct {
		releases    [bpan.Pins + 1]*release
		wereOutputs [bpan.Pins + 1]bool
	}
	// Place names the reader's serial line, for its record. It has the gateway's other lines too, with
	// line breaks between, so that a later run can tell a renamed line from an added one.
	Place struct {
		Port       string `json:"port,omitempty"`
		OtherPorts string `json:"other_ports,omitempty"`
	}
	// Link is the state of the serial port.
	Link struct{ Up bool }
	// Move gives the reader the id that it has confirmed.
	Move struct{ Renumbered }
	// Stop asks the reader to leave its pins safe, since the gateway is stopping.
	Stop struct{}
	// Stored says that every Save so far has reached the disk, or failed to.
	Stored struct{}
	// Amended says that the directory now reflects the oldest Amend.
	Amended struct{}
	// Tick is the passing of time, or a new directory.
	Tick struct{}
)

func (Packet) input()    {}
func (Outcome) input()   {}
func (Request) input()   {}
func (Configure) input() {}
func (Forget) input()    {}
func (Replaced) input()  {}
func (Place) input()     {}
func (Link) input()      {}
func (Move) input()      {}
func (Stop) input()      {}
func (Stored) input()    {}
func (Amended) input()   {}
func (Tick) input()      {}

// Slot names one of a reader's lines of work. Each has at most one command on the bus.
type Slot int

// Slots 1 to 4 belong to the pins.
const (
	slotUser Slot = bpan.Pins + 1 + iota
	slotCheck
	slotSetup
	slotList
	// Slots is more than any Slot.
	Slots
)

// Effect is something that a reader wants done: one of the types below.
type Effect interface{ effect() }

type (
	// Send puts a command on the bus. It must be answered with an Outcome.
	Send struct {
		Slot     Slot
		Command  bpan.Command
		Priority bpan.Priority
		Expires  time.Duration // on the Mono clock; 0 for never
	}
	// Cancel withdraws a Send, which still gets its Outcome.
	Cancel struct{ Slot Slot }
	// Emit publishes an event.
	Emit struct{ Event api.Event }
	// Save stores the reader's record. It must be answered with Stored.
	Save struct{ Record Record }
	// Amend changes the directory. It must be answered with Amended.
	Amend struct{ Amendment directory.Amendment }
	// Reply answers a caller.
	Reply struct {
		Caller Caller
		Result any
		Err    error
		// Durable says that it is no success if the last Save has failed.
		Durable bool
	}
	// Renumbered says that the reader has taken another id.
	Renumbered struct {
		To bpan.ID
		By string
	}
	// Gone says that the reader is to be dropped.
	Gone struct{}
)

func (Send) effect()       {}
func (Cancel) effect()     {}
func (Emit) effect()       {}
func (Save) effect()       {}
func (Amend) effect()      {}
func (Reply) effect()      {}
func (Renumbered) effect() {}
func (Gone) effect()       {}
