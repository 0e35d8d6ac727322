package bridge

import (
	"encoding/json"
	"strings"
	"sync"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

const (
	maxStateRunes = 255 // Home Assistant's limit
	// A shorter number is more likely a member's than a tag's.
	minCardDigits = 5
	// gatherTime makes one message of a rush of swipes.
	gatherTime = 100 * time.Millisecond
)

// lastSwipe is the payload of <did>/last. Events aren't retained, so a Home Assistant that
// restarts has only this to go by.
type lastSwipe struct {
	Time       api.Time `json:"time"`
	PersonName *string  `json:"person_name"` // of the last swipe that was not refused
	Name       *string  `json:"name"`        // of the last swipe, whatever its verdict

	admitted bool   // there has been a swipe that was not refused
	person   string // the key behind PersonName
	owner    string // the key behind Name
}

// lastSwipes holds each reader's lastSwipe, which is never changed, only replaced.
type lastSwipes struct {
	changed signal

	mu       sync.Mutex
	readers  map[int]*lastSwipe
	signalAt time.Time
}

func newLastSwipes() *lastSwipes {
	return &lastSwipes{changed: newSignal(), readers: map[int]*lastSwipe{}}
}

func (l *lastSwipes) of(did int) *lastSwipe {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.readers[did]
}

// erase replaces the names of the people who have been erased.
func (l *lastSwipes) erase(erased func(person string) bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for did, last := range l.readers {
		kept := *last
		if last.person != "" && erased(last.person) {
			kept.PersonName, kept.person = new(api.ErasedName), ""
		}
		if last.owner != "" && erased(last.owner) {
			kept.Name, kept.owner = new(api.ErasedName), ""
		}
		if kept != *last {
			l.readers[did] = new(kept)
		}
	}
}

// note records a fresh swipe. Late ones would set off automations that watch the sensors.
func (l *lastSwipes) note(delivery api.Delivery) {
	var swipe api.Event
	if delivery.Type == api.EventSwipe && !delivery.Late && json.Unmarshal(delivery.Payload, &swipe) == nil {
		l.add(delivery.DID, true, swipe)
	}
}

// add takes swipes, the newest first, that are all newer or all older than those so far.
func (l *lastSwipes) add(did int, newer bool, swipes ...api.Event) {
	if len(swipes) == 0 {
		return
	}
	added := &lastSwipe{Time: swipes[0].Time, Name: publicName(swipes[0]), owner: swipes[0].Person}
	for _, swipe := range swipes {
		if !added.admitted && !refused(swipe) {
			added.PersonName, added.person, added.admitted = publicName(swipe), swipe.Person, true
		}
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	first, second := added, l.readers[did]
	if second != nil && !newer {
		first, second = second, first
	}
	merged := *first
	if second != nil && !first.admitted {
		merged.PersonName, merged.person, merged.admitted = second.PersonName, second.person, second.admitted
	}
	l.readers[did] = &merged
	if now := time.Now(); !now.Before(l.signalAt) {
		l.signalAt = now.Add(gatherTime)
		time.AfterFunc(gatherTime, l.changed.raise)
	}
}

func refused(swipe api.Event) bool { return !swipe.Granted.Null && !swipe.Granted.Value }

// publicName is the person's name, unless that gives away the tag's number.
func publicName(swipe api.Event) *string {
	name := []rune(swipe.PersonName)
	if len(name) == 0 {
		return nil
	}
	_, digits, _ := strings.Cut(swipe.Credential, ":")
	for _, number := range []string{digits, swipe.Tag, swipe.UID, swipe.Card, strings.TrimLeft(swipe.Card, "0")} {
		if len(number) >= minCardDigits && strings.Contains(strings.ToUpper(swipe.PersonName), number) {
			return nil
		}
	}
	return new(string(name[:min(len(name), maxStateRunes)]))
}

// recallLastSwipe asks the history for a reader's last swipes from before the start.
func (s *session) recallLastSwipe(did int) {
	if last := s.lastSwipes.of(did); s.History == nil || last != nil && last.admitted {
		return
	}
	var swipes []api.Event
	for _, granted := range []*bool{nil, new(true)} {
		// Without a history the sensors are unknown until the next swipe, which is no reason to stop.
		found, err := s.History(s.lost, api.HistoryQuery{Page: api.Page{Limit: 1}, DID: did, Type: api.EventSwipe, Granted: granted})
		if err != nil || len(found.Items) == 0 {
			break
		}
		if swipes = append(swipes, found.Items[0]); !refused(found.Items[0]) {
			break
		}
	}
	s.lastSwipes.add(did, false, swipes...)
}
