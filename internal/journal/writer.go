package journal

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/internal/store"
)

const (
	// batchTime leaves most of the 100 ms for the SD card itself.
	batchTime = 25 * time.Millisecond
	// An acknowledgement that a kill loses only costs a repeat on late/, so it can wait.
	ackTime   = time.Second
	retryTime = 2 * time.Second
)

var errClosed = errors.New("the gateway is stopping")

// writer is what has yet to reach the disk.
type writer struct {
	rows    []store.Event // with rising, unbroken sequence numbers
	puts    []store.Put
	waiting []func(error)
	acked   bool // the outbox has changed

	timer   *time.Timer
	dueAt   time.Time
	written chan struct{} // closed when the next write ends
	failing bool
	stalled bool
	closed  bool
}

func newWriter() writer {
	return writer{timer: time.NewTimer(0), written: make(chan struct{})}
}

func (w *writer) writeWithin(wait time.Duration) {
	if at := time.Now().Add(wait); w.dueAt.IsZero() || at.Before(w.dueAt) {
		w.dueAt = at
		w.timer.Reset(wait)
	}
}

// queueRow returns a channel to wait on if a flood has got too far ahead of the disk.
func (j *Journal) queueRow(row store.Event) (behind chan struct{}) {
	w := &j.writer
	if len(w.rows) == maxUnwritten {
		w.rows = w.rows[1:]
		j.dropped++
	}
	w.rows = append(w.rows, row)
	switch {
	case w.failing:
	case len(w.rows) >= highWater && !w.stalled:
		w.writeWithin(0)
		return w.written
	default:
		w.writeWithin(batchTime)
	}
	return nil
}

func (j *Journal) awaitBatch(written chan struct{}) {
	select {
	case <-written:
	case <-time.After(stallTime):
		j.mu.Lock()
		defer j.mu.Unlock()
		j.writer.stalled = j.writer.written == written
	}
}

// Save stores records, all or none, after all that came before. done must not wait. If the write
// fails, done is told so, and it is tried again until it works.
func (j *Journal) Save(puts []store.Put, done func(error)) {
	j.mu.Lock()
	w := &j.writer
	closed := w.closed
	if !closed {
		w.puts, w.waiting = append(w.puts, puts...), append(w.waiting, done)
		w.writeWithin(0)
	}
	j.mu.Unlock()
	if closed {
		done(errClosed)
	}
}

// Flush waits until the events so far are in the store, or have failed to get there.
func (j *Journal) Flush(ctx context.Context) {
	j.mu.Lock()
	needed := len(j.writer.rows) > 0 && !j.writer.failing
	j.mu.Unlock()
	if !needed {
		return
	}
	done := make(chan struct{})
	j.Save(nil, func(error) { close(done) })
	select {
	case <-done:
	case <-ctx.Done():
	}
}

// Run writes until ctx ends, and then once more.
func (j *Journal) Run(ctx context.Context) {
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

func (j *Journal) write(last bool) {
	j.mu.Lock()
	w := &j.writer
	rows, puts, waiting := slices.Clip(w.rows), w.puts, w.waiting
	var along []store.Put
	if len(rows)+len(puts) > 0 || w.acked {
		owed, _ := json.Marshal(append(ranges{}, j.outbox.owed...))
		along = append(j.config.Extra(), store.Put{Table: store.Meta, Key: KeyOutbox, Value: owed})
	}
	w.puts, w.waiting, w.acked, w.dueAt, w.closed = nil, nil, false, time.Time{}, last
	j.mu.Unlock()

	var err error
	if along != nil || j.disk.Trouble() != nil {
		err = j.disk.Write(append(puts, along...), rows)
	}
	trouble := j.disk.Trouble()

	j.mu.Lock()
	if err != nil {
		w.puts, w.acked = newestOnly(append(puts, w.puts...)), along != nil
	} else if len(rows) > 0 {
		// The rows stayed in memory meanwhile, so that the outbox could find them.
		done := slices.IndexFunc(w.rows, func(row store.Event) bool { return row.Seq > rows[len(rows)-1].Seq })
		if done < 0 {
			done = len(w.rows)
		}
		w.rows = slices.Clone(w.rows[done:])
	}
	if w.failing, w.stalled = err != nil, false; err != nil || trouble != nil {
		w.writeWithin(retryTime)
	} else if len(w.rows) > 0 {
		w.writeWithin(batchTime)
	}
	close(w.written)
	w.written = make(chan struct{})
	j.mu.Unlock()

	if trouble == nil {
		trouble = err
	}
	j.config.Report(trouble)
	for _, done := range waiting {
		done(err)
	}
}

// newestOnly keeps the records that wait for a failing disk from outgrowing the directory itself.
func newestOnly(puts []store.Put) []store.Put {
	type key struct {
		table store.Table
		key   string
	}
	places := map[key]int{}
	var kept []store.Put
	for _, put := range puts {
		if at, seen := places[key{put.Table, put.Key}]; seen {
			kept[at] = put
			continue
		}
		places[key{put.Table, put.Key}] = len(kept)
		kept = append(kept, put)
	}
	return kept
}
