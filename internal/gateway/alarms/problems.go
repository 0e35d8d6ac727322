package alarms

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

const (
	// maxListed alarms are problems of their own, which keeps the gateway's retained state small.
	maxListed = 10
	maxNamed  = 5
)

var kinds = []string{api.AlarmForced, api.AlarmHeldOpen, api.AlarmRelockFailed, api.AlarmDuplicateID, api.AlarmStaleTag, api.AlarmTamper}

var summaries = map[string]string{
	api.AlarmForced:       "%s was forced open",
	api.AlarmHeldOpen:     "%s was left open",
	api.AlarmRelockFailed: "%s did not confirm that it had locked or switched off",
	api.AlarmDuplicateID:  "%s shared its id with a second reader",
	api.AlarmStaleTag:     "%s may have opened for a tag that is not allowed",
	api.AlarmTamper:       "%s had its reader tampered with",
}

func summary(kind, door string) string {
	return fmt.Sprintf(cmp.Or(summaries[kind], "%s raised an alarm"), cmp.Or(door, "A reader"))
}

// Summary says what happened where.
func (a Alarm) Summary() string { return summary(a.Kind, a.Door) }

// Sentence says what happened where and when.
func (a Alarm) Sentence() string {
	if a.Count == 1 {
		return fmt.Sprintf("Alarm: %s on %s.", a.Summary(), Moment(a.Last.Time))
	}
	return fmt.Sprintf("Alarm: %s on %s (%d times since %s).", a.Summary(), Moment(a.Last.Time), a.Count, Moment(a.First.Time))
}

// Moment writes a time in the gateway's zone.
func Moment(t time.Time) string { return t.Local().Format("2 Jan at 15:04 MST") }

// NotAnswering names some silent doors in one sentence, however many they are.
func NotAnswering(names []string) string {
	last := len(names) - 1
	switch {
	case last == 0:
		return names[0] + " is not answering."
	case last > maxNamed:
		return fmt.Sprintf("%s and %d more are not answering.", strings.Join(names[:maxNamed], ", "), len(names)-maxNamed)
	}
	return strings.Join(names[:last], ", ") + " and " + names[last] + " are not answering."
}

// Condition is an active alarm or a silent door.
type Condition struct {
	Key     // with no Kind for a silent door
	Door    string
	Serial  int    // tells the door from others, whatever its id
	Summary string // of an alarm
	// LineDown says that the line's own problem stands for a door's silence.
	LineDown bool
}

// Conditions returns what holds now, by rising id.
func (l *Log) Conditions() []Condition {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.conditions()
}

func (l *Log) conditions() (conditions []Condition) {
	for did, door := range l.doors {
		if door.Silent {
			conditions = append(conditions, Condition{Key: Key{DID: did}, Door: door.Name, Serial: door.serial, LineDown: !door.OwnLink && !l.linesUp[door.Line]})
		}
		for _, kind := range door.Active {
			conditions = append(conditions, Condition{Key: Key{DID: did, Kind: kind}, Door: door.Name, Serial: door.serial, Summary: summary(kind, door.Name)})
		}
	}
	slices.SortStableFunc(conditions, func(a, b Condition) int { return a.DID - b.DID })
	return conditions
}

// leavesOpen is true of the kinds that have no problem of the reader's own.
func leavesOpen(kind string) bool { return kind == api.AlarmForced || kind == api.AlarmHeldOpen }

// showProblems reports the alarms and the silent doors.
func (l *Log) showProblems() {
	var problems []api.Problem
	list := l.list()
	for _, alarm := range list[:min(len(list), maxListed)] {
		text := alarm.Sentence()
		if alarm.Active && leavesOpen(alarm.Kind) {
			text += " It has not been seen to shut."
		}
		problems = append(problems, api.Problem{
			Code: api.ProblemAlarm, DID: alarm.Reader(), Alarm: alarm.Kind, Since: alarm.First, Text: text + " No one has dismissed this.",
		})
	}
	if len(list) > maxListed {
		text := fmt.Sprintf(`Alarm: %d in all wait to be dismissed. "redbee alarms" lists them.`, len(list))
		problems = append(problems, api.Problem{Code: api.ProblemMoreAlarms, Text: text})
	}
	var silent []Condition
	for _, c := range l.conditions() {
		_, waits := l.alarms[c.Key]
		switch {
		case c.Kind == "" && !c.LineDown:
			silent = append(silent, c)
		case leavesOpen(c.Kind) && !waits:
			text := c.Summary + ", and has not been seen to shut."
			problems = append(problems, api.Problem{Code: api.ProblemDoorOpen, DID: c.DID, Alarm: c.Kind, Text: text})
		}
	}
	if len(silent) > 0 {
		problems = append(problems, l.silence(silent))
	}
	l.report(problems...)
}

// silence is one problem for all silent doors, since a dead radio silences them all.
func (l *Log) silence(doors []Condition) api.Problem {
	var names []string
	var times []time.Time
	for _, c := range doors {
		names, times = append(names, c.Door), append(times, l.doors[c.DID].silentSince)
	}
	problem := api.Problem{
		Code: api.ProblemDoorsSilent, Since: api.Time{Time: slices.MinFunc(times, time.Time.Compare)},
		Text: NotAnswering(names) + " Check the power and the link.",
	}
	if len(doors) == 1 {
		problem.DID = doors[0].DID
	}
	return problem
}
