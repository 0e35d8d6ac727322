package status

import (
	"fmt"
	"maps"
	"slices"

	"github.com/redbee-rfid/redbee/api"
)

// levelOf is bad for a problem that puts a door or a swipe at risk now.
func levelOf(code string) string {
	switch code {
	case api.ProblemStuck, api.ProblemPort, api.ProblemUnplaced, api.ProblemDisk, api.ProblemDiskHangs,
		api.ProblemAlarm, api.ProblemMoreAlarms, api.ProblemDoorOpen, api.ProblemDoorsSilent, api.ProblemDuplicateID, api.ProblemRelockFailed,
		api.ProblemTampered:
		return api.LevelBad
	}
	return api.LevelWarn
}

// summary is the one verdict on the site. All is well only with no problem, every line up, and no
// reader whose own summary says otherwise. Its detail is the first of the worst things.
func (b *Board) summary(problems []api.Problem) api.Summary {
	verdict := api.Summary{Level: api.LevelGood, State: "All is well", Detail: "The reader is answering."}
	if len(b.readers) > 1 {
		verdict.Detail = fmt.Sprintf("All %d readers are answering.", len(b.readers))
	}
	note := func(level, detail string) {
		if verdict.Level != api.LevelBad && verdict.Level != level {
			verdict = api.Summary{Level: level, State: "Needs attention", Detail: detail}
		}
	}
	for _, p := range problems {
		note(p.Level, p.Text)
	}
	if slices.ContainsFunc(b.lines, func(line api.LineState) bool { return line.Link != "up" }) {
		note(api.LevelBad, "The gateway can’t reach its readers. Check that its USB adapter is plugged in.")
	}
	for _, did := range slices.Sorted(maps.Keys(b.readers)) {
		switch r := b.readers[did]; {
		case r.Summary.Level == api.LevelBad, r.Summary.Level == api.LevelWarn:
			note(r.Summary.Level, r.Name+": "+r.Summary.State+".")
		case !r.Online:
			note(api.LevelBad, r.Name+" is not answering.")
		}
	}
	if verdict.Level == api.LevelGood && len(b.readers) == 0 {
		return api.Summary{Level: api.LevelPlain, State: "No reader yet"}
	}
	return verdict
}
