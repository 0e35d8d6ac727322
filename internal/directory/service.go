package directory

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/dustin/go-humanize/english"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

// Caller is who makes a change, and by which operation, as the audit names them.
type Caller struct{ By, Operation string }

// Options say how to apply an edit.
type Options struct {
	api.EditOptions
	// WantImpact asks for the impact of a real edit too.
	WantImpact bool
	// MaxGained is to gains what MaxLost is to losses.
	MaxGained *int
	// Listing, if set, has the outcome say what the member list can undo.
	Listing *Listing
	// Permit, if set, may refuse an edit for what it turns out to change.
	Permit func(*Edit) error
}

// Outcome is what an edit did, or would do.
type Outcome struct {
	Revision string
	Impact   *api.Impact // nil unless it was needed
	Notes    []string    // what the caller may not expect
}

// Transaction is what an edit stores, all or nothing.
type Transaction struct {
	Records []Record
	Audit   []api.AuditEntry
}

// Disk stores edits.
type Disk interface {
	// Commit queues a transaction behind all earlier ones, and doesn't wait. It calls
	// done within seconds: with nil once this and all earlier ones are stored, or else with the reason.
	// It goes on trying after that.
	Commit(t Transaction, done func(error))
}

// Service is the one way to change the directory. It may be used from any goroutine.
type Service struct {
	disk    Disk
	now     func() Moment
	changed func()

	editing    sync.Mutex // held while an edit is made, and not while it is stored
	current    atomic.Pointer[Snapshot]
	longDryRun chan struct{} // see pace

	mu      sync.Mutex
	storing int  // transactions that the disk has not answered
	behind  bool // the last answer was a failure
}

// NewService returns a service that starts from a snapshot. It calls changed, which must not
// wait, whenever Current has changed.
func NewService(start *Snapshot, disk Disk, now func() Moment, changed func()) *Service {
	s := &Service{disk: disk, now: now, changed: changed, longDryRun: make(chan struct{}, 1)}
	s.current.Store(start)
	start.prepare(now())
	s.startRecounts()
	return s
}

// Current returns the snapshot that is in force.
func (s *Service) Current() *Snapshot { return s.current.Load() }

// Apply makes an edit, and waits until it is stored. An edit is in force at once, even if the disk
// then fails or hangs: a lost fob must be blocked even so. The error has api.CodeStorage then.
// A dry run waits for no edit and holds up none, and it stops when ctx ends.
func (s *Service) Apply(ctx context.Context, caller Caller, options Options, change func(*Edit) error) (Outcome, error) {
	if options.DryRun {
		pace := &pace{ctx: ctx, turn: s.longDryRun}
		defer pace.end()
		_, outcome, err := s.rehearse(pace, options, change)
		if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
			err = apierr.With(api.CodeTimeout, "the request ended before its dry run did")
		}
		return outcome, err
	}
	stored := make(chan error, 1)
	outcome, err := s.Start(caller, options, change, func(err error) { stored <- err })
	if err != nil {
		return outcome, err
	}
	select {
	case err = <-stored:
	case <-ctx.Done():
		err = apierr.NotSaved(ctx.Err())
	}
	return outcome, err
}

// Start is Apply without the wait. Unless it fails, it calls stored once, perhaps before it returns.
func (s *Service) Start(caller Caller, options Options, change func(*Edit) error, stored func(error)) (Outcome, error) {
	s.editing.Lock()
	defer s.editing.Unlock()
	edit, outcome, err := s.rehearse(nil, options, change) // a block counts even if its caller has gone
	if err != nil {
		return outcome, err
	}
	if options.DryRun {
		stored(nil)
		return outcome, nil
	}
	edit.finish()
	t := Transaction{Records: edit.records()}
	next := edit.old
	if len(t.Records) > 0 {
		next = edit.Snapshot
		next.revision = newRevision()
		revision, _ := json.Marshal(next.revision) // text always encodes
		t.Records = append(t.Records, Record{Table: tableRevision, Key: keyRevision, Value: revision})
		if caller.Operation != operationSwipe { // a byte that is learned is worth no backup
			t.Records = append(t.Records, Record{Table: tableMeta, Key: keyEdited, Value: revision})
		}
		t.Audit = edit.audit()
		at := s.now()
		for i := range t.Audit {
			t.Audit[i].Time, t.Audit[i].By, t.Audit[i].Operation = api.Time{Time: at.Time}, caller.By, caller.Operation
		}
		next.prepare(at)
	}
	outcome.Revision = next.revision
	s.commit(next, t, stored)
	return outcome, nil
}

// rehearse makes an edit that is not in force yet, and holds it against the options.
func (s *Service) rehearse(pace *pace, options Options, change func(*Edit) error) (*Edit, Outcome, error) {
	before := s.Current()
	outcome := Outcome{Revision: before.revision}
	if options.IfRevision != "" && options.IfRevision != before.revision {
		return nil, outcome, apierr.With(api.CodeConflict, "something else was changed since you looked, so nothing was saved: look again, and repeat your change")
	}
	edit := before.Edit()
	edit.pace = pace
	if err := change(edit); err != nil {
		return nil, outcome, err
	}
	if options.Permit != nil {
		if err := options.Permit(edit); err != nil {
			return nil, outcome, err
		}
	}
	outcome.Notes = slices.Concat(edit.notes, edit.scheduleNotes(s.now().Time))
	shutOut, undone := edit.shutOutNote(s.now()), edit.undoneBy(options.Listing)
	outcome.Notes = slices.DeleteFunc(append(outcome.Notes, shutOut, undone), isEmpty)
	if options.DryRun || options.WantImpact || options.MaxLost != nil || options.MaxGained != nil {
		impact, err := edit.change().impact(pace, s.now().Time)
		if err != nil {
			return nil, outcome, err
		}
		impact.ShutOut, impact.Undone, outcome.Impact = shutOut, undone, &impact
	}
	if most := options.MaxGained; most != nil && outcome.Impact.Gained > *most {
		return nil, outcome, apierr.With(api.CodeNeedsForce, "%s would gain a door, and the limit is %d, so nothing was changed",
			english.Plural(outcome.Impact.Gained, "person", "people"), *most)
	}
	if options.MaxLost != nil {
		if err := checkLoss(*outcome.Impact, *options.MaxLost); err != nil {
			return nil, outcome, err
		}
	}
	return edit, outcome, nil
}

// checkLoss counts replaced tags too: a file whose numbers are all wrong looks like one that gives everyone a new tag.
func checkLoss(impact api.Impact, most int) error {
	if impact.Lost+impact.Replaced <= most {
		return nil
	}
	loss := "a door"
	if impact.Replaced > 0 {
		loss = "a door or every tag that they have now"
	}
	return apierr.With(api.CodeNeedsForce, "%s would lose %s, and the limit is %d, so nothing was changed",
		english.Plural(impact.Lost+impact.Replaced, "person", "people"), loss, most)
}

// commit puts a snapshot in force. An edit that changes nothing still waits for any earlier one
// that is not stored: it may be the same request again.
func (s *Service) commit(next *Snapshot, t Transaction, stored func(error)) {
	if len(t.Records) == 0 && s.allStored() {
		stored(nil)
		return
	}
	// The disk may answer before the snapshot is in force, and the caller must hear after both.
	answer := heldAnswer{pass: func(failure error) {
		s.settle(failure)
		stored(apierr.NotSaved(failure))
	}}
	s.disk.Commit(t, answer.give)
	s.mu.Lock()
	s.storing++
	s.current.Store(next.marked(true))
	s.mu.Unlock()
	s.changed()
	answer.release()
}

// heldAnswer passes on the disk's answer, but not before it is released.
type heldAnswer struct {
	pass func(error)

	mu              sync.Mutex
	given, released bool
	failure         error
}

func (a *heldAnswer) give(failure error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.given, a.failure = true, failure
	if a.released {
		a.pass(failure)
	}
}

func (a *heldAnswer) release() {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.released = true
	if a.given {
		a.pass(a.failure)
	}
}

func (s *Service) allStored() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.storing == 0 && !s.behind
}

// settle lets the readers' lists take new tags again, once no transaction is on its way.
func (s *Service) settle(failure error) {
	s.mu.Lock()
	s.storing--
	s.behind = failure != nil
	if s.storing == 0 {
		s.current.Store(s.Current().marked(false))
	}
	s.mu.Unlock()
	s.changed()
}

// newRevision is random, since a counter would repeat its values after a restore.
func newRevision() string { return rand.Text()[:12] }
