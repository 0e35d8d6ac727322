package members

import (
	"context"
	"fmt"
	"slices"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/directory/sheet"
	"github.com/redbee-rfid/redbee/internal/ops"
)

var editor = directory.Caller{By: api.ByMembers, Operation: opFetch}

// lossLimit is how many of a list's people may lose a door without a keeper: a fifth, or five.
func lossLimit(people int) int { return max(5, people/5) }

// loss also counts those whose tags are all replaced, which is how a garbled column of numbers looks.
func loss(impact *api.Impact) int { return impact.Lost + impact.Replaced }

func lossWords(impact *api.Impact) string {
	if impact.Replaced > 0 {
		return fmt.Sprintf("%d people would lose a door, or every tag that they have now", loss(impact))
	}
	return fmt.Sprintf("%d people would lose a door", impact.Lost)
}

func largeLoss(impact *api.Impact) doubt {
	text := lossWords(impact) + ". Check that the list is whole, and then accept it."
	return doubt{api.MembersDoubt{Code: api.DoubtLargeLoss, Text: text}, true}
}

// limits are what a keeper's request allows. The zero value is for a fetch that no one watches.
type limits struct {
	api.EditOptions
	api.MembersFetch
}

// applied is what a list did, or would do.
type applied struct {
	directory.Outcome
	result   api.MembersResult
	question string // the first doubt that holds it, and how to settle that
}

// edit changes the directory, and notes who gains and loses by that.
func (s *Service) edit(ctx context.Context, options directory.Options, change func(*directory.Edit) error) (directory.Outcome, error) {
	options.WantImpact = true
	outcome, err := s.gateway.Apply(ctx, editor, options, change)
	if !options.DryRun && outcome.Impact != nil && (err == nil || apierr.Code(err) == api.CodeStorage) {
		s.changes = append(s.changes, *outcome.Impact)
	}
	return outcome, err
}

// importAll applies as much of a list as its doubts allow.
func (s *Service) importAll(ctx context.Context, r review, asked limits) (applied, error) {
	a, err := s.importPart(ctx, r, asked, r.isHeld())
	open := r.open()
	a.result.Held, a.result.Doubts = r.isHeld(), shown(open)
	if at := slices.IndexFunc(open, func(d doubt) bool { return d.holds }); at >= 0 {
		a.question = open[at].Text + " That takes members/set, with columns (--column)."
		if open[at].yieldsToForce() {
			a.question = open[at].Text + " To accept it, look at a dry run, and then use force (--force)."
		}
	}
	return a, err
}

// importPart refuses too large a loss with api.CodeNeedsForce, unless it is forced or a dry run.
func (s *Service) importPart(ctx context.Context, r review, asked limits, cancelOnly bool) (a applied, err error) {
	var limit, enforced int // of the people who may lose a door: without force, and in this request
	options := directory.Options{EditOptions: asked.EditOptions}
	if most := asked.MaxGained; most.Given && !most.Null {
		options.MaxGained = &most.Value
	}
	isFree := asked.Force || asked.DryRun
	if asked.MaxLost != nil || !isFree {
		options.MaxLost = &enforced // known once the file has been imported
	}
	fetch := directory.Fetch{Now: s.now(), CancelOnly: cancelOnly, Defaults: r.choices.DefaultReaders, Withheld: r.withheld, Given: r.given}
	a.Outcome, err = s.edit(ctx, options, func(e *directory.Edit) (err error) {
		marked := e.PeopleFrom(directory.FetchedSource)
		a.result.ImportResult, err = r.importInto(e, fetch)
		people := a.result.People
		limit = lossLimit(max(marked, people.Changed+people.Unchanged+people.Removed))
		if enforced = limit; asked.MaxLost != nil && (isFree || *asked.MaxLost < limit) {
			enforced = *asked.MaxLost
		}
		return err
	})
	a.result.NeedsForce = err == nil && asked.DryRun && loss(a.Impact) > limit
	return a, err
}

func (r review) importInto(e *directory.Edit, fetch directory.Fetch) (api.ImportResult, error) {
	file := r.file
	if r.cutRow && !r.forced {
		last := len(file.Rows) - 1
		file.Rows, file.LeftOut = file.Rows[:last], append(slices.Clip(file.LeftOut), file.Rows[last])
	}
	apart := slices.Concat(r.removed, file.LeftOut)
	if fetch.CancelOnly {
		apart = append(apart, file.Rows...)
	}
	blocked := r.importBlocks(e, apart)
	result, err := e.Follow(file, fetch)
	result.Changed += blocked.Changed
	result.Preview = append(result.Preview, blocked.Preview...)
	result.Notes = append(result.Notes, r.notes()...)
	if e.Summarize(ops.ImportSummary(result)); fetch.CancelOnly {
		e.Summarize("Applied only the cancellations of the member list.")
	}
	return result, err
}

func (l list) importBlocks(e *directory.Edit, rows []sheet.Row) api.ImportResult {
	l.file.Rows = rows
	result, _ := e.Import(l.file, directory.ImportOptions{BlocksOnly: true}) // blocks can't fail
	return result
}

// importOrHold applies a list, or else as much of it as can't let anyone in and stays within the limit.
// A list that passes the limit comes back as its dry run, with NeedsForce.
func (s *Service) importOrHold(ctx context.Context, r review) (applied, error) {
	a, refusal := s.importAll(ctx, r, limits{})
	if refusal == nil || apierr.Code(refusal) == api.CodeStorage {
		return a, refusal
	}
	var err error
	a.Outcome, err = s.edit(ctx, directory.Options{}, func(e *directory.Edit) error {
		e.Summarize("Applied only the blocks and bans of the member list.")
		r.importBlocks(e, slices.Concat(r.removed, r.file.Rows, r.file.LeftOut))
		return nil
	})
	if err != nil {
		return a, err
	}
	if apierr.Code(refusal) != api.CodeNeedsForce {
		if cancelled, err := s.importPart(ctx, r, limits{}, true); err == nil {
			a.Outcome = cancelled.Outcome
		}
		return a, refusal
	}
	if a, err = s.importAll(ctx, r, limits{EditOptions: api.EditOptions{DryRun: true}}); err != nil || a.result.NeedsForce {
		return a, err
	}
	return s.importAll(ctx, r, limits{}) // the blocks were most of the loss
}

// impactOfAll says what a held list would do if it were taken as it is, or nil if it would be refused.
func (s *Service) impactOfAll(ctx context.Context, r review) *api.Impact {
	a, _ := s.importPart(ctx, r, limits{EditOptions: api.EditOptions{DryRun: true}}, false)
	return a.Impact
}
