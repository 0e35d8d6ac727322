package ops

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway"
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
		return tag, apierr.Advise(apierr.Invalid("tags/enroll gets the tag's number from the swipe"),
			"to give it yourself, use tags/add")
	case seconds < 1 || seconds > maxEnrolSeconds:
		return tag, apierr.Field("seconds", "give 1 to %d", maxEnrolSeconds)
	case !slices.Contains(c.gateway.Board.Bridge().Readers, request.DID):
		return tag, apierr.Advise(apierr.NotFound("no reader is known under the id %d", request.DID),
			"give the one to swipe at as \"did\"")
	}
	sightings, stop := c.gateway.Enrol(request.DID)
	if sightings == nil {
		return tag, apierr.With(api.CodeBusy, "another enrolment is waiting for a tag at %v", apierr.Reader(request.DID))
	}
	defer stop()
	ctx, cancel := context.WithTimeout(c.Context, time.Duration(seconds)*time.Second)
	defer cancel()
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
	swiped := awaitTag(ctx, sightings)
	if !swiped.found {
		return tag, apierr.With(api.CodeTimeout, "no unknown tag was swiped at %v within %d s%s", apierr.Reader(request.DID), seconds, swiped.remark)
	}
	err = c.Edit(add(directory.Number(swiped.tag)))
	return tag, err
}

type awaited struct {
	tag    credential.Credential
	found  bool
	remark string // on a known tag that was swiped instead
}

func awaitTag(ctx context.Context, sightings <-chan gateway.Sighting) (a awaited) {
	var heard packets
	ticker := time.NewTicker(repeatTime / 12)
	defer ticker.Stop()
	for !a.found {
		select {
		case <-ctx.Done():
			if errors.Is(ctx.Err(), context.DeadlineExceeded) { // a swipe in the last moment counts
				a.tag, a.found = heard.choose(time.Now().Add(repeatTime))
			}
			return a
		case <-ticker.C:
		case s := <-sightings:
			switch {
			case s.Swipe == nil:
				heard.hear(s.Tag, time.Now())
			case s.Swipe.Person == "":
				heard.swiped(s.Tag, time.Now())
			default:
				a.remark = "; the tag that was swiped belongs to " + s.Swipe.PersonName + " already"
			}
		}
		a.tag, a.found = heard.choose(time.Now())
	}
	return a
}
