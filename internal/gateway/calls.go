package gateway

import (
	"errors"
	"fmt"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/device/redbee"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway/door"
)

// ParseCommand reads a command as a user gives it: the gateway's own, or a RedBee's.
func ParseCommand(given api.Command) (door.Command, error) {
	return door.Parse(given, func(text string) (door.Command, error) {
		own, err := bpan.ParseCommand(text)
		if errors.Is(err, bpan.ErrUnknownCommand) {
			err = fmt.Errorf("%w; the gateway's are %s", err, door.Ops)
		}
		return door.Command{Op: string(own.Op), Text: own.String(), Own: new(redbee.Describe(own))}, err
	})
}

// RedBeeCommand returns a command as a RedBee takes it, unless it is the gateway's own.
func RedBeeCommand(command door.Command) (own bpan.Command, ok bool) {
	if command.Own != nil {
		own, ok = command.Own.Own.(bpan.Command)
	}
	return own, ok
}

// Command runs a user's command. With one line, an id that no reader is known under is tried all the same.
func (c *Core) Command(now door.Now, did int, command door.Command, respond Respond) {
	c.now = now
	var l *line
	r := c.readers[did]
	if moving := c.moving[did]; moving != nil {
		r = moving
	}
	switch {
	case r == nil && len(c.lines) == 1:
		l = c.lines[0]
	case r == nil || r.gone:
		respond(nil, NoReader(did))
		return
	default:
		l = r.line
	}
	if err := c.guard(l, did, command); err != nil {
		respond(nil, err)
		return
	}
	if r == nil {
		r = c.reach(l, did)
	}
	c.step(r, door.Request{Caller: respond, Command: command, Age: c.age(now.Mono)})
}

// guard refuses what would cut a RedBee off, unless it is forced.
func (c *Core) guard(l *line, did int, command door.Command) error {
	if l == nil {
		return nil // nothing can be sent to it on a line
	}
	if kind := l.foreign[did]; kind != "" {
		return apierr.Invalid("device %d is a %s, not a reader, so the gateway leaves it alone", did, kind)
	}
	own, _ := RedBeeCommand(command)
	if own.Op == bpan.OpID && own.Value != did && !c.canBeTaken(own.Value) {
		return apierr.With(api.CodeExists, "the id %d is not one that a RedBee can take over: choose a free one", own.Value)
	}
	harm := redbee.Harm(own, did, l.link.Mode, func(id int) bool { return c.taken(l, id) })
	if harm == "" || command.Force {
		return nil
	}
	return apierr.Advise(apierr.With(api.CodeNeedsForce, `on %v, %s %s`, apierr.Reader(did), command, harm),
		`if you mean that, send {"cmd":%q,"force":true}`, command)
}

// canBeTaken reports whether an id is free, or that of a RedBee which is staying there.
func (c *Core) canBeTaken(did int) bool {
	r := c.readers[did]
	return c.moving[did] == nil && (r == nil || (!r.added() && !r.gone && r.departure.amendment == 0))
}

// Forget drops a reader, once its pins are safe. An added one is emptied too, while a RedBee goes on by itself.
func (c *Core) Forget(now door.Now, by string, did int, force bool, respond Respond) {
	r, err := c.idleReader(did)
	if err != nil {
		respond(nil, err)
		return
	}
	r.forgottenBy = by
	c.resume(now, r, door.Forget{Caller: respond, Force: force, Empty: r.added()})
}

// retire makes a reader safe and empty, so that another device can take its place. Call endRetirement afterwards.
func (c *Core) retire(now door.Now, did int, force bool, respond Respond) {
	r, err := c.idleReader(did)
	if err != nil {
		respond(nil, err)
		return
	}
	r.retiring = true
	c.resume(now, r, door.Forget{Force: force, Empty: true, Caller: func(_ any, err error) {
		r.retiring = err == nil
		respond(nil, err)
	}})
}

// endRetirement takes up a retired reader again, unless another has taken its place.
func (c *Core) endRetirement(now door.Now, did int) error {
	c.now = now
	r := c.readers[did]
	if r == nil || !r.retiring || !r.gone {
		return nil
	}
	err := c.reopen(r)
	c.step(c.readers[did], door.Tick{})
	return err
}

func (c *Core) knownReader(did int) (*entry, error) {
	if did < 1 || did > directory.MaxReaderID || c.readers[did] == nil || c.readers[did].gone || !c.readers[did].Known() {
		return nil, NoReader(did)
	}
	return c.readers[did], nil
}

// idleReader returns a known reader that is not on its way out of its id.
func (c *Core) idleReader(did int) (*entry, error) {
	r, err := c.knownReader(did)
	if err == nil && (r.retiring || r.departure.amendment != 0) {
		return nil, apierr.With(api.CodeBusy, "%s is being replaced or given another id: try again in a moment", c.dir.DoorName(did))
	}
	return r, err
}

// NoReader returns the error for an id that no reader is known under.
func NoReader(did int) error {
	if did < 1 || did > directory.MaxReaderID {
		return apierr.Field("did", "give a reader's id, 1 to %d", directory.MaxReaderID)
	}
	return apierr.Advise(apierr.At("did", apierr.NotFound("no reader is known under the id %d", did)),
		"scan looks for new ones")
}

// View returns a known reader as it is shown.
func (c *Core) View(did int) (door.View, error) {
	r, err := c.knownReader(did)
	if err != nil {
		return door.View{}, err
	}
	return r.View(), nil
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
