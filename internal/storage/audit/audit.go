// Package audit is the record of who did what.
package audit

import (
	"encoding/json"
	"sync"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/storage"
)

const (
	// MaxEntries is the cap on the audit.
	MaxEntries = 250_000
	// A prune reads the disk, so it waits for a day to pass or for this many entries.
	entriesPerPrune = 1000
)

// Log numbers entries, and prunes them. It may be used from any goroutine.
type Log struct {
	store *storage.Store
	queue func([]storage.Put)

	mu       sync.Mutex
	last     int64
	unpruned int       // entries since the last prune
	prunedTo time.Time // the last prune's limit
}

// Open goes on after the store's last entry, so that a wrong clock can't disturb the order.
// queue stores records soon, and doesn't wait.
func Open(store *storage.Store, queue func([]storage.Put)) *Log {
	last, _ := store.LastAudit() // if the disk can't be read, the clock alone gives the order
	return &Log{store: store, queue: queue, last: last, unpruned: entriesPerPrune}
}

// Puts returns entries as records, for the transaction of what they tell of.
func (l *Log) Puts(entries []api.AuditEntry) (puts []storage.Put) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.unpruned += len(entries)
	for _, entry := range entries {
		l.last = max(l.last+1, entry.Time.UnixMicro())
		value, _ := json.Marshal(entry) // plain structs always encode
		puts = append(puts, storage.Put{Table: storage.Audit, Key: storage.AuditKey(l.last), Value: value})
	}
	return puts
}

// Record adds entries that belong to no transaction. It doesn't wait.
func (l *Log) Record(entries ...api.AuditEntry) { l.queue(l.Puts(entries)) }

// Prune removes the entries that are older than before, unless that is zero, and those past the cap.
// Call it often: it does nothing until there may be work.
func (l *Log) Prune(before time.Time) (removed int, err error) {
	l.mu.Lock()
	seen := l.unpruned
	due := seen >= entriesPerPrune || before.Sub(l.prunedTo) >= 24*time.Hour
	l.mu.Unlock()
	if !due {
		return 0, nil
	}
	if removed, err = l.store.PruneAudit(before, MaxEntries); err == nil {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.unpruned, l.prunedTo = l.unpruned-seen, before
	}
	return removed, err
}
