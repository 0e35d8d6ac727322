// Package journal is the history and the outbox at once. It numbers events, writes them to the store
// in batches, and knows which of them the broker has yet to acknowledge.
//
// An event goes to the broker from memory, so it waits for no disk.
package journal

import (
	"context"
	"encoding/json"
	"math"
	"sync"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/storage"
)

const (
	// maxUnwritten is how many events are kept in memory while the disk fails. Past it the oldest go.
	maxUnwritten = 20_000
	// highWater is how far a flood may get ahead of the write in progress. No serial line is that fast.
	highWater = 256
	// stallTime is how long a flood waits for one batch, before the disk counts as stalled.
	stallTime = 250 * time.Millisecond
)

// KeyOutbox is the key in the store's Meta table of the events that are still to be delivered.
const KeyOutbox = "outbox"

// Disk is the part of the store that a journal uses.
type Disk interface {
	Write([]storage.Put, []storage.Event) error
	Events(from, to uint64, limit int) ([]storage.Event, error)
	LastSeq() (uint64, error)
	Get(storage.Table, string) ([]byte, error)
	Trouble() error
}

// Config is what a journal needs.
type Config struct {
	LateAfter time.Duration
	// Report is told why the disk is in trouble, or nil: after each write, and every 2 s.
	Report func(error)
	// Flood, if set, is told when events begin to come faster than any serial line brings them, and when that is over.
	Flood func(begun bool)
	// Extra returns records that aren't worth a write of their own, and go along with any other.
	Extra func() []storage.Put
}

// Journal may be used from any goroutine, but only one at a time may call Next. Only Run uses the disk.
type Journal struct {
	config Config
	disk   Disk

	mu       sync.Mutex
	holds    int // calls of Together that keep a write from beginning
	released sync.Cond
	lastSeq  uint64
	writer   writer
	outbox   outbox

	dropped uint64
	// forgotten never reached the disk. They count as dropped already, whether or not they are owed.
	forgotten ranges
}

// Stats are the journal's figures.
type Stats struct {
	Backlog uint64 // events that the broker has yet to acknowledge
	Dropped uint64 // events that were lost to a limit
}

// Open takes up where the last run ended. A disk that can't be read gives an empty journal.
func Open(disk Disk, config Config) *Journal {
	j := &Journal{config: config, disk: disk, writer: newWriter(), outbox: newOutbox()}
	j.released.L = &j.mu
	var err error
	if j.lastSeq, err = disk.LastSeq(); err != nil {
		// The store leaves out an event whose number is taken, so start far above any count.
		j.lastSeq = max(j.lastSeq, uint64(max(0, time.Now().UnixMicro())))
	}
	var owed ranges
	if stored, err := disk.Get(storage.Meta, KeyOutbox); err == nil && json.Unmarshal(stored, &owed) == nil && owed.valid() {
		owed.remove(j.lastSeq+1, math.MaxUint64)
		// Any of them may have been sent just before a kill.
		j.outbox.owed, j.outbox.late = owed, append(ranges{}, owed...)
	}
	return j
}

// Run works the disk until ctx ends, and then writes once more.
func (j *Journal) Run(ctx context.Context) {
	var fetcher sync.WaitGroup
	defer fetcher.Wait()
	fetcher.Go(func() { j.runFetches(ctx) })
	for {
		select {
		case <-j.writer.timer.C:
			j.write(false)
		case <-ctx.Done():
			j.write(true)
			return
		}
	}
}

// Append takes an event.
func (j *Journal) Append(event api.Event) { j.append(event, false) }

// AppendLate takes an event that is old already, and so is never delivered as fresh.
func (j *Journal) AppendLate(event api.Event) { j.append(event, true) }

func (j *Journal) append(event api.Event, late bool) {
	payload, _ := json.Marshal(event) // plain structs always encode
	row := storage.Event{Time: event.Time.Time, Type: event.Type, UID: storage.LoggedAs(event.TagNumber), Person: event.Person, Payload: payload}
	if event.DID != nil {
		row.DID = *event.DID
	}
	if event.Granted.Given && !event.Granted.Null {
		row.Granted = new(event.Granted.Value)
	}
	j.mu.Lock()
	j.lastSeq++
	row.Seq = j.lastSeq
	behind := j.queueRow(row)
	j.queueDelivery(row, late)
	j.mu.Unlock()
	j.awaitBatch(behind)
}

// Stats returns the figures.
func (j *Journal) Stats() Stats {
	j.mu.Lock()
	defer j.mu.Unlock()
	return Stats{Backlog: j.outbox.owed.count(), Dropped: j.dropped}
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
