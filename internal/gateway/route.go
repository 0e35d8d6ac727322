package gateway

import (
	"slices"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/gateway/reader"
)

// Handle takes an event from the bus of a line, which is given by its place among the lines.
func (c *Core) Handle(now reader.Now, from int, event bpan.Event) {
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
	did := event.Source().Reader
	if identity.IsReader() {
		delete(l.foreign, did)
		c.takePacket(l, event)
		return
	}
	if r := c.readers[did]; l.foreign[did] == "" && (r == nil || !r.Known() || r.line != l) {
		l.foreign[did] = identity.Type
		c.config.Log.Info().Int("did", int(did)).Str("type", identity.Type).Msg("found a device that is no reader, and leaving it alone")
	}
}

func (c *Core) takePacket(l *line, event bpan.Event) {
	from := event.Source()
	packet := reader.Packet{Event: event, Age: c.age(from.At.Sub(c.config.Epoch))}
	if _, swiped := event.(bpan.Swiped); swiped {
		delete(l.foreign, from.Reader)
	}
	switch r := c.readers[from.Reader]; {
	case c.repeatsOld(l, packet):
	case from.Reader == 0:
		c.takeUnnamed(l, packet)
	case l.foreign[from.Reader] != "":
	case r != nil && r.line != l:
		c.takeStranger(l, packet)
	default:
		c.step(c.reach(l, from.Reader), packet)
	}
}

// takeUnnamed takes a packet with no prefix. It is a reader's only if no other is on its line.
func (c *Core) takeUnnamed(l *line, packet reader.Packet) {
	packet.Unsure = true
	known := c.knownOn(l)
	if len(known) == 1 && len(l.strangers) == 0 {
		c.step(known[0], packet)
		return
	}
	l.unnamed.Abstain(len(l.strangers) > 0 || slices.ContainsFunc(known, (*entry).Decides))
	c.step(l.unnamed, packet)
}
