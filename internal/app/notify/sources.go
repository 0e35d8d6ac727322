package notify

import (
	"fmt"
	"slices"

	"github.com/redbee-rfid/redbee/internal/gateway/alarms"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
)

// problem is something that begins and ends.
type problem struct {
	key        string // the same while it lasts, though its text may change
	text       string
	silentDoor string // the door's name, in place of a text
	covered    bool   // another problem stands for it, so it is no news, and not over either
	alarm      bool   // its alarm tells of its beginning
}

// problemsOf returns the gateway's problems, with one for each active alarm and each silent door.
func problemsOf(board *status.Board, conditions []alarms.Condition) (problems []problem) {
	for _, c := range conditions {
		p := problem{key: fmt.Sprint("door ", c.Serial, c.Kind), silentDoor: c.Door, covered: c.LineDown}
		if c.Kind != "" {
			p = problem{key: p.key, text: c.Summary + ".", alarm: true}
		}
		problems = append(problems, p)
	}
	for _, p := range board.Problems() {
		isAlarm := slices.ContainsFunc(conditions, func(c alarms.Condition) bool { return p.Alarm != "" && c.DID == p.DID && c.Kind == p.Alarm })
		if text := board.ForOutsiders(p); text != "" && !isAlarm {
			problems = append(problems, problem{key: fmt.Sprint(status.SubjectOf(p)), text: text})
		}
	}
	return problems
}
