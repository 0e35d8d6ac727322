package gateway

import (
	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/gateway/reader"
)

// Command runs a user's command. With one line, an id that no reader is known under is tried all the same.
func (c *Core) Command(now reader.Now, did bpan.ID, command reader.Command, respond Respond) {
	c.now = now
	l := c.lines[0]
	if r := c.readers[did]; r != nil {
		l = r.line
	} else if len(c.lines) > 1 {
		respond(nil, NoReader(int(did)))
		return
	}
	if err := c.guard(l, did, command); err != nil {
		respond(nil, err)
		return
	}
	c.step(c.reach(l, did), reader.Request{Caller: respond, Command: command, Age: c.age(now.Mono)})
}

// guard refuses what would cut a reader off, unless it is forced.
func (c *Core) guard(l *line, did bpan.ID, command reader.Command) error {
	if l == nil {
		return nil // nothing can be sent to it
	}
	if kind := l.foreign[did]; kind != "" {
		return apierr.Invalid("device %d is a %s, not a reader, so the gateway leaves it alone", did, kind)
	}
	harm := command.Harm(did, l.link.Mode, func(id bpan.ID) bool { return c.taken(l, id) })
	if harm == "" || command.Force {
		return nil
	}
	return apierr.With(api.CodeNeedsForce, `on reader %d, %s %s: if you mean that, send {"cmd":%q,"force":true}`, did, command, harm, command)
}

// Forget drops a reader, once its pins are safe.
func (c *Core) Forget(now reader.Now, by string, did int, force bool, respond Respond) {
	r, err := c.knownReader(did)
	if err != nil {
		respond(nil, err)
		return
	}
	r.forgottenBy = by
	c.resume(now, r, reader.Forget{Caller: respond, Force: force})
}

func (c *Core) knownReader(did int) (*entry, error) {
	if did < 1 || did > bpan.MaxID || c.readers[did] == nil || !c.readers[did].Known() {
		return nil, NoReader(did)
	}
	return c.readers[did], nil
}

// NoReader returns the error for an id that no reader is known under.
func NoReader(did int) error {
	if did < 1 || did > bpan.MaxID {
		return apierr.Invalid("did: give a reader's id, 1 to %d", bpan.MaxID)
	}
	return apierr.NotFound("no reader is known under the id %d: scan looks for new ones", did)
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
