package ops

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/storage"
)

const noteBackups = "Backups and exports that were made earlier still have this person, as does whatever has stored their events, such as Home Assistant."

// removalTime is how long an erasure waits for the readers to drop the tags.
const removalTime = 10 * time.Second

// erasePerson may be repeated after a failure: each step finds what is still left.
func erasePerson(c *Call, request byPerson) (None, error) {
	erasure := storage.Erasure{Person: strings.TrimSpace(request.Person)}
	if erasure.Person == "" {
		return None{}, apierr.Missing("person")
	}
	if machine := c.machineUsedBy(erasure.Person); machine != nil {
		return None{}, apierr.With(api.CodeBusy, "they are using %s, so nothing was changed: erase them when that session has ended", machine.Name)
	}
	c.gateway.Journal.Flush(c.Context)
	traced, err := c.store.Trace(&erasure)
	if err != nil {
		return None{}, apierr.With(api.CodeStorage, "%v", err)
	}
	name := c.gateway.Directory().NameOf(erasure.Person)
	err = c.Edit(func(e *directory.Edit) error {
		if err := e.CheckErasable(erasure.Person, c.listing()); err != nil {
			return err
		}
		tags, present := e.ErasePerson(erasure.Person)
		if erasure.Tags = append(erasure.Tags, tags...); !present && !traced {
			return apierr.NotFound("no person has the key %.100q, in the directory, the history or the audit", erasure.Person)
		}
		return nil
	})
	if err != nil || c.Options.DryRun {
		return None{}, err
	}
	left, err := c.eraseTraces(erasure, name)
	if err != nil {
		return None{}, apierr.With(api.CodeStorage, "the person is removed, but not wholly erased, so erase them again: %v", err)
	}
	if machine := c.machineUsedBy(erasure.Person); machine != nil { // they swiped just before they were removed
		c.Outcome.Notes = append(c.Outcome.Notes, fmt.Sprintf("They have just started %s, which names them until that session ends.", machine.Name))
	}
	c.Outcome.Notes = append(c.Outcome.Notes, noteBackups)
	if len(left) > 0 {
		c.Outcome.Notes = append(c.Outcome.Notes, fmt.Sprintf("So may these files in the data folder, which you can delete: %s.", strings.Join(left, ", ")))
	}
	return None{}, nil
}

// machineUsedBy returns the machine, if any, whose state and record name a person. No erasure may
// switch it off under their hands.
func (c *Call) machineUsedBy(person string) *api.ReaderState {
	for _, r := range c.gateway.Board.Readers() {
		if r.Machine != nil && r.Machine.Person != nil && *r.Machine.Person == person {
			return r
		}
	}
	return nil
}

// eraseTraces returns the kept copies that it could not change.
func (c *Call) eraseTraces(erasure storage.Erasure, name string) (left []string, err error) {
	c.gateway.Board.SetErased(erasure.Person, true)
	if c.MemberList != nil {
		c.MemberList.Forget(erasure.Person)
	}
	c.awaitRemovals()
	if err := c.gateway.Journal.Sync(context.WithoutCancel(c.Context)); err != nil {
		return nil, err
	}
	erasures, err := c.earlierKeys(erasure, name)
	if err != nil {
		return nil, err
	}
	erasures = append(erasures, erasure) // its own last, since that is what leads to the others
	for _, e := range erasures {
		if err := c.store.Erase(e); err != nil {
			return nil, err
		}
		c.gateway.Journal.Rewrite(e.Rewrite)
	}
	left = c.store.EraseCopies(erasures...)
	return left, c.store.Compact()
}

// awaitRemovals lets the readers that answer drop the tags first: until then, their records hold the numbers.
func (c *Call) awaitRemovals() {
	for end := time.Now().Add(removalTime); time.Now().Before(end) && !c.gateway.Directory().Paused(); time.Sleep(50 * time.Millisecond) {
		stored, _ := c.gateway.StoredTags() // a gateway that has stopped has none
		if !slices.ContainsFunc(c.gateway.Board.Readers(), func(r *api.ReaderState) bool { return r.Online && stored[r.DID].Surplus > 0 }) {
			return
		}
	}
}
