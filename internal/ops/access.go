package ops

import (
	"fmt"
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/gateway"
	"github.com/redbee-rfid/redbee/internal/gateway/door"
)

// listAccess says in its message where the list is not the whole truth.
func listAccess(c *Call, request api.AccessQuery) (list api.List[api.Access], err error) {
	current, readers := c.Directory(), c.gateway.Board.Readers()
	if request.DID != 0 {
		if readers = slices.DeleteFunc(readers, func(r *api.ReaderState) bool { return r.DID != request.DID }); len(readers) == 0 {
			return list, gateway.NoReader(request.DID)
		}
	}
	stored, err := c.gateway.StoredTags()
	if err != nil {
		return list, err
	}
	confirmed := map[int][]credential.Credential{}
	for _, r := range readers {
		confirmed[r.DID] = stored[r.DID].Confirmed
		c.Outcome.Notes = append(c.Outcome.Notes, accessNotes(r, stored[r.DID])...)
	}
	return current.Access(request, c.gateway.Now().Moment().Time, confirmed)
}

func accessNotes(r *api.ReaderState, stored door.StoredTags) (notes []string) {
	note := func(holds bool, text string) {
		if holds {
			notes = append(notes, r.Name+" "+text)
		}
	}
	decided := r.Settings.Access == api.AccessGateway
	alone := r.Settings.Access == api.AccessReader && r.Kind == api.KindRedBee && r.Settings.Opens == nil
	note(alone, "decides by its own list of tags, so the gateway can't say who opens it.")
	note(r.Settings.Access == api.AccessExternal, "is decided by your own flow, so the gateway can't say who opens it.")
	note(decided && !stored.Read, "has yet to confirm which tags it stores, and opens for those by itself.")
	note(decided && stored.Surplus > 0, fmt.Sprintf("may still store %s that the directory doesn't want there, and opens for what it stores.",
		english.Plural(stored.Surplus, "tag", "")))
	note(r.Settings.UnlockSchedule != "", fmt.Sprintf("stands unlocked for everyone on the schedule %s.", r.Settings.UnlockSchedule))
	note(r.Door != nil && r.Door.Held && r.Settings.UnlockSchedule == "", "is held unlocked for everyone.")
	note(r.Door != nil && r.Door.Lockdown, "is in lockdown: the gateway lets no tag in until that ends.")
	return notes
}
