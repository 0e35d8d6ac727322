package gateway

import (
	"cmp"

	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway/door"
)

// Amendment is a change at a reader, on its way into the directory.
type Amendment struct {
	directory.Amendment
	// Done must run where the core does, after SetDirectory.
	Done func(door.Now, error)
}

// Start makes the amendment, and calls stored once.
func (a Amendment) Start(service *directory.Service, stored func(error)) {
	_, err := service.Start(a.Caller(), directory.Options{}, func(e *directory.Edit) error { return e.Amend(a.Amendment) }, stored)
	if err != nil {
		stored(err)
	}
}

// answer is replies that wait for the directory to store what they confirm.
type answer struct {
	replies  []door.Reply
	amending int
	err      error
}

// amend passes a change on, and returns its number. The replies of the step that made it wait for it.
func (c *Core) amend(r *entry, a directory.Amendment, waiting *answer) uint64 {
	waiting.amending++
	c.amending++
	c.amendments++
	a.Number = c.amendments
	if r.departure.to != 0 {
		a.DID = r.departure.to // it comes after the move
	}
	c.outputs.Amend(Amendment{a, func(now door.Now, err error) {
		c.amending--
		waiting.amending--
		waiting.err = cmp.Or(waiting.err, err)
		if a.Along == nil {
			c.resume(now, r, door.Amended{})
		}
		c.answer(r, waiting)
	}})
	return a.Number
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

// saves is how the disk has done with a reader's record.
type saves struct {
	begun, ended int
	err          error // of the one that was begun last, whichever ends last
}

// save stores a reader's record, or deletes it if that is nil.
func (c *Core) save(r *entry, record *door.Record) {
	s := &r.saves
	s.begun++
	this := s.begun
	if record != nil {
		r.record.Store(record)
	}
	c.outputs.Save(r.did, record, func(now door.Now, err error) {
		if s.ended++; this == s.begun {
			s.err = err
		}
		if s.ended == s.begun {
			c.resume(now, r, door.Stored{})
			c.sendReplies(r)
		}
	})
}

func (c *Core) sendReplies(r *entry) {
	if r.saves.ended < r.saves.begun {
		return
	}
	replies := r.replies
	r.replies = nil
	for _, reply := range replies {
		if reply.Durable && reply.Err == nil {
			reply.Err = apierr.NotSaved(r.saves.err)
		}
		reply.Caller(reply.Result, reply.Err)
	}
}
