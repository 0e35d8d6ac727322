package gateway

import (
	"slices"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/gateway/door"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
)

// ReportDirectory says what the directory needs from the user.
func (g *Gateway) ReportDirectory() {
	var problems []api.Problem
	if g.Directory().Paused() {
		problems = append(problems, api.Problem{Code: api.ProblemRestored,
			Text: `A backup was restored, and it may let in people who have left since. No reader's list is written until ` +
				`you have looked at "redbee sync" and run "redbee sync accept".`})
	}
	if g.Directory().HasSchedules() && g.ZoneMissing {
		problems = append(problems, api.Problem{Code: api.ProblemNoTimeZone,
			Text: "Schedules run in UTC, since no time zone is set. Set TZ to yours, such as Europe/London, or to UTC."})
	}
	if names := g.Directory().Mistyped(); names != "" {
		problems = append(problems, api.Problem{Code: api.ProblemMistypedYear,
			Text: "A date before 1900 is stored, which can let someone in too early. Correct its year for " + names + "."})
	}
	g.Report(status.Directory, problems...)
}

// CheckClock asks the kernel about the clock, and has the readers look at the time again if it has
// changed its mind. A bad clock is a problem only where something depends on the time, as the history
// does once the user has shortened it.
func (g *Gateway) CheckClock(historyLimited bool) {
	g.Clock.Poll()
	now := g.Now()
	var problems []api.Problem
	switch {
	case now.Reliable() || !historyLimited && !g.dependsOnTime():
	case now.Moment().Wrong:
		problems = append(problems, api.Problem{Code: api.ProblemClockWrong,
			Text: "The clock is wrong: it is behind a time that has passed. Schedules and first and last days " +
				"let no one in until it is set."})
	default:
		problems = append(problems, api.Problem{Code: api.ProblemClockUnsynced,
			Text: "Nothing synchronises the clock, so old history is kept and no door is unlocked by schedule. " +
				"Turn on NTP, or set REDBEE_CLOCK_TRUSTED=true if there is a clock chip."})
	}
	if before := g.Board.Problems(status.Clock); !slices.Equal(status.Texts(before), status.Texts(problems)) {
		g.Report(status.Clock, problems...)
		g.post(func(now door.Now) { g.core.SetDirectory(now, g.core.dir) })
	}
}

// dependsOnTime reports whether a rule goes by the clock, or a machine's hours are counted by it.
func (g *Gateway) dependsOnTime() bool {
	isMachine := func(r *api.ReaderState) bool { return r.Machine != nil }
	return slices.ContainsFunc(g.Board.Readers(), isMachine) || g.Directory().DependsOnTime()
}
