package gateway

import (
	"cmp"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway/reader"
)

// OnLoop makes a call where the core runs, and waits for it to return.
type OnLoop func(func(reader.Now)) error

// Doors returns the settings of the known readers, for the directory's first snapshot.
func (c *Core) Doors() map[int]api.ReaderSettings {
	doors := map[int]api.ReaderSettings{}
	for _, r := range c.known() {
		doors[int(r.did)] = r.View().State().Settings
	}
	return doors
}

// SettingsEdit returns the edit that changes a reader's settings, and leaves the reader's state in
// state. The directory works out the impact first, and the reader takes the change as it is stored.
func (c *Core) SettingsEdit(change api.ReaderChange, onLoop OnLoop, state **api.ReaderState) func(*directory.Edit) error {
	withReader := func(call func(reader.Now, *entry) error) (err error) {
		stopped := onLoop(func(now reader.Now) {
			var r *entry
			if r, err = c.knownReader(change.DID); err == nil {
				err = call(now, r)
			}
		})
		return cmp.Or(stopped, err)
	}
	return func(e *directory.Edit) error {
		err := withReader(func(_ reader.Now, r *entry) error {
			view, err := r.Preview(change, e.Snapshot)
			*state = r.state(view)
			return err
		})
		if err != nil {
			return err
		}
		e.SetDoor(change.DID, (*state).Settings)
		e.With(func() error {
			return withReader(func(now reader.Now, r *entry) error {
				c.resume(now, r, reader.Configure{Change: change})
				*state = r.state(r.View())
				return nil
			})
		})
		return nil
	}
}
