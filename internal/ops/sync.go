package ops

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
)

const noteUnread = "The list of %s is not read yet. Once it is, a tag on it that the backup doesn't know is let in there."

type diffRequest struct {
	DID int `json:"did,omitempty"`
	api.Page
}

func listDiffs(c *Call, request diffRequest) (api.List[api.ListDiff], error) {
	c.Directory()
	diffs, err := c.gateway.Diffs(c.Context)
	if err != nil {
		return api.List[api.ListDiff]{}, err
	}
	diffs = slices.DeleteFunc(diffs, func(d api.ListDiff) bool { return request.DID != 0 && d.DID != request.DID })
	if review, err := reviewRestore(c, None{}); err == nil {
		nameReadmitted(diffs, review.Readmitted)
	}
	return cutByReader(request.Page, diffs, func(d api.ListDiff) int { return d.DID })
}

// nameReadmitted gives the tags that only the replaced database knew the names that they had there.
func nameReadmitted(diffs []api.ListDiff, readmitted []api.ReadmittedTag) {
	names := map[api.TagNumber]string{}
	for _, tag := range readmitted {
		names[tag.TagNumber] = tag.PersonName
	}
	for _, diff := range diffs {
		for i, tag := range diff.Adopt {
			diff.Adopt[i].PersonName = cmp.Or(tag.PersonName, names[tag.TagNumber])
		}
	}
}

func reviewRestore(c *Call, _ None) (review api.RestoreReview, err error) {
	if !c.Directory().Paused() {
		return review, nil
	}
	if review, err = c.store.RestoreReview(); err != nil {
		return review, apierr.With(api.CodeStorage, "%v", err)
	}
	review.Paused = true
	return review, nil
}

func accept(c *Call, request api.Acceptance) (None, error) {
	var diffs []api.ListDiff
	if c.Directory().Paused() {
		var err error
		if diffs, err = c.gateway.Diffs(c.Context); err != nil {
			return None{}, err
		}
	}
	review, _ := reviewRestore(c, None{}) // without it, the readers' tags are adopted with no names
	err := c.Edit(func(e *directory.Edit) error {
		if len(request.Refuse) > 0 && !e.Paused() {
			return apierr.Invalid("no restore is waiting to be accepted, so no tag was refused: one that was found may be let in already, so block it")
		}
		err := e.Accept(request.Refuse...)
		for _, tag := range review.Readmitted {
			err = cmp.Or(err, e.Readmit(tag))
		}
		if err != nil || !c.Options.DryRun {
			return err
		}
		return adopt(e, diffs)
	})
	if err != nil {
		return None{}, err
	}
	for _, diff := range diffs {
		if !diff.Read {
			c.Outcome.Notes = append(c.Outcome.Notes, fmt.Sprintf(noteUnread, c.Directory().DoorName(diff.DID)))
		}
	}
	return None{}, nil
}

// adopt does in a dry run what the readers do after an acceptance, so that the impact has the tags found on them.
func adopt(e *directory.Edit, diffs []api.ListDiff) error {
	for _, diff := range diffs {
		found := directory.Amendment{Kind: directory.Found, DID: diff.DID}
		for _, tag := range diff.Adopt {
			number, err := directory.ParseNumber(tag.TagNumber)
			if err != nil {
				return fmt.Errorf("read a tag of reader %d: %w", diff.DID, err)
			}
			found.Tags = append(found.Tags, number)
		}
		if err := e.Amend(found); err != nil {
			return err
		}
	}
	return nil
}
