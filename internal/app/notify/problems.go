package notify

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/internal/gateway/alarms"
)

const (
	// New problems are told once no other has come for settleTime, and a second more for each that
	// waits. Doors behind a dead radio are found silent one by one, over a minute.
	settleTime    = 5 * time.Second
	longestSettle = 12 * time.Second
	longestWait   = 2 * time.Minute
	// A problem is over once it has stayed away for endTime, or for flapTime if it came back within
	// flapMemory of its last end.
	endTime    = 20 * time.Second
	flapTime   = 15 * time.Minute
	flapMemory = time.Hour
	// maxQueued lines wait through an outage. Past it the oldest go.
	maxQueued = 100
)

// problemQueue follows the problems, and holds the lines about them that are still to be sent.
type problemQueue struct {
	entries   map[string]*problemEntry
	endedAt   map[string]time.Time // the ends that were told
	changedAt time.Time
	lines     []string
	dropped   int
}

type problemEntry struct {
	problem
	since   time.Time
	goneAt  time.Time // zero while it holds
	blinked bool      // it has gone before
	told    bool
	endTime time.Duration
}

func newProblemQueue() *problemQueue {
	return &problemQueue{entries: map[string]*problemEntry{}, endedAt: map[string]time.Time{}}
}

// look takes the problems that hold now.
func (q *problemQueue) look(now time.Time, problems []problem) {
	present := map[string]bool{}
	for _, p := range problems {
		e := q.entries[p.key]
		if p.covered && (e == nil || !e.told) {
			delete(q.entries, p.key)
			continue
		}
		if e == nil {
			e = &problemEntry{problem: p, since: now, told: p.alarm, endTime: endTime}
			if _, relapsed := q.endedAt[p.key]; relapsed {
				e.endTime = flapTime
			}
			q.entries[p.key], q.changedAt = e, now
		}
		if !e.told {
			e.problem = p
		}
		present[p.key], e.goneAt = true, time.Time{}
	}
	for key, e := range q.entries {
		if !present[key] && e.goneAt.IsZero() {
			if !e.blinked && !e.told {
				q.changedAt = now
			}
			e.goneAt, e.blinked = now, true
		}
	}
	for key, at := range q.endedAt {
		if now.Sub(at) > flapMemory {
			delete(q.endedAt, key)
		}
	}
	q.tellEnds(now)
	q.tellNew(now)
}

func (q *problemQueue) tellNew(now time.Time) {
	var fresh []*problemEntry
	overdue := false
	for _, e := range q.entries {
		if !e.told && e.goneAt.IsZero() {
			fresh, overdue = append(fresh, e), overdue || now.Sub(e.since) >= longestWait
		}
	}
	if settle := min(settleTime+time.Duration(len(fresh)-1)*time.Second, longestSettle); now.Sub(q.changedAt) < settle && !overdue {
		return
	}
	for _, e := range fresh {
		e.told = true
	}
	q.tell(fresh, "Problem since %s: %s", func(e *problemEntry) (time.Time, string) { return e.since, e.text })
}

// tellEnds waits for the ends that are about to be due, to make one message of them.
func (q *problemQueue) tellEnds(now time.Time) {
	var over []*problemEntry
	coming, overdue := false, false
	for key, e := range q.entries {
		switch past := now.Sub(e.goneAt.Add(e.endTime)); {
		case e.goneAt.IsZero():
		case !e.told && past >= 0:
			delete(q.entries, key)
		case !e.told:
		case past >= 0:
			over, overdue = append(over, e), overdue || past >= longestWait
		case past > -longestSettle:
			coming = true
		}
	}
	if coming && !overdue {
		return
	}
	for _, e := range over {
		delete(q.entries, e.key)
		q.endedAt[e.key] = now
	}
	q.tell(over, "Over since %s: “%s”", func(e *problemEntry) (time.Time, string) {
		first, _, _ := strings.Cut(e.text, ". ")
		return e.goneAt, strings.TrimSuffix(first, ".") + "."
	})
}

// tell queues a line for each of the first few entries, and one for all silent doors.
func (q *problemQueue) tell(entries []*problemEntry, format string, words func(*problemEntry) (time.Time, string)) {
	slices.SortFunc(entries, func(a, b *problemEntry) int { return cmp.Or(a.since.Compare(b.since), strings.Compare(a.key, b.key)) })
	var lines, doors []string
	var doorsAt time.Time
	for _, e := range entries {
		at, text := words(e)
		if e.silentDoor == "" {
			lines = append(lines, fmt.Sprintf(format, alarms.Moment(at), text))
		} else if doors = append(doors, e.silentDoor); len(doors) == 1 {
			doorsAt = at
		}
	}
	if len(lines) > maxListed {
		lines = append(lines[:maxListed], fmt.Sprintf("More of these: %d.", len(lines)-maxListed))
	}
	if len(doors) > 0 {
		lines = slices.Insert(lines, 0, fmt.Sprintf(format, alarms.Moment(doorsAt), alarms.NotAnswering(doors)))
	}
	q.lines = append(q.lines, lines...)
	if excess := len(q.lines) - maxQueued; excess > 0 {
		q.lines, q.dropped = q.lines[excess:], q.dropped+excess
	}
}

// take adds as many waiting lines to a message's as fit, oldest first.
func (q *problemQueue) take(lines []string) []string {
	added := true
	if q.dropped > 0 {
		if lines, added = fit(lines, fmt.Sprintf("Older lines about problems that were dropped during the outage: %d.", q.dropped)); added {
			q.dropped = 0
		}
	}
	for added && len(q.lines) > 0 {
		if lines, added = fit(lines, q.lines[0]); added {
			q.lines = q.lines[1:]
		}
	}
	return lines
}
