package directory

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/credential"
)

// tape is a disk that keeps each transaction.
type tape struct {
	stored []Transaction
	fault  error
}

func (d *tape) Commit(t Transaction, done func(error)) {
	d.stored = append(d.stored, t)
	done(d.fault)
}

func serve(t *testing.T, steps ...string) (*tape, func(api.EditOptions, string) (Outcome, error), *Service) {
	disk := &tape{}
	s := NewService(newBook(t, steps...).Snapshot, disk, func() Moment { return monday }, func() {})
	return disk, func(options api.EditOptions, step string) (Outcome, error) {
		return s.Apply(t.Context(), Caller{By: "trustee", Operation: "test"}, Options{EditOptions: options}, editOf(step))
	}, s
}

func TestOnlyARealChangeMakesARevision(t *testing.T) {
	disk, apply, s := serve(t, addFob)
	first := s.Current().Revision()
	const disable = `people/set {"person":"p","enabled":false}`

	outcome, _ := apply(api.EditOptions{DryRun: true}, disable)
	same(t, "dry run", []any{outcome.Revision, outcome.Impact.Lost}, []any{first, 1})
	_, err := apply(api.EditOptions{MaxLost: new(0)}, disable)
	same(t, "too many lost", apierr.Code(err), api.CodeNeedsForce)
	outcome, _ = apply(api.EditOptions{}, `people/set {"person":"p","enabled":true}`)
	same(t, "no change", []any{outcome.Revision, len(disk.stored)}, []any{first, 0})

	outcome, err = apply(api.EditOptions{IfRevision: first, MaxLost: new(1)}, disable)
	same(t, "a change", []any{err, outcome.Revision != first, s.Current().Revision(), len(disk.stored)}, []any{nil, true, outcome.Revision, 1})
	_, err = apply(api.EditOptions{IfRevision: first}, `people/set {"person":"p","enabled":true}`)
	same(t, "a stale page", []any{apierr.Code(err), s.Current().Judge(fob, 5, monday).Reason}, []any{api.CodeConflict, api.ReasonDisabled})
}

func TestAChangeThatTheDiskRefusesIsInForceAndNeverOK(t *testing.T) {
	disk, apply, s := serve(t, addFob)
	disk.fault = errors.New("full")
	for range 2 {
		_, err := apply(api.EditOptions{}, `tags/set {"card":"0040856634","blocked":true}`)
		same(t, "block", []string{apierr.Code(err), s.Current().Judge(fob, 5, monday).Reason}, []string{api.CodeStorage, api.ReasonBlocked})
	}
}

func TestTheAuditSaysWhatChanged(t *testing.T) {
	for step, want := range map[string][]string{
		`people/add {"person":"q","name":"Member 8","groups":["day"]}`: {"q: Added Member 8 (groups: day)."},
		`people/set {"person":"p","name":"Member 7","banned":true,"readers":[5]}`: {
			"p: Changed Member 7 (doors: Reader 5, Reader 7 → Reader 5; banned: yes). Renamed p to Member 7."},
		`people/remove p`: {"p: Removed p."},
		`tags/set {"card":"0040856634","blocked":true}`:             {"p: Changed a tag of p (blocked: yes)."},
		`tags/set {"card":"0040856634","person":"o"}`:               {"o: Added a tag of o.", "p: Removed a tag of p."},
		`groups/set {"group":"day","access":[]}`:                    {": Changed the group day (doors: Reader 5 (days) → none)."},
		`schedules/set {"schedule":"days","except":["2027-05-01"]}`: {": Changed the schedule days (closed days: none → 2027-05-01)."},
	} {
		disk, apply, _ := serve(t, append(slices.Clone(shifts), addFob, `people/add {"person":"o"}`)...)
		if _, err := apply(api.EditOptions{}, step); err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, entry := range disk.stored[0].Audit {
			same(t, "who, when", []any{entry.By, entry.Time.Time}, []any{"trustee", monday.Time})
			if entry.Group == "" { // the others are copies, for doors and members
				got = append(got, entry.Person+": "+entry.Summary)
			}
		}
		same(t, step, got, want)
	}
}

func TestADryRunHoldsUpNoBlockAndStopsWithItsCaller(t *testing.T) {
	_, apply, s := serve(t, addFob)
	ctx, hangUp := context.WithCancel(t.Context())
	_, err := s.Apply(ctx, Caller{}, Options{EditOptions: api.EditOptions{DryRun: true}}, func(e *Edit) error {
		_, err := apply(api.EditOptions{}, `tags/set {"card":"0040856634","blocked":true}`)
		same(t, "the block", []any{err, s.Current().Blocked(fob), e.Blocked(fob)}, []any{nil, true, false})
		hangUp()
		return e.RemovePerson("p")
	})
	same(t, "the dry run", apierr.Code(err), api.CodeTimeout)
}

func TestLearningAByteAsksForNoBackup(t *testing.T) {
	disk, apply, s := serve(t, `tags/add {"card":"0040856634","person":"p"}`)
	swiped := Amendment{Kind: Swiped, DID: 5, Tags: []credential.Credential{fob}}
	_, _ = s.Apply(t.Context(), swiped.Caller(), Options{}, func(e *Edit) error { return e.Amend(swiped) })
	_, _ = apply(api.EditOptions{}, `people/set {"person":"p","enabled":false}`)
	var edited []bool
	for _, stored := range disk.stored {
		edited = append(edited, slices.ContainsFunc(stored.Records, func(r Record) bool { return r.Key == keyEdited }))
	}
	same(t, "marked as an edit", edited, []bool{false, true})
}

func TestOnlyLongDryRunsTakeTurns(t *testing.T) {
	_, apply, s := serve(t, addFob)
	dry := api.EditOptions{DryRun: true}
	long := func(ctx context.Context, meanwhile func()) error {
		_, err := s.Apply(ctx, Caller{}, Options{EditOptions: dry}, func(e *Edit) error {
			defer meanwhile()
			return e.pace.spend(longWork)
		})
		return err
	}
	same(t, "the first", long(t.Context(), func() {
		_, err := apply(dry, `tags/set {"card":"0040856634","blocked":true}`)
		same(t, "a short one", err, nil)
		impatient, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
		same(t, "a second long one", apierr.Code(long(impatient, func() {})), api.CodeTimeout)
	}), nil)
	same(t, "the next", long(t.Context(), func() {}), nil)
}
