// Package audit is the record of who did what.
package audit

import (
	"encoding/json"
	"fmt"
	"sync"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/storage"
)

// Log numbers entries. It may be used from any goroutine.
type Log struct {
	mu   sync.Mutex
	last int64
}

// Puts returns entries as records, for the transaction of what they tell of.
func (l *Log) Puts(entries []api.AuditEntry) (puts []storage.Put) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, entry := range entries {
		l.last = max(l.last+1, entry.Time.UnixMicro())
		value, _ := json.Marshal(entry) // plain structs always encode
		puts = append(puts, storage.Put{Table: storage.Audit, Key: fmt.Sprintf("%016x", l.last), Value: value})
	}
	return puts
}
