package gateway

import (
	"errors"
	"time"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/device/redbee"
	"github.com/redbee-rfid/redbee/internal/gateway/door"
)

// radio is a RedBee's place on a serial line.
type radio struct {
	line    *line // nil while a stored reader may be on any of several
	tickets [redbee.Slots]bpan.Ticket
	// owed are messages for the device, about commands that failed at once.
	owed []any
}

// newRedBee returns a device whose commands go to the entry's line.
func (c *Core) newRedBee(r *entry, config redbee.Config) device.Device {
	config.Line, config.CheckInterval = sender{c, r}, c.config.CheckInterval
	return redbee.New(config)
}

// newUnheard returns a RedBee that no run has known.
func (c *Core) newUnheard(l *line, did int) *entry {
	r := &entry{did: did, radio: radio{line: l}}
	r.device = c.newRedBee(r, redbee.Config{})
	r.Door = door.New(c.config.Door, did, r.device)
	return r
}

// reach returns the reader with an id, and makes an entry for it on a line if there is none.
func (c *Core) reach(l *line, did int) *entry {
	if c.readers[did] == nil {
		r := c.newUnheard(l, did)
		r.device.Take(c.now.Mono, device.Message{Body: redbee.Link{Up: l.link.Up}})
		r.Step(c.now, c.placeOn(l), c.dir)
		if c.stopping {
			r.Step(c.now, door.Stop{}, c.dir)
		}
		c.readers[did] = r
	}
	return c.readers[did]
}

// tell gives a RedBee a message that has no time of its own.
func (c *Core) tell(r *entry, body any) { c.deliver(r, device.Message{Body: body, At: c.now.Mono}) }

// sender implements redbee.Line.
type sender struct {
	*Core
	r *entry
}

func (s sender) Send(slot redbee.Slot, command bpan.Command, priority bpan.Priority, expires time.Duration) {
	r, options := s.r, bpan.Options{Priority: priority}
	if expires != 0 {
		options.Expires = s.config.Epoch.Add(expires)
	}
	did := r.did
	if r.departure.to != 0 {
		did = r.departure.to
	}
	ticket, err := r.line.submit(did, command, options, func(done bpan.Done) { s.tell(r, redbee.Outcome{Slot: slot, Done: done}) })
	if r.tickets[slot] = ticket; err == nil {
		return
	}
	if errors.Is(err, bpan.ErrOffline) { // the event that says so is still on its way
		r.owed = append(r.owed, redbee.Link{Up: false})
	}
	r.owed = append(r.owed, redbee.Outcome{Slot: slot, Done: bpan.Done{Err: err}})
}

func (s sender) Cancel(slot redbee.Slot) { s.r.line.Bus.Cancel(s.r.tickets[slot]) }

// withdraw cancels a reader's commands so that they get no outcome, and returns their slots.
func (r *radio) withdraw() (slots []redbee.Slot) {
	for slot, ticket := range r.tickets {
		if r.line != nil && r.line.tickets[ticket] != nil {
			delete(r.line.tickets, ticket)
			r.line.Bus.Cancel(ticket)
			slots = append(slots, redbee.Slot(slot))
		}
	}
	clear(r.tickets[:])
	return slots
}

// cutOff takes a RedBee off its line, and fails what it had sent.
func (c *Core) cutOff(r *entry) {
	if r.line == nil {
		return
	}
	c.tell(r, redbee.Link{Up: false})
	for _, slot := range r.withdraw() {
		c.tell(r, redbee.Outcome{Slot: slot, Done: bpan.Done{Err: bpan.ErrTimeout}})
	}
}
