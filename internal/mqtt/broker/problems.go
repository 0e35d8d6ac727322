package broker

import (
	"fmt"
	"sync"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

// problemTime is how long a problem is shown after its last cause.
const problemTime = 10 * time.Minute

type problem int

const (
	slowClients problem = iota
	retainedFull
	problemKinds
)

func (p problem) details() api.Problem {
	if p == retainedFull {
		return api.Problem{Code: api.ProblemRetainedFull,
			Text: fmt.Sprintf("The built-in broker did not retain a message, since retained messages may take only %d MiB. "+
				"Clear some, or set REDBEE_MQTT_URL to use a bigger broker.", maxRetained>>20)}
	}
	return api.Problem{Code: api.ProblemSlowClients,
		Text: fmt.Sprintf("The built-in broker dropped clients that were too slow or away, with their messages, to stay within %d MiB. "+
			"The log names them. Mend them, or set REDBEE_MQTT_URL to use a bigger broker.", budgetBytes>>20)}
}

// problems tells the keeper what the broker has lately given up.
type problems struct {
	report func(problems ...api.Problem) // may be nil

	mu    sync.Mutex
	until [problemKinds]time.Time
	timer *time.Timer // runs while one is shown
}

func (p *problems) raise(kind problem) {
	p.mu.Lock()
	defer p.mu.Unlock()
	shown := time.Now().Before(p.until[kind])
	p.until[kind] = time.Now().Add(problemTime)
	if !shown {
		p.show()
	}
}

// show reports the problems that still hold, and looks again in a minute if there are any.
func (p *problems) show() {
	var shown []api.Problem
	for kind := range problemKinds {
		if time.Now().Before(p.until[kind]) {
			shown = append(shown, kind.details())
		}
	}
	if p.report != nil {
		p.report(shown...)
	}
	if p.timer != nil {
		p.timer.Stop()
	}
	if len(shown) > 0 {
		p.timer = time.AfterFunc(time.Minute, func() {
			p.mu.Lock()
			defer p.mu.Unlock()
			p.show()
		})
	}
}

// stop ends the reports.
func (p *problems) stop() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.report, p.until = nil, [problemKinds]time.Time{}
	p.show()
}
