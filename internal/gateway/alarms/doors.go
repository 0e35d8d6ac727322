package alarms

import (
	"cmp"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/internal/storage"
)

// Door is what holds at a reader now.
type Door struct {
	Name    string
	Line    int      // its serial line, or -1
	OwnLink bool     // it is on no line, so no line's problem stands for its silence
	Silent  bool     // it works a door or a machine, and doesn't answer
	Active  []string // the kinds of alarm

	serial      int // stays through a renumbering
	silentSince time.Time
}

// SetDoor replaces what holds at a reader. A Door without a name is one that is gone: its alarms
// stay under its last name, and have nothing to do with the next reader that gets the id.
func (l *Log) SetDoor(did int, door Door) {
	l.mu.Lock()
	defer l.mu.Unlock()
	was, known := l.doors[did]
	if door.Name == "" {
		l.detach(did)
		delete(l.doors, did)
		l.showProblems()
		return
	}
	door.serial = was.serial
	if !known {
		l.serials++
		door.serial = l.serials
	}
	if door.Silent {
		door.silentSince = cmp.Or(was.silentSince, time.Now())
	}
	l.doors[did] = door
	if was.Name != door.Name || was.Line != door.Line || was.Silent != door.Silent || !slices.Equal(was.Active, door.Active) {
		l.showProblems()
	}
}

// Move takes a reader's alarms along to its new id. Call it before the old id is set as gone.
func (l *Log) Move(from, to int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	door, known := l.doors[from]
	if !known || from == to {
		return
	}
	l.detach(to)
	l.refile(from, func(alarm *Alarm) { alarm.DID = to })
	l.doors[to] = door
	delete(l.doors, from)
	l.showProblems()
}

func (l *Log) detach(did int) {
	l.refile(did, func(alarm *Alarm) { alarm.Former = alarm.ID })
}

// detachDoorless is for readers that went while the gateway was stopped, as in a restore.
func (l *Log) detachDoorless() {
	for _, alarm := range l.list() {
		if _, known := l.doors[alarm.DID]; !known && alarm.Reader() != 0 {
			l.detach(alarm.DID)
		}
	}
}

// refile changes the keys of a reader's alarms, and stores them with the door's present name.
func (l *Log) refile(did int, change func(*Alarm)) {
	var puts []storage.Put
	for _, alarm := range l.list() {
		if alarm.Reader() != did {
			continue
		}
		delete(l.alarms, alarm.Key)
		puts = append(puts, alarm.removal())
		change(&alarm)
		l.alarms[alarm.Key] = alarm
		puts = append(puts, alarm.put())
	}
	if len(puts) > 0 {
		l.queue(puts)
	}
}

// SetLine says whether a serial line is up.
func (l *Log) SetLine(line int, up bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.linesUp[line] = up
	l.showProblems()
}
