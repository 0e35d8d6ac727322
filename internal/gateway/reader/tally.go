package reader

import "time"

// tally tells when something happens too often. Each occurrence adds a cost, and time drains it.
type tally struct {
	emptyAt time.Duration
	over    bool // it has passed its limit, and not been empty since
}

// add counts an occurrence. The tally holds at most half as much again as its limit.
func (t *tally) add(now, cost, limit time.Duration) {
	t.over = t.over && now < t.emptyAt
	t.emptyAt = min(max(t.emptyAt, now)+cost, now+limit*3/2)
	t.over = t.over || t.emptyAt > now+limit
}

func (t *tally) drain(now *clock) { t.over = t.over && !now.due(t.emptyAt) }
