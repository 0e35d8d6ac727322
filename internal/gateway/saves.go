package gateway

import (
	"cmp"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway/reader"
)

// Amendment is a change at a reader, on its way into the directory.
type Amendment struct {
	directory.Amendment
	// with, if set, saves the readers' records that belong in the same transaction.
	with func(reader.Now)
	// Done must run where the core does, after SetDirectory.
	Done func(reader.Now, error)
}

// Start makes the amendment, and calls stored once.
func (a Amendment) Start(service *directory.Service, onLoop OnLoop, stored func(error)) {
	_, err := service.Start(a.Caller(), directory.Options{}, func(e *directory.Edit) error {
		if a.with != nil {
			e.With(func() error { return onLoop(a.with) })
		}
		return e.Amend(a.Amendment)
	}, stored)
	if err != nil {
		stored(err)
	}
}

// answer is replies that wait for the directory to store what they confirm.
type answer struct {
	replies  []reader.Reply
	amending int
	err      error
}

// amend passes a change on. The replies of the step that made it wait for it.
func (c *Core) amend(r *entry, a directory.Amendment, waiting *answer) {
	next := Amendment{Amendment: a}
	if a.Kind == directory.Renumbered {
		next.with = func(reader.Now) { c.releaseSaves(r) }
	}
	waiting.amending++
	c.amending++
	next.Done = func(now reader.Now, err error) {
		c.amending--
		waiting.amending--
		waiting.err = cmp.Or(waiting.err, err)
		if a.Kind == directory.Renumbered {
			c.releaseSaves(r) // in case the directory never got so far
		}
		if a.Kind != directory.Forgotten {
			c.resume(now, r, reader.Amended{})
		}
		c.answer(r, waiting)
	}
	c.outputs.Amend(next)
}

func (c *Core) answer(r *entry, waiting *answer) {
	if waiting.amending == 0 {
		for _, reply := range waiting.replies {
			reply.Err = cmp.Or(reply.Err, waiting.err)
			r.replies = append(r.replies, reply)
		}
		waiting.replies = nil
	}
	c.sendReplies(r)
}

// heldSave is a save that waits for the directory's half of a renumbering.
type heldSave struct {
	did    bpan.ID
	record *reader.Record
}

// save stores a reader's record under an id, or deletes it if that is nil.
func (c *Core) save(r *entry, did bpan.ID, record *reader.Record) {
	r.saving++
	if r.moving {
		r.held = append(r.held, heldSave{did, record})
		return
	}
	c.outputs.Save(did, record, func(now reader.Now, err error) {
		if r.saving--; r.saving == 0 {
			r.saveErr = err
			c.resume(now, r, reader.Stored{})
			c.sendReplies(r)
		}
	})
}

func (c *Core) releaseSaves(r *entry) {
	held := r.held
	r.moving, r.held = false, nil
	r.saving -= len(held)
	for _, s := range held {
		if other := c.readers[s.did]; s.record != nil || other == nil || !other.Known() { // else a new reader has that id
			c.save(r, s.did, s.record)
		}
	}
}

func (c *Core) sendReplies(r *entry) {
	if r.saving > 0 {
		return
	}
	replies := r.replies
	r.replies = nil
	for _, reply := range replies {
		if reply.Durable && reply.Err == nil {
			reply.Err = apierr.NotSaved(r.saveErr)
		}
		reply.Caller(reply.Result, reply.Err)
	}
}
