package members

import (
	"context"
	"slices"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/directory/sheet"
	"github.com/redbee-rfid/redbee/internal/ops"
)

// A list is held if more than one in heldShare of its people, and more than heldPeople, would lose a door.
const (
	heldShare  = 5
	heldPeople = 5
)

var editor = directory.Caller{By: api.ByMembers, Operation: opFetch}

// list is a file that has been read.
type list struct {
	file    sheet.Sheet
	removed sheet.Sheet // blocked tags that the other gateway no longer has
	choices api.MembersChoices
}

// applied is what a list did, or would do.
type applied struct {
	directory.Outcome
	result api.MembersResult
}

func (s *Service) reading(choices api.MembersChoices) sheet.Options {
	return sheet.Options{
		DateOrder: choices.DateOrder, Sheet: choices.Sheet, Columns: choices.Columns, ForeignReaders: true,
		Readers: s.gateway.Directory().ReaderNames(), Zone: s.now().Location(),
	}
}

func (s *Service) parse(f file, choices api.MembersChoices) (list, error) {
	parsed, err := sheet.Parse(f.data, s.reading(choices))
	if err != nil && s.source.isEchoedIn(f.data) {
		return list{}, apierr.Invalid("the server's answer can't be read as a list, and is not shown because it repeats the address or the token")
	} else if err != nil {
		return list{}, apierr.AsInvalid(err)
	}
	l := list{file: parsed, removed: parsed, choices: choices}
	l.removed.Rows = nil
	l.file.Rows = slices.DeleteFunc(l.file.Rows, func(row sheet.Row) bool {
		isRemoved := f.hasRemoved && row.Person == "" && parsed.Change(&row).Blocked.Value
		if isRemoved {
			l.removed.Rows = append(l.removed.Rows, row)
		}
		return isRemoved
	})
	return l, nil
}

// outline describes the columns of a file that may have faults.
func (s *Service) outline(f file, choices api.MembersChoices) api.ImportResult {
	if s.source.isEchoedIn(f.data) {
		return directory.DescribeFile(sheet.Sheet{})
	}
	return directory.DescribeFile(sheet.Inspect(f.data, s.reading(choices)))
}

// importAll imports a list. Without force, too large a loss is refused with api.CodeNeedsForce, unless it is a dry run.
func (s *Service) importAll(ctx context.Context, l list, options api.EditOptions, force bool) (a applied, err error) {
	var limit int // of the people who may lose a door without force
	asked := options.MaxLost
	var enforced int
	if asked != nil || !force && !options.DryRun {
		options.MaxLost = &enforced // known once the file has been imported
	}
	formerDefaults := s.choices().DefaultReaders
	a.Outcome, err = s.gateway.Apply(ctx, editor, directory.Options{EditOptions: options, WantImpact: true}, func(e *directory.Edit) error {
		marked := e.PeopleFrom(directory.FetchedSource)
		result, err := l.importInto(e, formerDefaults)
		people := result.People
		limit = max(heldPeople, max(marked, people.Changed+people.Unchanged+people.Removed)/heldShare)
		if enforced = limit; asked != nil && (force || options.DryRun || *asked < limit) {
			enforced = *asked
		}
		a.result.ImportResult = result
		return err
	})
	a.result.NeedsForce = err == nil && options.DryRun && a.Impact.Lost > limit
	return a, err
}

func (l list) importInto(e *directory.Edit, formerDefaults []int) (api.ImportResult, error) {
	if err := e.ChangeDefaultReaders(l.file, directory.FetchedSource, formerDefaults, l.choices.DefaultReaders); err != nil {
		return api.ImportResult{}, err
	}
	blocked, _ := e.Import(l.removed, directory.ImportOptions{BlocksOnly: true}) // blocks can't fail
	result, err := e.Import(l.file, directory.ImportOptions{
		Replace: true, Source: directory.FetchedSource, DefaultReaders: api.Some(l.choices.DefaultReaders), SkipUnknownGroups: true,
	})
	result.Changed += blocked.Changed
	result.Preview = append(result.Preview, blocked.Preview...)
	e.Summarize(ops.ImportSummary(result))
	return result, err
}

// importBlocks applies the blocks and bans of a list that can't be applied whole.
func (s *Service) importBlocks(ctx context.Context, l list) (directory.Outcome, error) {
	return s.gateway.Apply(ctx, editor, directory.Options{}, func(e *directory.Edit) error {
		e.Summarize("Applied only the blocks and bans of the member list.")
		for _, part := range []sheet.Sheet{l.removed, l.file} {
			if _, err := e.Import(part, directory.ImportOptions{BlocksOnly: true}); err != nil {
				return err
			}
		}
		return nil
	})
}

// importOrHold imports a list or, if that is refused, its blocks and bans. A held list comes back as its
// dry run, with NeedsForce.
func (s *Service) importOrHold(ctx context.Context, l list) (applied, error) {
	a, refusal := s.importAll(ctx, l, api.EditOptions{}, false)
	if refusal == nil || apierr.Code(refusal) == api.CodeStorage {
		return a, refusal
	}
	var err error
	if a.Outcome, err = s.importBlocks(ctx, l); err != nil {
		return a, err
	}
	if apierr.Code(refusal) != api.CodeNeedsForce {
		return a, refusal
	}
	if a, err = s.importAll(ctx, l, api.EditOptions{DryRun: true}, false); err != nil || a.result.NeedsForce {
		return a, err
	}
	return s.importAll(ctx, l, api.EditOptions{}, false) // the blocks were most of the loss
}
