package device

import "time"

// Tally tells when something happens too often. Each occurrence adds a cost, and time drains it.
type Tally struct {
	emptyAt time.Duration
	over    bool
}

// Add counts an occurrence. The tally holds at most half as much again as its limit.
func (t *Tally) Add(now, cost, limit time.Duration) {
	t.over = t.over && now < t.emptyAt
	t.emptyAt = min(max(t.emptyAt, now)+cost, now+limit*3/2)
	t.over = t.over || t.emptyAt > now+limit
}

// Drain lets time pass.
func (t *Tally) Drain(clock *Clock) { t.over = t.over && !clock.Due(t.emptyAt) }

// Over reports whether it has passed its limit, and not been empty since.
func (t *Tally) Over() bool { return t.over }
