// Package alarms keeps each alarm until a keeper dismisses it, and words the problems of alarms and
// silent doors.
package alarms

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"path"
	"slices"
	"strconv"
	"sync"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/storage"
)

// Key is what repeats fold by. So a reader has at most one alarm of each kind.
type Key struct {
	DID  int    `json:"did"` // 0 if the packet named no reader
	Kind string `json:"alarm"`
	// Former sets apart the alarm of a reader that is gone from those of the next one with its id. It is the alarm's ID.
	Former string `json:"former,omitempty"`
}

func (k Key) String() string { return path.Join(strconv.Itoa(k.DID), k.Kind, k.Former) }

// Reader returns the present id of the alarm's reader, or 0 if it has none.
func (k Key) Reader() int {
	if k.Former != "" {
		return 0
	}
	return k.DID
}

// Alarm is an alarm as it is stored. It has no person and no tag: those stay in the history alone,
// where an erasure finds them.
type Alarm struct {
	Key
	ID       string   `json:"id"` // of the latest event
	Door     string   `json:"reader_name"`
	First    api.Time `json:"first"`
	Last     api.Time `json:"last"`
	Count    int      `json:"count"`
	Notified bool     `json:"notified,omitempty"` // of the latest event
	Active   bool     `json:"-"`
}

func (a Alarm) put() storage.Put {
	value, _ := json.Marshal(a) // plain structs always encode
	return storage.Put{Table: storage.Alarms, Key: a.String(), Value: value}
}

func (a Alarm) removal() storage.Put { return storage.Put{Table: storage.Alarms, Key: a.String()} }

// Log is the alarms that no one has dismissed. It may be used from any goroutine, and never waits.
type Log struct {
	queue  func([]storage.Put)
	report func(problems ...api.Problem)

	mu      sync.Mutex
	alarms  map[Key]Alarm
	doors   map[int]Door
	serials int // the doors that there have been
	linesUp map[int]bool
}

// New returns an empty log. queue stores records in their order, and report replaces the log's
// problems. Neither may wait.
func New(queue func([]storage.Put), report func(problems ...api.Problem)) *Log {
	return &Log{queue: queue, report: report, alarms: map[Key]Alarm{}, doors: map[int]Door{}, linesUp: map[int]bool{}}
}

// Load reads the alarms that an earlier run left. The known doors must be set first.
func (l *Log) Load(store *storage.Store) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	defer l.showProblems()
	defer l.detachDoorless()
	return store.Each(storage.Alarms, func(key string, value []byte) error {
		var alarm Alarm
		if err := json.Unmarshal(value, &alarm); err != nil {
			return fmt.Errorf("the alarm %s in %s can't be read (%w): undo any change that was made by hand, or restore a backup", key, storage.FileName, err)
		}
		l.alarms[alarm.Key] = alarm
		return nil
	})
}

// Raise takes an alarm event. Call it before the history gets the event, so that the alarm is never
// the later of the two on disk.
func (l *Log) Raise(event api.Event) {
	key := Key{Kind: event.Alarm}
	if event.DID != nil {
		key.DID = *event.DID
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	alarm := Alarm{Key: key, ID: event.ID, Door: event.ReaderName, First: event.Time, Last: event.Time, Count: 1}
	if before, repeats := l.alarms[key]; repeats {
		alarm.First, alarm.Count = before.First, before.Count+1
	}
	l.alarms[key] = alarm
	l.queue([]storage.Put{alarm.put()})
	l.showProblems()
}

// Dismiss drops the alarm whose latest event has an id. An earlier event's id is refused, so that no
// one dismisses a repeat unseen. save gets the alarm and the removal of its record, and must not wait.
func (l *Log) Dismiss(id string, save func(Alarm, storage.Put)) (Alarm, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, alarm := range l.list() {
		if alarm.ID == id {
			delete(l.alarms, alarm.Key)
			save(alarm, alarm.removal())
			l.showProblems()
			return alarm, nil
		}
	}
	return Alarm{}, apierr.NotFound("that alarm has been dismissed already, or has happened again since: look at the alarms again")
}

// SetNotified notes that a notification has told of an alarm, unless it has happened again since.
func (l *Log) SetNotified(told Alarm) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, alarm := range l.alarms {
		if alarm.ID == told.ID {
			alarm.Notified = true
			l.alarms[alarm.Key] = alarm
			l.queue([]storage.Put{alarm.put()})
		}
	}
}

// List returns the alarms, newest first.
func (l *Log) List() []Alarm {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.list()
}

func (l *Log) list() []Alarm {
	list := slices.SortedFunc(maps.Values(l.alarms), func(a, b Alarm) int { return cmp.Compare(b.Order(), a.Order()) })
	for i, alarm := range list {
		door := l.doors[alarm.Reader()]
		list[i].Door, list[i].Active = cmp.Or(door.Name, alarm.Door), slices.Contains(door.Active, alarm.Kind)
	}
	return list
}

// Order rises with the alarm's time, and differs between any two.
func (a Alarm) Order() int64 {
	return max(a.Last.UnixMilli(), 0)<<11 | int64(a.DID)<<3 | int64(slices.Index(kinds, a.Kind)+1)
}
