package members

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory"
)

const staleAfter = 24 * time.Hour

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
	doubts  []doubt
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

const howToReview = ` Review it under People on the page, or with "redbee members".`

func (o outcome) heldForLoss(impact *api.Impact) outcome {
	o.state, o.code, o.impact = api.MembersHeld, api.ProblemMembersHeld, impact
	o.message = fmt.Sprintf("The member list waits for a keeper, since %s. Only its blocks and bans are applied.", lossWords(impact))
	o.problem = "The member list waits for a keeper, since many people would lose a door. Only its blocks and bans are applied." + howToReview
	return o
}

func (o outcome) heldForDoubts(impact *api.Impact) outcome {
	o.state, o.code, o.impact = api.MembersHeld, api.ProblemMembersHeld, impact
	o.message = "The member list waits for a keeper, since a column is in doubt. Its cancellations are applied, but no one joins or renews."
	o.problem = o.message + howToReview
	return o
}

func (o outcome) current() outcome {
	o.state = api.MembersCurrent
	if len(o.doubts) > 0 {
		o.code, o.message = api.ProblemMembersDoubt, "The member list is applied, but a keeper has to settle some of it."
		if slices.ContainsFunc(o.doubts, func(d doubt) bool { return d.Row != 0 }) {
			o.message = "The member list is applied, but for rows that are in doubt. Their people stay as they were."
		}
		o.problem = o.message + howToReview
	}
	return o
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

// noteChanges notes who gained and lost by this turn's edits, if anyone did.
func (s *Service) noteChanges() {
	change := api.MembersLastChange{Time: api.Time{Time: s.now()}, Items: []api.ImpactItem{}}
	for _, impact := range s.changes {
		change.Gained, change.Lost, change.Items = change.Gained+impact.Gained, change.Lost+impact.Lost, append(change.Items, impact.Items...)
	}
	if s.changes = nil; len(change.Items) > 0 {
		s.update(func(r *record) { r.LastChange = &change })
	}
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

func (s *Service) status() api.MembersStatus {
	people := s.gateway.Directory().PeopleFrom(directory.FetchedSource)
	s.mu.Lock()
	defer s.mu.Unlock()
	return api.MembersStatus{
		State: s.last.state, IntervalS: int(s.interval.Seconds()), Fetched: optionalTime(s.last.time), Current: optionalTime(s.record.Current),
		Stale: s.isStale(), Message: cmp.Or(s.last.message, s.record.Problem), People: people,
		Choices: s.record.Choices.MembersChoices, Columns: s.last.columns, Notes: s.last.notes, Impact: s.last.impact,
		Doubts: shown(s.last.doubts), LastChange: s.record.LastChange,
	}
}

func optionalTime(t time.Time) *api.Time {
	if t.IsZero() {
		return nil
	}
	return &api.Time{Time: t}
}

// Times returns when the last fetch ended, and when the directory last matched the list. Either is zero if it never has.
func (s *Service) Times() (fetched, current time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.last.time, s.record.Current
}
