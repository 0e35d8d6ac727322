package redbee

import (
	"errors"
	"time"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/device"
)

// Line is the reader's end of its serial line. Neither method may wait, or call the reader back.
type Line interface {
	// Send puts a command on the bus, unless it expires first; 0 is never. An Outcome ends it.
	Send(slot Slot, command bpan.Command, priority bpan.Priority, expires time.Duration)
	// Cancel withdraws a command, which still gets its Outcome.
	Cancel(slot Slot)
}

// The bodies of the messages that a Reader takes.
type (
	// Packet is an event from the bus.
	Packet struct {
		Event bpan.Event
		// Unsure says that it had no prefix, and may be another reader's.
		Unsure bool
	}
	// Outcome ends a Send.
	Outcome struct {
		Slot Slot
		Done bpan.Done
	}
	// Link is the state of the serial port.
	Link struct{ Up bool }
	// Replaced says that another RedBee has taken this one's id.
	Replaced struct{ WereOutputs device.PinSet }
)

// Slot names one of a reader's lines of work. Each has at most one command on the bus.
type Slot int

// Slots 1 to 4 belong to the pins.
const (
	slotUser Slot = device.Pins + 1 + iota
	slotCheck
	slotSetup
	slotList
	// Slots is more than any Slot.
	Slots
)

// flight is a Send that has had no Outcome yet.
type flight struct {
	command   bpan.Command
	canceled  bool
	activates bool // it makes a pin active
}

func (f flight) out() bool { return f.command.Op != "" }

func (r *Reader) send(slot Slot, command bpan.Command, priority bpan.Priority, expires time.Duration) {
	r.flights[slot] = flight{command: command}
	r.line.Send(slot, command, priority, expires)
}

func (r *Reader) cancel(slots ...Slot) {
	for _, slot := range slots {
		if f := &r.flights[slot]; f.out() && !f.canceled {
			f.canceled = true
			r.line.Cancel(slot)
		}
	}
}

func (r *Reader) takeOutcome(slot Slot, done bpan.Done) {
	sent := r.flights[slot]
	r.flights[slot] = flight{}
	r.countOutcome(done)
	switch slot {
	case slotUser:
		r.finishCommand(sent.command, done)
	case slotCheck:
		r.finishCheck(done)
	case slotSetup:
		r.presence.finishSetup(sent.command, done, r.now, r.checkInterval)
	case slotList:
		r.finishListCommand(sent.command, done)
	default:
		r.finishPinCommand(r.pins[slot], sent, done)
	}
}

func answered(done bpan.Done) bool { return done.Err == nil || errors.Is(done.Err, bpan.ErrRefused) }

// mayHaveRun reports whether a command's effect is unknown.
func mayHaveRun(done bpan.Done) bool { return errors.Is(done.Err, bpan.ErrTimeout) }

// reached reports whether a command can have had an effect. A NACK doesn't rule that out: it may answer
// a resend, or another line, that noise garbled.
func reached(done bpan.Done) bool { return answered(done) || mayHaveRun(done) }
