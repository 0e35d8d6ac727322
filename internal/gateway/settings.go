package gateway

import (
	"context"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway/door"
)

// Configure changes a reader's settings, and returns its state: for a dry run, as it would be at first.
func (g *Gateway) Configure(ctx context.Context, caller directory.Caller, options directory.Options, change api.ReaderChange) (*api.ReaderState, directory.Outcome, error) {
	var view door.View
	outcome, err := g.Apply(ctx, caller, options, func(e *directory.Edit) (err error) {
		// Within the edit, no reader can leave its id.
		if view, err = ask(ctx, g, func(door.Now) (door.View, error) { return g.core.View(change.DID) }); err != nil {
			return err
		}
		next, err := e.Configure(change, view.Can())
		view = view.With(next)
		return err
	})
	state := g.Board.Reader(change.DID)
	if err != nil || state == nil {
		return nil, outcome, err
	}
	if options.DryRun {
		port := state.Port
		state = view.State()
		state.Port = port
	}
	return state, outcome, nil
}
