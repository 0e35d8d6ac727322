package gateway

import (
	"maps"
	"sync"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

// Counts are totals since the start.
type Counts struct {
	Events   map[string]uint64 // by type
	Swipes   map[string]uint64 // by reason
	Commands map[string]uint64 // by error code, or "ok"
}

type tally struct {
	mu sync.Mutex
	Counts
}

func (t *tally) event(event api.Event) {
	t.count(&t.Events, event.Type)
	if event.Type == api.EventSwipe {
		t.count(&t.Swipes, event.Reason)
	}
}

func (t *tally) command(err error) {
	outcome := "ok"
	if err != nil {
		outcome = apierr.Code(err)
	}
	t.count(&t.Commands, outcome)
}

func (t *tally) count(counts *map[string]uint64, key string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if *counts == nil {
		*counts = map[string]uint64{}
	}
	(*counts)[key]++
}

// Counts returns a copy of the totals.
func (g *Gateway) Counts() Counts {
	t := &g.tally
	t.mu.Lock()
	defer t.mu.Unlock()
	return Counts{Events: maps.Clone(t.Events), Swipes: maps.Clone(t.Swipes), Commands: maps.Clone(t.Commands)}
}
