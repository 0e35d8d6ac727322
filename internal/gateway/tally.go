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
	// ReaderSwipes are by reader, and then by granted, refused or undecided.
	ReaderSwipes map[int]map[string]uint64
}

type tally struct {
	mu sync.Mutex
	Counts
}

func (t *tally) event(event api.Event) {
	t.count(&t.Events, event.Type)
	if event.Type == api.EventSwipe {
		t.count(&t.Swipes, event.Reason)
		t.swipeAtReader(event)
	}
}

func (t *tally) swipeAtReader(swipe api.Event) {
	if swipe.DID == nil {
		return
	}
	verdict := "refused"
	if swipe.Granted.Null {
		verdict = "undecided"
	} else if swipe.Granted.Value {
		verdict = "granted"
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.ReaderSwipes == nil {
		t.ReaderSwipes = map[int]map[string]uint64{}
	}
	if t.ReaderSwipes[*swipe.DID] == nil {
		t.ReaderSwipes[*swipe.DID] = map[string]uint64{}
	}
	t.ReaderSwipes[*swipe.DID][verdict]++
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
	byReader := map[int]map[string]uint64{}
	for did, counts := range t.ReaderSwipes {
		byReader[did] = maps.Clone(counts)
	}
	return Counts{Events: maps.Clone(t.Events), Swipes: maps.Clone(t.Swipes), Commands: maps.Clone(t.Commands), ReaderSwipes: byReader}
}
