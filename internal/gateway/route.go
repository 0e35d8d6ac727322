package gateway

import (
	"slices"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/gateway/reader"
)

// Handle takes an event from the bus.
func (c *Core) Handle(now reader.Now, event bpan.Event) {
	c.now = now
	switch ev := event.(type) {
	case bpan.Done:
		if to, ok := c.tickets[ev.Ticket]; ok {
			delete(c.tickets, ev.Ticket)
			c.step(to.reader, reader.Outcome{Slot: to.slot, Done: ev})
		}
	case bpan.LinkChanged:
		c.takeLink(ev)
	case bpan.RoundOver:
		c.endRound(ev)
	case bpan.Found:
		c.takeIdentity(ev, ev.Identity)
	case bpan.Booted:
		c.takeIdentity(ev, ev.Identity)
	default:
		c.takePacket(event)
	}
}

func (c *Core) takeLink(link bpan.LinkChanged) {
	was := c.line
	c.line = link
	c.outputs.ShowLine(link)
	if link.Up != was.Up {
		if c.pingAt = reader.Never; link.Up && !c.stopping {
			c.pingAt = c.now.Mono + c.config.PingInterval // the bus has pinged by itself
		}
		c.stepAll(reader.Link{Up: link.Up})
	}
	c.showProblems()
}

func (c *Core) endRound(over bpan.RoundOver) {
	c.searched = c.line.Up
	c.stepAll(reader.Packet{Event: over})
	c.showProblems()
	for _, respond := range c.scans {
		respond(nil, c.needLink())
	}
	c.scans = nil
}

// takeIdentity lets a reader that is known, or reports a swipe, be one: noise may have hit the name of its type.
func (c *Core) takeIdentity(event bpan.Event, identity bpan.Identity) {
	did := event.Source().Reader
	if identity.IsReader() {
		delete(c.foreign, did)
		c.takePacket(event)
		return
	}
	if c.foreign[did] == "" && (c.readers[did] == nil || !c.readers[did].Known()) {
		c.foreign[did] = identity.Type
		c.config.Log.Info().Int("did", int(did)).Str("type", identity.Type).Msg("found a device that is no reader, and leaving it alone")
	}
}

func (c *Core) takePacket(event bpan.Event) {
	from := event.Source()
	packet := reader.Packet{Event: event, Age: max(0, c.now.Mono-from.At.Sub(c.config.Epoch))}
	if _, swiped := event.(bpan.Swiped); swiped {
		delete(c.foreign, from.Reader)
	}
	if from.Reader != 0 {
		if c.foreign[from.Reader] == "" {
			c.step(c.reach(from.Reader), packet)
		}
		return
	}
	packet.Unsure = true
	known := c.known()
	if len(known) == 1 {
		c.step(known[0], packet)
		return
	}
	c.readers[0].Abstain(slices.ContainsFunc(known, (*entry).Decides))
	c.step(c.readers[0], packet)
}
