package gateway

import (
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway/door"
)

// arrivalTime is how long a reader that has just answered gets to come online for good.
const arrivalTime = 5 * time.Second

// addition is one run of Add.
type addition struct {
	*Gateway
	api.ReaderAddition
	address device.Address
	// named says whether something outside the directory names an id.
	named func(did int) bool
	view  door.View // of the reader as it will be
}

// Add adds a reader of another kind once it has answered, and returns its state. A dry run sends it nothing.
func (g *Gateway) Add(ctx context.Context, caller directory.Caller, options directory.Options, request api.ReaderAddition,
	named func(did int) bool,
) (_ *api.ReaderState, outcome directory.Outcome, err error) {
	a := &addition{Gateway: g, ReaderAddition: request, named: named}
	driver, err := a.check()
	if err != nil {
		return nil, outcome, err
	}
	edit := func(e *directory.Edit) error { return a.edit(ctx, e) }
	rehearsal := options
	rehearsal.DryRun = true
	if outcome, err = g.Apply(ctx, caller, rehearsal, edit); err != nil || options.DryRun {
		return a.view.State(), outcome, err
	}
	if !g.adding.TryLock() {
		return nil, directory.Outcome{}, apierr.With(api.CodeBusy, "another reader is being added: try again in a moment")
	}
	defer g.adding.Unlock()
	if a.address, err = driver.Add(ctx, a.address); err != nil {
		return nil, directory.Outcome{}, err
	}
	if a.Replace {
		// Only now is it known which reader this is, and the old one must not be emptied for nothing.
		if _, err = g.Apply(ctx, caller, rehearsal, edit); err == nil {
			err = a.retire()
		}
		if err != nil {
			return nil, directory.Outcome{}, err
		}
	}
	outcome, err = g.Apply(ctx, caller, options, edit)
	if a.Replace {
		a.endRetirement()
	}
	if err != nil {
		return nil, outcome, err
	}
	return a.awaitArrival(ctx), outcome, nil
}

func (a *addition) check() (driver device.Driver, err error) {
	drivers, kind := a.core.config.Drivers, strings.ToLower(strings.TrimSpace(a.Kind))
	switch driver = drivers[kind]; {
	case kind == api.KindRedBee:
		return nil, apierr.Field("kind", "a RedBee is not added: plug it in or give it power, and scan")
	case driver == nil:
		return nil, apierr.Field("kind", "%.20q is not one of %s", a.Kind, strings.Join(slices.Sorted(maps.Keys(drivers)), ", "))
	case a.DID < 0 || a.DID > directory.MaxReaderID:
		return nil, NoReader(a.DID)
	case a.Replace && a.DID == 0:
		return nil, apierr.Field("did", "give the id of the reader to replace")
	}
	a.address, err = driver.Check(device.Address{Kind: kind, Port: a.Port, Unit: a.Address, Key: a.Key, Insecure: a.Insecure})
	return driver, err
}

// edit gives the reader its place in the directory. The first run chooses the id.
func (a *addition) edit(ctx context.Context, e *directory.Edit) error {
	site, err := ask(ctx, a.Gateway, func(door.Now) (site, error) { return a.core.site(a.DID), nil })
	if err != nil {
		return err
	}
	switch {
	case a.DID == 0:
		var free bool
		if a.DID, free = e.FreeID(func(did int) bool { return site.taken[did] || a.named(did) }); !free {
			return apierr.Field("did", "no id from 100 is free: give one")
		}
	case a.Replace && site.unknown != nil:
		return site.unknown
	case !a.Replace && site.taken[a.DID]:
		return apierr.With(api.CodeExists, "the id %d belongs to %s: give another, or replace that reader", a.DID, e.DoorName(a.DID))
	}
	if err := a.checkPlace(e.Snapshot, site.ports); err != nil {
		return err
	}
	if err := e.AddReader(a.DID, a.Name, a.address); err != nil {
		return err
	}
	chosen, _ := e.Settings(a.DID)
	a.view = door.Unheard(a.DID).With(chosen)
	return nil
}

// checkPlace refuses a port that is another's, and a reader that is known already.
func (a *addition) checkPlace(dir *directory.Snapshot, redBeePorts []string) error {
	mine := a.address
	if slices.ContainsFunc(redBeePorts, func(port string) bool { return a.SamePort(port, mine.Port) }) {
		return apierr.Field("port", "%s is the RedBee readers' line: take it out of REDBEE_SERIAL_PORT first", mine.Port)
	}
	for did, other := range dir.Readers() {
		switch {
		case did == a.DID || other.Kind == "":
		// Cheap readers share a serial number, so two at different addresses of a bus may well be two.
		case mine.Identity != "" && other.Kind == mine.Kind && other.Identity == mine.Identity && other.Unit == mine.Unit:
			return apierr.With(api.CodeExists, "that reader has been added already, as %s", dir.DoorName(did))
		case a.SamePort(other.Port, mine.Port) && (other.Kind != mine.Kind || other.Unit == mine.Unit):
			return apierr.With(api.CodeExists, "%s is there already, on %s", dir.DoorName(did), other.Port)
		}
	}
	return nil
}

// retire waits whatever becomes of the caller, since a retired reader has to be reopened.
func (a *addition) retire() error {
	_, err := await[any](context.Background(), a.Gateway, func(now door.Now, respond Respond) { a.core.retire(now, a.DID, a.Force, respond) })
	return err
}

func (a *addition) endRetirement() {
	_, err := ask(context.Background(), a.Gateway, func(now door.Now) (any, error) { return nil, a.core.endRetirement(now, a.DID) })
	if err != nil {
		a.core.config.Log.Warn().Err(err).Int("did", a.DID).Msg("the reader could not be taken up again")
	}
}

// awaitArrival returns the reader's state once its pins can be set, or else as it is.
func (a *addition) awaitArrival(ctx context.Context) *api.ReaderState {
	ctx, cancel := context.WithTimeout(ctx, arrivalTime)
	defer cancel()
	for changes := a.Board.Changes(ctx); ; {
		state := a.Board.Reader(a.DID)
		if state == nil || (state.Online && state.Can != nil) || ctx.Err() != nil {
			return state
		}
		select {
		case <-changes:
		case <-ctx.Done():
		}
	}
}

// site is what an addition has to know of the loop's readers.
type site struct {
	taken   [directory.MaxReaderID + 1]bool
	ports   []string // that RedBees are on
	unknown error    // why the id that was asked about is no reader's
}

func (c *Core) site(did int) (s site) {
	_, s.unknown = c.knownReader(did)
	for id, r := range c.readers {
		if r != nil && r.retiring && id == did {
			s.unknown = nil
		}
		s.taken[id] = c.moving[id] != nil || (r != nil && r.Known())
	}
	for _, l := range c.lines {
		if s.ports = append(s.ports, l.Setting); len(c.knownOn(l)) > 0 {
			s.ports = append(s.ports, l.Name())
		}
	}
	return s
}
