package members

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/ops"
)

const (
	opFetch = "members/fetch"
	opSet   = "members/set"
)

// Operations returns the rows.
func (s *Service) Operations() []ops.Operation {
	return []ops.Operation{
		{Name: "members/status", Summary: "Get the member list's last fetch, and how the list is read.",
			Needs: ops.People, MQTT: ops.ControlAll, Audit: ops.Unaudited, Handler: ops.Handle(s.getStatus)},
		{Name: opFetch, Summary: "Fetch and import the member list at once. Force settles the doubts that need only a yes.",
			Needs: ops.People, MQTT: ops.ControlAll, Edits: true, Waits: true, Handler: ops.Handle(s.fetch)},
		{Name: opSet, Summary: "Change how the member list is read, and fetch and import it that way.",
			Needs: ops.People, MQTT: ops.ControlAll, Edits: true, Waits: true, Handler: ops.Handle(s.set)},
	}
}

func (s *Service) getStatus(c *ops.Call, _ ops.None) (api.MembersStatus, error) {
	if s.source == nil {
		return api.MembersStatus{State: api.MembersOff, Choices: s.choices().MembersChoices, Doubts: shown(nil)}, nil
	}
	c.Directory() // by its revision, a page sees that the people have changed
	return s.status(), nil
}

func (s *Service) fetch(c *ops.Call, request api.MembersFetch) (api.MembersResult, error) {
	return s.withFile(c, func(f file) (a applied, err error) {
		if request == (api.MembersFetch{}) && c.Options == (api.EditOptions{}) {
			a, err = s.follow(c.Context, f)
		} else {
			a, err = s.applyAsAsked(c, opFetch, f, api.MembersChange{MembersFetch: request})
		}
		switch {
		case err != nil || c.Options.DryRun:
		case a.result.NeedsForce:
			err = apierr.With(api.CodeNeedsForce, "%s, so only the list's blocks and bans were applied: "+
				"look at a dry run, and then use force", lossWords(a.Impact))
		case a.result.Held:
			err = apierr.With(api.CodeNeedsForce, "the list is in doubt, so only its cancellations were applied. %s", a.question)
		}
		return a, err
	})
}

func (s *Service) set(c *ops.Call, change api.MembersChange) (api.MembersResult, error) {
	return s.withFile(c, func(f file) (applied, error) {
		if change.ColumnsOnly {
			return applied{result: api.MembersResult{ImportResult: s.outline(f, s.changed(change)), Doubts: shown(nil)}}, nil
		}
		return s.applyAsAsked(c, opSet, f, change)
	})
}

// withFile runs use on a fresh download.
func (s *Service) withFile(c *ops.Call, use func(file) (applied, error)) (api.MembersResult, error) {
	release, err := s.takeTurn(c.Context)
	if err != nil {
		return api.MembersResult{}, err
	}
	defer release()
	f, err := s.download(c.Context, edition{})
	if err != nil {
		return api.MembersResult{}, apierr.With(api.CodeOffline, "the member list can't be fetched, so nothing was changed: %v", err)
	}
	a, err := use(f)
	c.Outcome = a.Outcome
	return a.result, err
}

// applyAsAsked applies a file by a keeper's choices and options, and saves the choices. Too large a loss changes nothing.
func (s *Service) applyAsAsked(c *ops.Call, operation string, f file, change api.MembersChange) (applied, error) {
	defer f.favourSpeed()()
	before := s.choices()
	l, err := s.parse(f, s.changed(change))
	if err == nil {
		err = l.dropMissing(before, change)
	}
	if err != nil {
		return applied{}, err
	}
	r := s.review(l)
	needsForce := r.isHeld() && !r.force().isHeld()
	if change.Force || c.Options.DryRun && needsForce { // a dry run shows what force would do
		r = r.force()
	}
	a, err := s.importAll(c.Context, r, limits{c.Options, change.MembersFetch})
	if a.result.NeedsForce && len(r.force().open()) < len(r.open()) {
		a, err = s.importAll(c.Context, r.force(), limits{c.Options, change.MembersFetch})
	}
	if c.Options.DryRun {
		a.result.Doubts = shown(r.doubts)
		if a.result.NeedsForce {
			a.result.Doubts = slices.Insert(a.result.Doubts, 0, largeLoss(a.Impact).MembersDoubt)
		}
		a.result.NeedsForce = a.result.NeedsForce || needsForce
		return a, err
	}
	if err != nil && apierr.Code(err) != api.CodeStorage { // else it is in force
		return a, err
	}
	if !reflect.DeepEqual(before, l.choices) {
		s.audit(c.Caller.Name, operation, 0, "Changed how the member list is read.")
	}
	if settled := len(r.doubts) - len(r.open()); change.Force && loss(a.Impact)+settled > 0 {
		s.audit(c.Caller.Name, operation, 0, fmt.Sprintf("Applied the member list with force. People who lost a door: %d. Doubts that were accepted: %d.",
			a.Impact.Lost, settled))
	}
	s.noteChanges()
	s.noteListed(l)
	if err != nil {
		s.learn(r)
		return a, err
	}
	s.noteApplied(c.Context, f, r, a)
	if reflect.DeepEqual(before, s.choices()) {
		return a, nil
	}
	return a, s.awaitDisk()
}
