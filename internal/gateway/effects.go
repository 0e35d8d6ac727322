package gateway

import (
	"errors"
	"slices"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway/reader"
)

// step gives a reader an input, and carries out what comes of it.
func (c *Core) step(r *entry, input reader.Input) {
	if r.did != 0 && c.readers[r.did] != r {
		return // it was dropped while this was on its way
	}
	if packet, ok := input.(reader.Packet); ok && c.config.Heard != nil {
		if swipe, ok := packet.Event.(bpan.Swiped); ok {
			c.config.Heard(r.did, swipe.Tag)
		}
	}
	effects := r.Step(c.now, input, c.dir)
	// A session's event and the record that tells a restart of it must not be parted by a kill.
	if slices.ContainsFunc(effects, isSessionEvent) {
		c.outputs.Together(func() { c.carryOut(r, input, effects) })
	} else {
		c.carryOut(r, input, effects)
	}
}

func isSessionEvent(effect reader.Effect) bool {
	emit, ok := effect.(reader.Emit)
	return ok && emit.Event.Type == api.EventSession
}

func (c *Core) carryOut(r *entry, input reader.Input, effects []reader.Effect) {
	var next []reader.Input
	var renumbered reader.Renumbered
	var waiting answer
	gone := false
	for _, effect := range effects {
		switch e := effect.(type) {
		case reader.Emit:
			c.outputs.Emit(e.Event, c.isOld(input))
		case reader.Send:
			if err := c.send(r, e); err != nil {
				if errors.Is(err, bpan.ErrOffline) { // the event that says so is still on its way
					next = append(next, reader.Link{Up: false})
				}
				next = append(next, reader.Outcome{Slot: e.Slot, Done: bpan.Done{Err: err}})
			}
		case reader.Cancel:
			r.line.Bus.Cancel(r.tickets[e.Slot])
		case reader.Save:
			c.save(r, r.did, &e.Record)
		case reader.Amend:
			c.amend(r, e.Amendment, &waiting)
		case reader.Reply:
			waiting.replies = append(waiting.replies, e)
		case reader.Renumbered:
			renumbered = e
		case reader.Gone:
			gone = true
		}
	}
	if gone || (r.did != 0 && !r.Known() && r.Idle() && r.Settled()) {
		c.drop(r, &waiting)
	}
	c.show(r)
	if renumbered.To != 0 {
		c.renumber(r, renumbered)
	}
	for _, input := range next {
		c.step(r, input)
	}
	c.answer(r, &waiting)
}

func (c *Core) resume(now reader.Now, r *entry, input reader.Input) {
	c.now = now
	c.step(r, input)
}

func (c *Core) send(r *entry, send reader.Send) error {
	options := bpan.Options{Priority: send.Priority}
	if send.Expires != 0 {
		options.Expires = c.config.Epoch.Add(send.Expires)
	}
	ticket, err := r.line.submit(r.did, send.Command, options, func(done bpan.Done) {
		c.step(r, reader.Outcome{Slot: send.Slot, Done: done})
	})
	r.tickets[send.Slot] = ticket
	return err
}

// withdraw cancels a reader's commands so that they get no outcome, and returns their slots.
func (c *Core) withdraw(r *entry) (slots []reader.Slot) {
	for slot, ticket := range r.tickets {
		if r.line != nil && r.line.tickets[ticket] != nil {
			delete(r.line.tickets, ticket)
			r.line.Bus.Cancel(ticket)
			slots = append(slots, reader.Slot(slot))
		}
	}
	clear(r.tickets[:])
	return slots
}

func (c *Core) drop(r *entry, waiting *answer) {
	c.withdraw(r)
	if r.shown != nil {
		c.amend(r, directory.Amendment{Kind: directory.Forgotten, DID: int(r.did), By: r.forgottenBy}, waiting)
	}
	c.vacate(r)
}

// vacate clears all that is kept under a reader's id.
func (c *Core) vacate(r *entry) {
	c.readers[r.did] = nil
	if r.shown != nil {
		r.shown = nil
		c.save(r, r.did, nil)
		c.outputs.Show(r.did, nil)
		c.showProblems()
	}
}

// renumber follows "did N". A reader that takes the id of a known one is its replacement, and gets
// that one's settings. Else it takes its own along.
func (c *Core) renumber(r *entry, move reader.Renumbered) {
	to := move.To
	delete(r.line.foreign, to)
	dismiss := reader.Forget{Caller: func(any, error) {}, Unreachable: true}
	if target := c.readers[to]; target != nil && target.Known() {
		if target.line != r.line {
			c.place(target, r.line)
		}
		c.step(target, r.Successor())
		r.forgottenBy = move.By
		c.step(r, dismiss)
		return
	} else if target != nil {
		c.step(target, dismiss) // it only stood for commands to an id that was free
	}
	r.moving = true
	c.vacate(r)
	r.did, c.readers[to] = to, r
	c.step(r, reader.Move{Renumbered: move})
}

func (c *Core) show(r *entry) {
	if r.did == 0 || !r.Known() || c.readers[r.did] != r {
		return
	}
	view := r.View()
	if r.shown != nil && view == *r.shown && r.shownPort == r.port() {
		return
	}
	was := r.shown
	r.shown, r.shownPort = new(view), r.port()
	c.outputs.Show(r.did, r.state(view))
	if was == nil || !slices.Equal(was.Problems(), view.Problems()) {
		c.showProblems()
	}
}

// port returns the name of the reader's line, if it has one.
func (r *entry) port() string {
	if r.line == nil {
		return ""
	}
	return r.line.Name()
}

func (r *entry) state(view reader.View) *api.ReaderState {
	state := view.State()
	state.Port = r.port()
	return state
}

func (c *Core) showProblems() {
	var problems []api.Problem
	for _, l := range c.lines {
		problems = append(problems, c.lineProblems(l)...)
	}
	for _, r := range c.known() {
		if r.line == nil {
			if _, certain := c.candidates(r.Place()); !certain { // else it is only waiting its turn, at the start
				problems = append(problems, api.Problem{Code: api.ProblemUnplaced, DID: int(r.did), Text: c.unplacedProblem(r)})
			}
		}
		if r.shown != nil {
			problems = append(problems, r.shown.Problems()...)
		}
	}
	c.outputs.ShowProblems(problems)
}
