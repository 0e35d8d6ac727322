package gateway

import (
	"slices"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/device/redbee"
	"github.com/redbee-rfid/redbee/internal/gateway/door"
)

// Handle takes an event from the bus of a line, which is given by its place among the lines.
func (c *Core) Handle(now door.Now, from int, event bpan.Event) {
	c.now = now
	l := c.lines[from]
	switch ev := event.(type) {
	case bpan.Done:
		if done, ok := l.tickets[ev.Ticket]; ok {
			delete(l.tickets, ev.Ticket)
			done(ev)
		}
	case bpan.LinkChanged:
		c.takeLink(l, ev)
	case bpan.RoundOver:
		c.endRound(l, ev)
	case bpan.Found:
		c.takeIdentity(l, ev, ev.Identity)
	case bpan.Booted:
		c.takeIdentity(l, ev, ev.Identity)
	default:
		c.takePacket(l, event)
	}
}

// takeIdentity lets a reader that is known, or reports a swipe, be one: noise may have hit the name of its type.
func (c *Core) takeIdentity(l *line, event bpan.Event, identity bpan.Identity) {
	did := int(event.Source().Reader)
	if identity.IsReader() {
		delete(l.foreign, did)
		c.takePacket(l, event)
		return
	}
	if r := c.readers[did]; l.foreign[did] == "" && (r == nil || !r.Known() || r.line != l) {
		l.foreign[did] = identity.Type
		c.config.Log.Info().Int("did", did).Str("type", identity.Type).Msg("found a device that is no reader, and leaving it alone")
	}
}

func (c *Core) takePacket(l *line, event bpan.Event) {
	did := int(event.Source().Reader)
	if _, swiped := event.(bpan.Swiped); swiped {
		delete(l.foreign, did)
	}
	r, moving := c.readers[did], c.moving[did]
	switch {
	case did == 0:
		c.takeUnnamed(l, event)
	case l.foreign[did] != "":
	case moving != nil && moving.line == l:
		c.hear(moving, event, false)
	case moving != nil, r != nil && (r.gone || r.departure.amendment != 0): // the id will be settled in a moment
		c.hearUnnamed(l, event, true)
	case r != nil && r.line != l:
		c.takeStranger(l, event)
	default:
		c.hear(c.reach(l, did), event, false)
	}
}

// hear gives a RedBee a packet. An unsure one may be another reader's.
func (c *Core) hear(r *entry, event bpan.Event, unsure bool) {
	c.deliver(r, c.message(redbee.Packet{Event: event, Unsure: unsure}, event.Source().At.Sub(c.config.Epoch)))
}

// hearUnnamed publishes a packet with no reader, and perhaps no verdict.
func (c *Core) hearUnnamed(l *line, event bpan.Event, abstain bool) {
	l.unnamed.Abstain(abstain)
	c.hear(l.unnamed, event, true)
}

// takeUnnamed takes a packet with no prefix. It is a reader's only if no other is on its line.
func (c *Core) takeUnnamed(l *line, event bpan.Event) {
	known := c.knownOn(l)
	if len(known) == 1 && len(l.strangers) == 0 {
		c.hear(known[0], event, true)
		return
	}
	c.hearUnnamed(l, event, len(l.strangers) > 0 || slices.ContainsFunc(known, (*entry).Decides))
}
