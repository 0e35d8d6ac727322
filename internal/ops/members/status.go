package members

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
)

const (
	staleAfter = 24 * time.Hour
	// diskPatience is how long a keeper waits for the choices to be stored.
	diskPatience = 5 * time.Second
)

// record is what outlasts a restart. It is written when the choices or the problem change, and at a stop.
type record struct {
	Choices api.MembersChoices `json:"choices"`
	Current time.Time          `json:"current,omitzero"` // when the directory last matched the list
	Tried   time.Time          `json:"tried,omitzero"`   // the first fetch, for a list that has never been current
	Problem string             `json:"problem,omitempty"`
	Code    string             `json:"code,omitempty"` // the problem's
}

// outcome is how a fetch ended.
type outcome struct {
	state   string
	time    time.Time
	code    string // the problem's
	problem string // everyone may read it, so it has no name and nothing of the file
	message string // for those who may read people
	columns []api.ImportColumn
	notes   []string
	impact  *api.Impact
}

func undelivered(err error) outcome {
	text := fmt.Sprintf("The member list can't be fetched: %v. People keep the doors that they have.", err)
	return outcome{state: api.MembersFailed, code: api.ProblemMembersUnreachable, problem: text, message: text}
}

func refused(err error, columns []api.ImportColumn) outcome {
	return outcome{
		state: api.MembersFailed, code: api.ProblemMembersRefused, columns: columns, message: "The member list can't be imported: " + err.Error(),
		problem: `The member list can't be imported. People on the page, or "redbee members", says what is wrong with the file.`,
	}
}

func unfinished(err error) outcome {
	text := fmt.Sprintf("The import of the member list didn't finish: %v.", err)
	return outcome{state: api.MembersFailed, code: api.ProblemMembersUnfinished, problem: text, message: text}
}

func held(a applied) outcome {
	return outcome{
		state: api.MembersHeld, code: api.ProblemMembersHeld, columns: a.result.Columns, notes: a.result.Notes, impact: a.Impact,
		message: fmt.Sprintf("The member list waits for a keeper, since %d people would lose a door. Only its blocks and bans are applied.", a.Impact.Lost),
		problem: `The member list waits for a keeper, since many people would lose a door. Only its blocks and bans are applied. ` +
			`Review it under People on the page, or with "redbee members fetch --dry-run".`,
	}
}

func (s *Service) load(stored []byte) error {
	if stored == nil {
		return nil
	}
	if err := json.Unmarshal(stored, &s.record); err != nil {
		return fmt.Errorf("the member list's record can't be read (%w): undo any change that was made by hand, or restore a backup", err)
	}
	return nil
}

// resume reports the problem of the last run, which stands until a fetch ends it.
func (s *Service) resume() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.reportProblems()
}

func (s *Service) note(o outcome) {
	s.mu.Lock()
	defer s.mu.Unlock()
	o.time = s.now()
	s.last = o
	changed := s.record.Problem != o.problem || s.record.Tried.IsZero()
	s.record.Problem, s.record.Code = o.problem, o.code
	s.record.Tried = cmp.Or(s.record.Tried, o.time)
	if o.state == api.MembersCurrent {
		s.record.Current = o.time
	}
	if changed {
		s.queueRecord()
	}
	s.reportProblems()
}

func (s *Service) noteUnchanged() {
	s.mu.Lock()
	last := s.last
	s.mu.Unlock()
	s.note(last)
}

// reportProblems needs the lock.
func (s *Service) reportProblems() {
	var problems []api.Problem
	if s.record.Problem != "" {
		problems = append(problems, api.Problem{Code: cmp.Or(s.record.Code, api.ProblemMembersUnfinished), Text: s.record.Problem})
	}
	if s.isStale() {
		since := "has never been applied"
		if !s.record.Current.IsZero() {
			since = "was last known to be current on " + s.record.Current.In(s.now().Location()).Format("2006-01-02 at 15:04")
		}
		problems = append(problems, api.Problem{Code: api.ProblemMembersStale,
			Text: "The member list has been stale for over a day: it " + since + ". People who have left may still get in."})
	}
	s.report(problems...)
}

// isStale needs the lock.
func (s *Service) isStale() bool {
	return s.record.Problem != "" && s.now().Sub(cmp.Or(s.record.Current, s.record.Tried)) >= staleAfter
}

func (s *Service) choices() api.MembersChoices {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.record.Choices
}

// choose puts choices in force, and waits until they are stored.
func (s *Service) choose(choices api.MembersChoices) error {
	s.mu.Lock()
	s.record.Choices = choices
	stored := s.queueRecord()
	s.mu.Unlock()
	select {
	case err := <-stored:
		return apierr.NotSaved(err)
	case <-time.After(diskPatience):
		return apierr.NotSaved(errors.New("the disk has not finished a write for seconds"))
	}
}

func (s *Service) save() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.queueRecord()
}

// queueRecord needs the lock, so that the disk sees the records in their order.
func (s *Service) queueRecord() <-chan error {
	stored := make(chan error, 1)
	value, _ := json.Marshal(s.record) // a plain struct always encodes
	s.queue(value, func(err error) { stored <- err })
	return stored
}

func (s *Service) status() api.MembersStatus {
	people := s.gateway.Directory().PeopleFrom(directory.FetchedSource)
	s.mu.Lock()
	defer s.mu.Unlock()
	return api.MembersStatus{
		State: s.last.state, IntervalS: int(s.interval.Seconds()), Fetched: optionalTime(s.last.time), Current: optionalTime(s.record.Current),
		Stale: s.isStale(), Message: cmp.Or(s.last.message, s.record.Problem), People: people,
		Choices: s.record.Choices, Columns: s.last.columns, Notes: s.last.notes, Impact: s.last.impact,
	}
}

func optionalTime(t time.Time) *api.Time {
	if t.IsZero() {
		return nil
	}
	return &api.Time{Time: t}
}
