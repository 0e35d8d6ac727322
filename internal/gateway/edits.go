package gateway

import (
	"context"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway/door"
)

// maxAmendments is how many changes from the readers may wait behind an import. A reader's leaving its id always has room.
const maxAmendments = 4096

var errTooManyAmendments = apierr.With(api.CodeBusy, "too many changes at the readers are waiting, so the directory has not followed this one")

// Directory returns the snapshot that is in force.
func (g *Gateway) Directory() *directory.Snapshot { return g.service.Current() }

// Apply edits the directory, away from the loop, so that no swipe waits for it. When it returns,
// the readers' states show the change.
func (g *Gateway) Apply(ctx context.Context, caller directory.Caller, options directory.Options, change func(*directory.Edit) error) (directory.Outcome, error) {
	outcome, err := g.service.Apply(ctx, caller, options, change)
	if !options.DryRun {
		g.Heartbeat()
	}
	return outcome, err
}

// followDirectory gives the readers the snapshot that is in force. Each turn of the loop begins with
// it, so nothing is judged by an older one.
func (g *Gateway) followDirectory(now door.Now) {
	if current := g.Directory(); current != g.core.dir {
		g.core.SetDirectory(now, current)
		g.ReportDirectory()
	}
}

// runAmendments makes the readers' changes in their order. It finishes them when the loop stops.
func (g *Gateway) runAmendments() {
	for a := range g.amendments {
		a.Start(g.service, func(err error) {
			if err != nil {
				g.core.config.Log.Warn().Err(err).Int("did", a.DID).Msg("a change at the reader could not be stored")
			}
			g.finish(func(now door.Now) { a.Done(now, err) })
		})
	}
}
