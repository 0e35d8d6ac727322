package gateway

import (
	"encoding/json"
	"strconv"

	"github.com/redbee-rfid/redbee/internal/device/redbee"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway/door"
	"github.com/redbee-rfid/redbee/internal/storage"
)

// A reader's settings and people are the directory's, so a reader leaves its id only when the directory
// has followed. Its record changes in that same transaction.

// departure is a reader's leaving its id: for another, or for good.
type departure struct {
	amendment uint64 // 0 for none
	to        int
}

// drop follows a door's letting go of its reader.
func (c *Core) drop(r *entry, waiting *answer) {
	c.close(r)
	switch {
	case r.retiring:
	case r.shown == nil:
		c.readers[r.did] = nil
	default:
		c.depart(r, directory.Amendment{Kind: directory.Forgotten, By: r.forgottenBy}, waiting)
	}
}

// renumber follows "did N". A reader that takes the id of a known one is its replacement, and gets
// that one's settings. Else it takes its own along.
func (c *Core) renumber(r *entry, move door.Renumbered, waiting *answer) {
	delete(r.line.foreign, move.To)
	target := c.readers[move.To]
	if target != nil && !target.Known() {
		c.dismiss(target) // it only stood for commands to an id that was free
	} else if target != nil {
		c.succeed(target, r)
		r.forgottenBy = move.By
		c.dismiss(r)
		return
	}
	c.moving[move.To] = r
	c.depart(r, directory.Amendment{Kind: directory.Renumbered, To: move.To, By: move.By}, waiting)
}

// succeed has one RedBee's door carry on with another's reader.
func (c *Core) succeed(target, old *entry) {
	if target.added() || target.gone {
		return // it is a stranger on its line from now on
	}
	if target.line != old.line {
		c.place(target, old.line)
	}
	c.step(target, old.Successor())
	c.tell(target, redbee.Replaced{WereOutputs: old.device.State().WereOutputs})
}

func (c *Core) depart(r *entry, a directory.Amendment, waiting *answer) {
	a.DID = r.did
	a.Along = func() []directory.Record {
		records := []directory.Record{{Table: string(storage.Readers), Key: strconv.Itoa(a.DID)}}
		if last := r.record.Load(); last != nil && a.To != 0 {
			moved := *last
			moved.DID = a.To
			value, _ := json.Marshal(moved) // plain structs always encode
			records = append(records, directory.Record{Table: string(storage.Readers), Key: strconv.Itoa(a.To), Value: value})
		}
		return records
	}
	r.departure = departure{amendment: c.amend(r, a, waiting), to: a.To}
}

// followDepartures frees the ids that the directory has let go of.
func (c *Core) followDepartures() {
	for _, r := range c.readers {
		if r == nil || r.departure.amendment == 0 || r.departure.amendment > c.dir.Amended() {
			continue
		}
		to := r.departure.to
		if to != 0 {
			c.outputs.Moved(r.did, to)
		}
		c.readers[r.did], r.shown, r.departure = nil, nil, departure{}
		c.save(r, nil) // in case the door has saved once more meanwhile
		c.outputs.Remember(r.did, door.Scene{}, false)
		c.outputs.Show(r.did, nil)
		if to != 0 {
			delete(c.moving, to)
			r.did, c.readers[to] = to, r
			r.Renumber(to)
		}
		c.showProblems()
	}
}
