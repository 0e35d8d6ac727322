package gateway

import (
	"errors"
	"fmt"
	"slices"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway/reader"
)

// step gives a reader an input, and carries out what comes of it.
func (c *Core) step(r *entry, input reader.Input) {
	if c.readers[r.did] != r {
		return // it was dropped while this was on its way
	}
	var next []reader.Input
	var renumbered reader.Renumbered
	var waiting answer
	gone := false
	for _, effect := range r.Step(c.now, input, c.dir) {
		switch e := effect.(type) {
		case reader.Emit:
			c.outputs.Emit(e.Event)
		case reader.Send:
			if err := c.send(r, e); err != nil {
				if errors.Is(err, bpan.ErrOffline) { // the event that says so is still on its way
					next = append(next, reader.Link{Up: false})
				}
				next = append(next, reader.Outcome{Slot: e.Slot, Done: bpan.Done{Err: err}})
			}
		case reader.Cancel:
			c.bus.Cancel(r.tickets[e.Slot])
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
	ticket, err := c.bus.Submit(r.did, send.Command, options)
	if r.tickets[send.Slot] = ticket; err == nil {
		c.tickets[ticket] = sent{reader: r, slot: send.Slot}
	}
	return err
}

func (c *Core) drop(r *entry, waiting *answer) {
	for _, ticket := range r.tickets {
		if _, out := c.tickets[ticket]; out {
			delete(c.tickets, ticket)
			c.bus.Cancel(ticket)
		}
	}
	if r.shown != nil {
		c.amend(r, directory.Amendment{Kind: directory.Forgotten, DID: r.did, By: r.forgottenBy}, waiting)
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
	delete(c.foreign, to)
	dismiss := reader.Forget{Caller: func(any, error) {}, Unreachable: true}
	if target := c.readers[to]; target != nil && target.Known() {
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
	if r.shown != nil && view == *r.shown {
		return
	}
	was := r.shown
	r.shown = new(view)
	c.outputs.Show(r.did, view.State())
	if was == nil || !slices.Equal(was.Problems(), view.Problems()) {
		c.showProblems()
	}
}

func (c *Core) showProblems() {
	var problems []string
	known := c.known()
	if c.line.Unreadable {
		problems = append(problems, unreadableProblem(c.line))
	} else if c.line.Up && c.searched && len(known) == 0 {
		problems = append(problems, fmt.Sprintf("No reader has answered at %d baud. Check its power and the radio, or run \"redbee doctor\".", c.line.Baud))
	}
	if c.line.Up && c.line.Baud != c.config.Baud {
		problems = append(problems, fmt.Sprintf("The line now runs at %d baud: set REDBEE_SERIAL_BAUD to that before the next start.", c.line.Baud))
	}
	for _, r := range known {
		if r.shown != nil {
			problems = append(problems, r.shown.Problems()...)
		}
	}
	c.outputs.ShowProblems(problems)
}
