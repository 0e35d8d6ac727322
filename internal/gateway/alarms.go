package gateway

import (
	"slices"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/gateway/alarms"
	"github.com/redbee-rfid/redbee/internal/storage"
)

// showDoor tells the alarms what holds at a reader. It runs on the loop.
func (g *Gateway) showDoor(did int, state *api.ReaderState) {
	var holds alarms.Door
	if state != nil {
		r := g.core.readers[did]
		holds = alarms.Door{
			Name: state.Name, Line: slices.Index(g.core.lines, r.line), OwnLink: r.added(),
			Silent: r.shown.SilentDoor(), Active: r.shown.ActiveAlarms(),
		}
	}
	g.Alarms.SetDoor(did, holds)
}

// DismissAlarm drops an alarm, and stores that in one transaction with its entry in the audit.
func (g *Gateway) DismissAlarm(by, operation, id string) (alarms.Alarm, error) {
	saved := make(chan error, 1)
	now := api.Time{Time: g.Now().Moment().Time}
	alarm, err := g.Alarms.Dismiss(id, func(alarm alarms.Alarm, removal storage.Put) {
		entry := api.AuditEntry{Time: now, By: by, Operation: operation, DID: alarm.Reader(), Summary: "Dismissed. " + alarm.Sentence()}
		g.disk.save(append(g.Audit.Puts([]api.AuditEntry{entry}), removal), func(err error) { saved <- err })
	})
	if err != nil {
		return alarm, err
	}
	return alarm, apierr.NotSaved(<-saved)
}
