package ops

import (
	"context"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
)

// listFormer is people/list for those who have left. It reads the audit, and so needs its role.
func listFormer(c *Call, search api.Search) (none api.List[api.Person], _ error) {
	if err := c.Caller.Need(Admin, "the filter left"); err != nil {
		return none, err
	}
	if search.Group+search.Status != "" {
		return none, apierr.Field("left", "those who have left have no group or status to filter by")
	}
	soon, cancel := context.WithTimeout(c.Context, flushWait)
	defer cancel()
	c.gateway.Journal.Flush(soon)
	former, err := c.store.FormerPeople(c.Context)
	if err != nil {
		return none, apierr.With(api.CodeStorage, "%v", err)
	}
	traces := make([]directory.Trace, len(former))
	for i, f := range former {
		traces[i] = directory.Trace{Key: f.Key, Names: []string{f.LatestName, f.EarliestName}, Tag: f.Tag, Entry: f.Entry}
	}
	return c.Directory().Former(search, traces)
}
