package gateway

import (
	"slices"

	"github.com/redbee-rfid/redbee/api"
)

// show publishes a reader's state, if it has changed.
func (c *Core) show(r *entry) {
	if r.did == 0 || r.gone || !r.Known() {
		return
	}
	view, was := r.View(), r.shown
	if was != nil && view == *was && r.shownPort == r.port() {
		return
	}
	r.shown, r.shownPort = new(view), r.port()
	c.outputs.Show(r.did, r.state(r.shown))
	if was == nil || !slices.Equal(was.Problems(), r.shown.Problems()) {
		c.showProblems()
	}
}

func (c *Core) showProblems() {
	var problems []api.Problem
	for _, l := range c.lines {
		problems = append(problems, c.lineProblems(l)...)
	}
	for _, r := range c.known() {
		if c.unplaced(r) {
			problems = append(problems, api.Problem{Code: api.ProblemUnplaced, DID: r.did, Text: c.unplacedProblem(r)})
		}
		if r.shown != nil {
			problems = append(problems, r.shown.Problems()...)
		}
	}
	c.outputs.ShowProblems(problems)
}
