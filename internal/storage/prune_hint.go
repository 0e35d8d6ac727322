package storage

import (
	"sync"
	"time"
)

// pruneHint lets Prune tell without reading that it has nothing to do. A read costs an idle card a write
// too: of the file's access time, and of SQLite's mark in the -shm file.
type pruneHint struct {
	mu     sync.Mutex
	known  bool
	oldest time.Time // nothing expires before this time does
	events int       // the log has at most so many
}

func (o *pruneHint) written(events []Event) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.events += len(events)
	for _, e := range events {
		if e.Time.Before(o.oldest) {
			o.oldest = e.Time
		}
	}
}

// due reports whether a prune may find work. If so, the pruneHint begins anew, and needs pruned.
func (o *pruneHint) due(before time.Time, maxEvents int) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.known && !o.oldest.Before(before) && (maxEvents <= 0 || o.events <= maxEvents) {
		return false
	}
	o.known, o.oldest, o.events = false, time.Now().Round(0), 0
	return true
}

// pruned adds what a prune has left to what was written meanwhile.
func (o *pruneHint) pruned(oldest time.Time, events int) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.known, o.events = true, o.events+events
	if oldest.Before(o.oldest) {
		o.oldest = oldest
	}
}
