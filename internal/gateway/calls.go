package gateway

import (
	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/gateway/reader"
)

// Command runs a user's command. An id that no reader is known under is tried all the same.
func (c *Core) Command(now reader.Now, did bpan.ID, command reader.Command, respond Respond) {
	c.now = now
	if err := c.guard(did, command); err != nil {
		respond(nil, err)
		return
	}
	c.step(c.reach(did), reader.Request{Caller: respond, Command: command})
}

// guard refuses what would cut a reader off, unless it is forced.
func (c *Core) guard(did bpan.ID, command reader.Command) error {
	if kind := c.foreign[did]; kind != "" {
		return apierr.Invalid("device %d is a %s, not a reader, so the gateway leaves it alone", did, kind)
	}
	harm := command.Harm(did, c.line.Mode, func(id bpan.ID) bool {
		return c.foreign[id] != "" || (c.readers[id] != nil && c.readers[id].Known())
	})
	if harm == "" || command.Force {
		return nil
	}
	return apierr.With(api.CodeNeedsForce, `on reader %d, %s %s: if you mean that, send {"cmd":%q,"force":true}`, did, command, harm, command)
}

// Configure changes a reader's settings. The result is its state.
func (c *Core) Configure(now reader.Now, change api.ReaderChange, respond Respond) {
	c.stepKnown(now, change.DID, reader.Configure{Caller: respond, Change: change}, respond)
}

// Forget drops a reader, once its pins are safe.
func (c *Core) Forget(now reader.Now, did int, force bool, respond Respond) {
	c.stepKnown(now, did, reader.Forget{Caller: respond, Force: force}, respond)
}

func (c *Core) stepKnown(now reader.Now, did int, input reader.Input, respond Respond) {
	if did < 1 || did > bpan.MaxID {
		respond(nil, apierr.Invalid("did: give a reader's id, 1 to %d", bpan.MaxID))
	} else if r := c.readers[did]; r == nil || !r.Known() {
		respond(nil, apierr.NotFound("no reader is known under the id %d: scan looks for new ones", did))
	} else {
		c.resume(now, r, input)
	}
}

// Scan looks for readers, and responds when the round is over.
func (c *Core) Scan(respond Respond) {
	if err := c.needLink(); err != nil {
		respond(nil, err)
		return
	}
	if c.scans = append(c.scans, respond); len(c.scans) == 1 {
		c.bus.Ping()
	}
}

func (c *Core) needLink() error {
	if c.line.Up {
		return nil
	}
	return apierr.With(api.CodeOffline, "the serial link is down")
}

// Diffs compares each list that the gateway keeps with the directory.
func (c *Core) Diffs() (diffs []api.ListDiff) {
	for _, r := range c.known() {
		if diff := r.Diff(); diff != nil {
			diffs = append(diffs, *diff)
		}
	}
	return diffs
}
