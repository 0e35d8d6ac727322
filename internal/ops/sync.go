package ops

import (
	"slices"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
)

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
	return cutByReader(request.Page, diffs, func(d api.ListDiff) int { return d.DID })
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

func accept(e *directory.Edit, request api.Acceptance) error { return e.Accept(request.Refuse...) }
