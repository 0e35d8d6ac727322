package gateway

import (
	"fmt"
	"sync/atomic"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/device/redbee"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway/door"
)

// entry is a reader: its door, its device, and what the core has in hand for them.
type entry struct {
	*door.Door
	did     int
	device  device.Device
	address device.Address // zero for a RedBee
	closed  chan struct{}  // ends an added reader's posts
	radio                  // of a RedBee

	shown     *door.View
	shownPort string
	stance    door.Stance // as its readers were last told

	saves   saves
	record  atomic.Pointer[door.Record] // the last one saved, for an amendment to take along
	replies []door.Reply                // wait until what they confirm is on disk

	// gone says that the door has let go. The entry keeps the id until the directory has followed.
	gone        bool
	departure   departure
	forgottenBy string
	retiring    bool // another device is to take its place
}

func (r *entry) added() bool { return r.address.Kind != "" }

// port returns where the reader is, if that is known.
func (r *entry) port() string {
	if r.line != nil {
		return r.line.Name()
	}
	return r.address.Port
}

func (r *entry) state(view *door.View) *api.ReaderState {
	state := view.State()
	state.Port = r.port()
	return state
}

// restore makes the entry for a reader that has a record or settings.
func (c *Core) restore(record door.Record, scene door.Scene) error {
	did := record.DID
	if did < 1 || did > directory.MaxReaderID {
		return fmt.Errorf("no reader has the id %d", did)
	}
	chosen, _ := c.dir.Settings(did)
	record = record.For(chosen.Address)
	r := &entry{did: did, address: chosen.Address}
	switch driver := c.config.Drivers[r.address.Kind]; {
	case !r.added():
		r.device = c.newRedBee(r, redbee.Config{Found: true, Memory: record.Memory(), Held: record.Held})
	case driver == nil:
		return fmt.Errorf("reader %d is of the unknown kind %q", did, r.address.Kind)
	default:
		r.closed = make(chan struct{})
		r.device = driver.Open(device.Setup{Address: r.address, Memory: record.Memory(), Held: record.Held, Post: c.poster(r)})
	}
	var err error
	if r.Door, err = door.Restore(c.config.Door, record, r.device); err != nil {
		c.close(r)
		return fmt.Errorf("reader %d: %w", did, err)
	}
	r.Recall(scene, c.now)
	r.record.Store(&record)
	c.readers[did] = r
	if c.stopping {
		c.step(r, door.Stop{})
	}
	return nil
}

// poster returns the function by which a device's link reaches the loop.
func (c *Core) poster(r *entry) func(any) {
	return func(body any) {
		c.outputs.Post(r.closed, func(now door.Now, posted time.Duration) {
			c.now = now
			c.deliver(r, c.message(body, posted))
		})
	}
}

// openNew makes an entry for each reader that the directory has, and the core has not.
func (c *Core) openNew() error {
	for did, address := range c.dir.Readers() {
		switch r := c.readers[did]; {
		case r == nil:
			if err := c.restore(door.Record{DID: did}, door.Scene{}); err != nil {
				return err
			}
		case r.retiring && r.gone && r.address != address:
			if err := c.reopen(r); err != nil {
				return err
			}
		}
	}
	return nil
}

// reopen gives a retired reader's id to the device that the directory now has there.
func (c *Core) reopen(r *entry) error {
	if err := c.restore(r.Record(), door.Scene{}); err != nil {
		return err
	}
	c.placeWaiting()
	return nil
}

// closeReplaced lets go at once of any reader whose id another device is about to get, without having been retired.
func (c *Core) closeReplaced(next *directory.Snapshot) {
	for did, address := range next.Readers() {
		if r := c.readers[did]; r != nil && !r.gone && r.address != address && r.departure.amendment == 0 {
			r.retiring = true
			c.dismiss(r)
		}
	}
}

// dismiss has a door let go of a reader that is not there to be waited for.
func (c *Core) dismiss(r *entry) {
	c.cutOff(r)
	c.step(r, door.Forget{Caller: func(any, error) {}, Force: true})
}

// close ends all traffic with a reader's device.
func (c *Core) close(r *entry) {
	r.gone = true
	r.withdraw()
	if r.closed != nil {
		close(r.closed)
	}
	r.device.Close()
}
