package gateway

import (
	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/gateway/door"
)

// CommandAll runs a lockdown, lock or unlock at every door that it is for, and gives each door's
// outcome once all have one.
func (c *Core) CommandAll(now door.Now, command door.Command, respond func([]api.DoorOutcome)) {
	var doors []*entry
	for _, r := range c.known() {
		if r.TakesWithAll(command) {
			doors = append(doors, r)
		}
	}
	outcomes, waiting := make([]api.DoorOutcome, len(doors)), len(doors)
	if waiting == 0 {
		respond(outcomes)
	}
	for i, r := range doors {
		outcomes[i] = api.DoorOutcome{DID: r.did, Name: c.dir.DoorName(r.did)}
		c.Command(now, r.did, command, func(_ any, err error) {
			if outcomes[i].OK = err == nil; err != nil {
				failure := apierr.Response(err, c.dir.DoorName)
				outcomes[i].Error, outcomes[i].Message, outcomes[i].Text = failure.Error, failure.Message, failure.Text
			}
			if waiting--; waiting == 0 {
				respond(outcomes)
			}
		})
	}
}
