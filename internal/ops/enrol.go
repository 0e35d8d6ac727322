package ops

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
)

const (
	defaultEnrolSeconds = 30
	maxEnrolSeconds     = 300
)

// enrol adds the next unknown tag that is swiped at a reader.
func enrol(c *Call, request api.Enrolment) (tag api.Tag, err error) {
	add := func(number api.TagNumber) func(*directory.Edit) error {
		return func(e *directory.Edit) (err error) {
			change := request.TagChange
			change.TagNumber = number
			tag, err = e.AddTag(change)
			return err
		}
	}
	seconds := cmp.Or(request.Seconds, defaultEnrolSeconds)
	switch {
	case request.TagNumber != api.TagNumber{}:
		return tag, apierr.Invalid("tags/enroll gets the tag's number from the swipe: to give it yourself, use tags/add")
	case seconds < 1 || seconds > maxEnrolSeconds:
		return tag, apierr.Invalid("seconds: give 1 to %d", maxEnrolSeconds)
	case !slices.Contains(c.gateway.Board.Bridge().Readers, request.DID):
		return tag, apierr.NotFound("no reader is known under the id %d: give the one to swipe at as \"did\"", request.DID)
	}
	if _, taken := c.enrolling.LoadOrStore(request.DID, true); taken {
		return tag, apierr.With(api.CodeBusy, "another enrolment is waiting for a tag at reader %d", request.DID)
	}
	defer c.enrolling.Delete(request.DID)
	ctx, cancel := context.WithTimeout(c.Context, time.Duration(seconds)*time.Second)
	defer cancel()
	events := c.gateway.Board.Events(ctx)
	// A mistake in the request is reported now, not after the walk to the door.
	rehearsal := directory.Options{EditOptions: c.Options}
	rehearsal.DryRun = true
	if err := c.edit(rehearsal, add(api.TagNumber{UID: "FFFFFFFFFF"})); err != nil && apierr.Code(err) != api.CodeExists {
		return tag, err
	}
	if c.Options.DryRun {
		tag.TagNumber = api.TagNumber{}
		return tag, nil
	}
	known := ""
	for event := range events {
		switch {
		case event.Type != api.EventSwipe || event.DID == nil || *event.DID != request.DID:
		case event.Person != "":
			known = "; the tag that was swiped belongs to " + event.PersonName + " already"
		default:
			err = c.Edit(add(event.TagNumber))
			return tag, err
		}
	}
	return tag, apierr.With(api.CodeTimeout, "no unknown tag was swiped at reader %d within %d s%s", request.DID, seconds, known)
}
