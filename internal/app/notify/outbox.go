package notify

import "time"

// ntfy.sh takes 250 messages a day. Problems and repeated alarms get at most 30 + 72 of them, so
// that whatever flaps, a new alarm finds some left.
const (
	allowanceBurst = 30
	allowanceEvery = 20 * time.Minute
)

// allowance rations the posts that tell of no new alarm.
type allowance struct {
	fullAt time.Time
}

func (a *allowance) has(now time.Time) bool {
	return a.fullAt.Sub(now) <= (allowanceBurst-1)*allowanceEvery
}

func (a *allowance) spend(now time.Time) {
	if a.fullAt.Before(now) {
		a.fullAt = now
	}
	a.fullAt = a.fullAt.Add(allowanceEvery)
}

// outbox is all that waits to be told.
type outbox struct {
	alarms    alarmQueue
	problems  *problemQueue
	allowance allowance
}

func newOutbox() *outbox { return &outbox{alarms: alarmQueue{}, problems: newProblemQueue()} }

// take returns the next message, which has no lines if none is due. A new alarm is never held back,
// and takes along whatever else waits.
func (o *outbox) take(now time.Time, onlyForNewAlarm bool) message {
	urgent := o.alarms.hasNew(now)
	if !urgent && (onlyForNewAlarm || !o.allowance.has(now)) {
		return message{}
	}
	m := o.alarms.take(now)
	m.lines = o.problems.take(m.lines)
	if !urgent && len(m.lines) > 0 {
		o.allowance.spend(now)
	}
	return m
}
