package status

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

// alarmOf has the problems that say the same as an active alarm.
var alarmOf = map[string]string{
	api.ProblemDuplicateID: api.AlarmDuplicateID, api.ProblemRelockFailed: api.AlarmRelockFailed, api.ProblemTampered: api.AlarmTamper,
}

// Subject is what tells one problem from another. It stays while the problem's text changes.
type Subject struct {
	Code, Port, Alarm string
	DID, Pin          int
}

// SubjectOf returns what a problem is about.
func SubjectOf(p api.Problem) Subject {
	return Subject{Code: p.Code, Port: p.Port, Alarm: p.Alarm, DID: p.DID, Pin: p.Pin}
}

// Texts returns the problems' sentences.
func Texts(problems []api.Problem) []string {
	texts := make([]string, len(problems))
	for i, p := range problems {
		texts[i] = p.Text
	}
	return texts
}

// Problems returns those of some parts of the gateway, or of all if none is given.
func (b *Board) Problems(parts ...Part) []api.Problem {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.problemsOf(parts...)
}

func (b *Board) problemsOf(parts ...Part) []api.Problem {
	if len(parts) == 0 {
		parts = slices.Sorted(maps.Keys(b.problems))
	}
	problems := []api.Problem{}
	for _, part := range parts {
		problems = append(problems, b.problems[part]...)
	}
	return problems
}

// SetProblems replaces the problems of one part of the gateway, and returns those it had before.
// A problem without a Since keeps that of its subject, or begins now.
func (b *Board) SetProblems(part Part, problems ...api.Problem) (before []api.Problem) {
	b.mu.Lock()
	defer b.mu.Unlock()
	before, problems = b.problems[part], slices.Clone(problems)
	for i, p := range problems {
		p.Level, p.Alarm = levelOf(p.Code), cmp.Or(p.Alarm, alarmOf[p.Code])
		if p.Since.IsZero() {
			p.Since = began(SubjectOf(p), before)
		}
		problems[i] = p
	}
	if !slices.Equal(before, problems) {
		b.problems[part] = problems
		b.signal()
	}
	return before
}

func began(subject Subject, before []api.Problem) api.Time {
	for _, p := range before {
		if SubjectOf(p) == subject {
			return p.Since
		}
	}
	return api.Time{Time: time.Now()}
}
