// Package members keeps the directory in step with a member list that it fetches from an address.
package members

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
)

// firstRetry is the wait after a failed download. It doubles up to the interval.
const firstRetry = 15 * time.Second

// Gateway has the directory.
type Gateway interface {
	Directory() *directory.Snapshot
	Apply(context.Context, directory.Caller, directory.Options, func(*directory.Edit) error) (directory.Outcome, error)
}

// Config is what the service needs.
type Config struct {
	URL      string // empty if there is no list
	Token    string
	Interval time.Duration

	Gateway Gateway
	Now     func() time.Time // in the site's zone
	Report  func(problems ...api.Problem)
	Audit   func(by, operation string, did int, summary string)
	Stored  []byte                               // what Save was last given, or nil
	Save    func(value []byte, done func(error)) // doesn't wait
}

// Service may be used from any goroutine.
type Service struct {
	source   *source // nil if there is no list
	interval time.Duration
	gateway  Gateway
	now      func() time.Time
	report   func(problems ...api.Problem)
	audit    func(by, operation string, did int, summary string)
	queue    func(value []byte, done func(error))

	turn chan struct{} // held from a download to its outcome, so that an older file can't undo a newer
	// seen gave the last outcome, which holds until the file or the revision changes. The turn guards both.
	seen     edition
	revision string
	changes  []api.Impact // that this turn has made

	mu     sync.Mutex
	record record
	last   outcome
	listed keySet // of the last file that could be read
}

// New returns a service that fetches nothing until Run.
func New(c Config) (*Service, error) {
	s := &Service{
		interval: c.Interval, gateway: c.Gateway, now: c.Now, report: c.Report, audit: c.Audit, queue: c.Save,
		turn: make(chan struct{}, 1), last: outcome{state: api.MembersOff},
	}
	if c.URL != "" {
		s.source, s.last.state = newSource(c.URL, c.Token), api.MembersStarting
	}
	return s, s.load(c.Stored)
}

// Run fetches on the interval until ctx ends. Without a list it returns at once.
func (s *Service) Run(ctx context.Context) {
	if s.source == nil {
		return
	}
	defer s.source.client.CloseIdleConnections()
	s.resume()
	defer s.save() // with the time at which the list was last current
	retry := firstRetry
	for {
		wait := s.interval
		if err := s.poll(ctx); errors.As(err, new(fault)) {
			wait = min(wait, retry)
			retry = 2 * wait
		} else {
			retry = firstRetry
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
		}
	}
}

func (s *Service) takeTurn(ctx context.Context) (release func(), err error) {
	if s.source == nil {
		return nil, apierr.NotFound("there is no member list to fetch: set REDBEE_MEMBERS_URL")
	}
	select {
	case s.turn <- struct{}{}:
		return func() { <-s.turn }, nil
	case <-ctx.Done():
		return nil, apierr.With(api.CodeTimeout, "the request ended while another fetch was running; nothing was done")
	}
}

// poll does no more than ask, unless the file or the directory has changed. Any edit here counts,
// since a new group or a reader's name can change what the same file means.
func (s *Service) poll(ctx context.Context) error {
	release, err := s.takeTurn(ctx)
	if err != nil {
		return err
	}
	defer release()
	if s.revision != s.gateway.Directory().Revision() {
		s.seen = edition{}
	}
	f, err := s.download(ctx, s.seen)
	switch {
	case err != nil:
	case f.digest == s.seen.digest:
		s.seen = f.edition
		s.noteUnchanged()
	default:
		_, err = s.follow(ctx, f)
	}
	return err
}

// download notes a failure, unless the caller has gone.
func (s *Service) download(ctx context.Context, known edition) (file, error) {
	f, err := s.source.download(ctx, known)
	if err != nil && ctx.Err() == nil {
		s.seen = edition{}
		s.note(undelivered(err))
	}
	return f, err
}

// follow applies as much of a file as needs no keeper, and notes the outcome.
func (s *Service) follow(ctx context.Context, f file) (applied, error) {
	defer f.favourSpeed()()
	choices, revision := s.choices(), s.gateway.Directory().Revision()
	l, err := s.parse(f, choices)
	if err != nil {
		s.seen, s.revision = f.edition, revision
		s.note(refused(err, s.outline(f, choices).Columns))
		return applied{}, err
	}
	r := s.review(l)
	a, err := s.importOrHold(ctx, r)
	switch code := apierr.Code(err); {
	case err == nil:
		s.noteApplied(ctx, f, r, a)
	case code == api.CodeInvalid:
		s.seen, s.revision = f.edition, a.Revision
		s.note(refused(err, l.file.Columns))
	default: // the file is not at fault, so it is tried again
		if s.seen = (edition{}); ctx.Err() == nil {
			s.note(unfinished(err))
		}
	}
	s.noteChanges()
	s.noteListed(l)
	return a, err
}

// noteApplied notes a list that has been applied as far as it may be.
func (s *Service) noteApplied(ctx context.Context, f file, r review, a applied) {
	s.seen, s.revision = f.edition, a.Revision
	o := outcome{columns: a.result.Columns, notes: a.result.Notes, doubts: r.open()}
	switch {
	case a.result.NeedsForce:
		o.doubts = slices.Insert(o.doubts, 0, largeLoss(a.Impact))
		s.note(o.heldForLoss(a.Impact))
	case r.isHeld():
		s.learn(r)
		s.note(o.heldForDoubts(s.impactOfAll(ctx, r)))
	default:
		s.learn(r)
		s.note(o.current())
	}
}
