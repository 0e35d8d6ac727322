package gateway

import (
	"slices"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/gateway/door"
)

// deliver gives a device a message, and has its door look at what came of it.
func (c *Core) deliver(r *entry, message device.Message) {
	if !r.gone {
		r.device.Take(c.now.Mono, message)
		c.step(r, door.Tick{})
	}
}

// step gives a door an input, and carries out what comes of it.
func (c *Core) step(r *entry, input door.Input) {
	if r.gone {
		return // it was dropped while this was on its way
	}
	if to := c.dir.Opens(r.did); to != 0 {
		r.Serve(c.stanceOf(to))
	}
	effects := r.Step(c.now, input, c.dir)
	var after sequel
	// A session's event and the record that tells a restart of it must not be parted by a kill.
	if slices.ContainsFunc(effects, isSessionEvent) {
		c.outputs.Together(func() { c.carryOut(r, effects, &after) })
	} else {
		c.carryOut(r, effects, &after)
	}
	c.follow(r, &after)
}

func (c *Core) resume(now door.Now, r *entry, input door.Input) {
	c.now = now
	c.step(r, input)
}

func isSessionEvent(effect door.Effect) bool {
	emit, ok := effect.(door.Emit)
	return ok && emit.Event.Type == api.EventSession
}

// sequel is the part of a step's effects that leads to more steps, and so has to wait for the others.
type sequel struct {
	admits     []door.Admit
	renumbered door.Renumbered
	gone       bool
	waiting    *answer
}

func (s *sequel) answer() *answer {
	if s.waiting == nil {
		s.waiting = &answer{}
	}
	return s.waiting
}

func (c *Core) carryOut(r *entry, effects []door.Effect, after *sequel) {
	emitted := false
	for _, effect := range effects {
		switch e := effect.(type) {
		case door.Sighted:
			if c.config.Heard != nil {
				c.config.Heard(r.did, e.Tag)
			}
		case door.Emit:
			emitted = true
			c.outputs.Emit(e.Event, e.Old)
		case door.Save:
			c.save(r, &e.Record)
		case door.Remember:
			c.outputs.Remember(r.did, e.Scene, emitted)
		case door.Amend:
			c.amend(r, e.Amendment, after.answer())
		case door.Reply:
			after.answer().replies = append(after.answer().replies, e)
		case door.Admit:
			after.admits = append(after.admits, e)
		case door.Renumbered:
			after.renumbered = e
		case door.Gone:
			after.gone = true
		}
	}
}

func (c *Core) follow(r *entry, after *sequel) {
	for _, pass := range after.admits {
		if target := c.readers[pass.DID]; target != nil {
			c.step(target, pass)
		}
	}
	c.show(r)
	unused := r.did != 0 && !r.Known() && r.Idle() && r.Settled() // it only stood for commands to an id that was free
	switch {
	case after.gone, unused:
		c.drop(r, after.answer())
	case after.renumbered.To != 0:
		c.renumber(r, after.renumbered, after.answer())
	}
	for len(r.owed) > 0 {
		body := r.owed[0]
		r.owed = r.owed[1:]
		c.tell(r, body)
	}
	c.spreadStance(r)
	if after.waiting != nil {
		c.answer(r, after.waiting)
	}
}

// stanceOf returns how a door stands. One that is not there opens for no one.
func (c *Core) stanceOf(did int) door.Stance {
	if r := c.readers[did]; r != nil && !r.gone {
		return r.Stance()
	}
	return door.Stance{Lockdown: true}
}

// spreadStance tells the readers that work a door when it goes into or out of a lockdown or a hold.
func (c *Core) spreadStance(r *entry) {
	if r.stance == r.Stance() || r.did == 0 {
		return
	}
	r.stance = r.Stance()
	for other := range c.entries {
		if c.dir.Opens(other.did) == r.did {
			c.step(other, door.Tick{})
		}
	}
}
