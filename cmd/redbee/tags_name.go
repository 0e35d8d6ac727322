package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/render"
)

func newTagsNameCommand() *cobra.Command {
	query := api.HistoryQuery{Page: api.Page{Limit: 1}, Type: api.EventSwipe}
	cmd := editCommand(&cobra.Command{
		Use:     "name NAME",
		Short:   "Name the tag that was swiped last",
		Long:    "Name the tag that was swiped last, for automations. It is allowed to open nothing.",
		Example: "  redbee tags name 'Jazz playlist'\n  redbee tags name 'Desk lamp' --reader 5",
		Args:    takes(1, 1),
	}, func(r remote, args []string) error {
		name := strings.TrimSpace(args[0])
		if name == "" {
			return usageError{errors.New("give the tag a name")}
		}
		swipe, err := lastSwipe(r, query)
		if err != nil {
			return err
		}
		tag := api.TagChange{TagNumber: swipe.TagNumber}
		tag.Name, tag.Readers = api.Some(name), api.Some([]int{})
		return r.perform("tags/add", tag, "The tag that was swiped at %s on %s is now %q.",
			render.Text(swipe.ReaderName), swipe.Time.Local().Format(time.DateTime), name)
	})
	cmd.Flags().Var(readerFlag(&query.DID), "reader", "swiped at this reader, by id or name")
	return cmd
}

// lastSwipe returns the newest swipe, if its tag has no name.
func lastSwipe(r remote, query api.HistoryQuery) (api.Event, error) {
	var swipes api.List[api.Event]
	if err := r.Call(r.ctx, "history", query, &swipes); err != nil {
		return api.Event{}, err
	}
	if len(swipes.Items) == 0 {
		return api.Event{}, &api.Error{Code: api.CodeNotFound, Message: "no tag has been swiped yet: hold it to the reader first"}
	}
	swipe := swipes.Items[0]
	if swipe.Person != "" {
		return swipe, &api.Error{Code: api.CodeExists, Message: fmt.Sprintf("the last swipe was of %q: swipe the new tag first, "+
			"or rename this one with 'redbee people set %s --name NAME'", cmp.Or(swipe.PersonName, swipe.Person), swipe.Person)}
	}
	return swipe, nil
}
