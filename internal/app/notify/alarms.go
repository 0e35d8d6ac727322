package notify

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/internal/gateway/alarms"
)

const (
	// gatherTime makes one message of alarms that come together.
	gatherTime = 500 * time.Millisecond
	// An alarm's repeats are told together, after a pause that doubles.
	firstRepeat   = time.Minute
	longestRepeat = 30 * time.Minute
	// maxListed is how many alarms, or problems, of one moment get a line each.
	maxListed = 5
)

// alarmQueue is the alarms that are still to be told. It has one entry for each door and kind.
type alarmQueue map[alarms.Key]*alarmEntry

type alarmEntry struct {
	alarm   alarms.Alarm
	waiting bool
	told    bool // lately, so this is only a repeat
	dueAt   time.Time
	pause   time.Duration // before the next repeat
}

// look takes the alarms that no one has dismissed. One that is dismissed while it waits is still told.
func (q alarmQueue) look(now time.Time, list []alarms.Alarm) {
	for _, alarm := range list {
		e := q[alarm.Key]
		switch {
		case alarm.Notified, q.has(alarm.ID):
		case e == nil || !e.alarm.First.Equal(alarm.First.Time):
			q[alarm.Key] = &alarmEntry{alarm: alarm, waiting: true, dueAt: now.Add(gatherTime), pause: firstRepeat}
		default:
			if !e.waiting && now.Sub(e.dueAt) > longestRepeat {
				e.pause, e.told = firstRepeat, false
			}
			e.alarm, e.waiting = alarm, true
		}
	}
}

// hasNew reports whether an alarm is due that is no recent repeat.
func (q alarmQueue) hasNew(now time.Time) bool {
	for _, e := range q {
		if e.waiting && !e.told && !e.dueAt.After(now) {
			return true
		}
	}
	return false
}

// has finds an alarm even if its reader has a new id.
func (q alarmQueue) has(id string) bool {
	for _, e := range q {
		if e.alarm.ID == id {
			return true
		}
	}
	return false
}

// take returns a message of the alarms that are due, oldest first.
func (q alarmQueue) take(now time.Time) (m message) {
	dueBy := func(at time.Time) (due []*alarmEntry) {
		for _, e := range q {
			if e.waiting && !e.dueAt.After(at) {
				due = append(due, e)
			}
		}
		return due
	}
	if len(dueBy(now)) == 0 {
		return m
	}
	for _, e := range dueBy(now.Add(gatherTime)) {
		m.alarms = append(m.alarms, e.alarm)
		e.told = true
		e.waiting, e.dueAt, e.pause = false, now.Add(e.pause), min(2*e.pause, longestRepeat)
	}
	slices.SortFunc(m.alarms, func(a, b alarms.Alarm) int { return cmp.Compare(a.Order(), b.Order()) })
	for _, alarm := range m.alarms[:min(len(m.alarms), maxListed)] {
		m.lines, _ = fit(m.lines, alarm.Sentence())
	}
	if more := len(m.alarms) - len(m.lines); more > 0 {
		m.lines = append(m.lines, fmt.Sprintf("More alarms: %d.", more))
	}
	return m
}
