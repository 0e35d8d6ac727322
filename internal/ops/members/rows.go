package members

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/ops"
	"github.com/redbee-rfid/redbee/internal/ops/gc"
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
		{Name: opFetch, Summary: "Fetch and import the member list at once. A held list needs force.",
			Needs: ops.People, MQTT: ops.ControlAll, Edits: true, Waits: true, Handler: ops.Handle(s.fetch)},
		{Name: opSet, Summary: "Change how the member list is read, and fetch and import it that way.",
			Needs: ops.People, MQTT: ops.ControlAll, Edits: true, Waits: true, Handler: ops.Handle(s.set)},
	}
}

func (s *Service) getStatus(c *ops.Call, _ ops.None) (api.MembersStatus, error) {
	if s.source == nil {
		return api.MembersStatus{State: api.MembersOff, Choices: s.choices()}, nil
	}
	c.Directory() // by its revision, a page sees that the people have changed
	return s.status(), nil
}

func (s *Service) fetch(c *ops.Call, request api.MembersFetch) (api.MembersResult, error) {
	return s.withFile(c, func(f file) (applied, error) {
		if request.Force || c.Options != (api.EditOptions{}) {
			return s.applyAsAsked(c, opFetch, f, s.choices(), request.Force)
		}
		a, err := s.follow(c.Context, f)
		if err == nil && a.result.NeedsForce {
			err = apierr.With(api.CodeNeedsForce, "%d people would lose a door, so only the list's blocks and bans were applied: "+
				"look at a dry run, and then use force", a.Impact.Lost)
		}
		return a, err
	})
}

func (s *Service) set(c *ops.Call, change api.MembersChange) (api.MembersResult, error) {
	return s.withFile(c, func(f file) (applied, error) {
		before := s.choices()
		choices := changed(before, change)
		if change.ColumnsOnly {
			return applied{result: api.MembersResult{ImportResult: s.outline(f, choices)}}, nil
		}
		a, err := s.applyAsAsked(c, opSet, f, choices, change.Force)
		inForce := err == nil || apierr.Code(err) == api.CodeStorage
		if !inForce || c.Options.DryRun || reflect.DeepEqual(before, choices) {
			return a, err
		}
		c.Record(c.Caller.Name, opSet, 0, "Changed how the member list is read.")
		return a, cmp.Or(s.choose(choices), err)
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

// applyAsAsked imports all of a file or nothing, by a keeper's options.
func (s *Service) applyAsAsked(c *ops.Call, operation string, f file, choices api.MembersChoices, force bool) (applied, error) {
	defer gc.FavourSpeed()()
	l, err := s.parse(f, choices)
	if err != nil {
		return applied{}, err
	}
	a, err := s.importAll(c.Context, l, c.Options, force)
	if err != nil || c.Options.DryRun {
		return a, err
	}
	s.noteApplied(f, a)
	if force && a.Impact.Lost > 0 {
		c.Record(c.Caller.Name, operation, 0, fmt.Sprintf("Applied the member list with force. People who lost a door: %d.", a.Impact.Lost))
	}
	return a, nil
}

func changed(choices api.MembersChoices, change api.MembersChange) api.MembersChoices {
	if change.Columns.Given {
		choices.Columns = map[string]string{}
		maps.Copy(choices.Columns, change.Columns.Value)
	}
	if change.DefaultReaders.Given {
		choices.DefaultReaders = slices.Compact(append([]int{}, slices.Sorted(slices.Values(change.DefaultReaders.Value))...))
	}
	if change.DateOrder.Given {
		choices.DateOrder = change.DateOrder.Value
	}
	if change.Sheet.Given {
		choices.Sheet = change.Sheet.Value
	}
	return choices
}
