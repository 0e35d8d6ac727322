package journal

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/internal/storage"
)

const (
	// batchTime leaves most of the 100 ms for the SD card itself. At 9600 baud it joins a swipe and its unlock.
	batchTime = 40 * time.Millisecond
	// An acknowledgement that a kill loses only costs a repeat on late/, so it can wait.
	ackTime = time.Second
	// retryTime is also how soon trouble is reported that a search or a prune has run into.
	retryTime = 2 * time.Second
	// A flood is floodRows events in batches of highWater or more, with less than floodPause between two.
	floodRows  = 4 * highWater
	floodPause = time.Second
)

var errClosed = errors.New("the gateway is stopping")

// writer is what has yet to reach the disk.
type writer struct {
	rows    []storage.Event // with rising, unbroken sequence numbers
	puts    []storage.Put
	waiting []func(error)
	queued  int    // the puts that came by Queue
	acked   bool   // the outbox has changed
	inHand  uint64 // the last row of the write in progress, or 0

	timer   *time.Timer
	dueAt   time.Time
	resume  chan struct{} // closed when the next write begins, or is held back
	failing bool
	stalled bool
	closed  bool

	// Only Run uses these.
	flooded   int // rows of the present run of full batches
	floodedAt time.Time
}

func newWriter() writer {
	return writer{timer: time.NewTimer(0), resume: make(chan struct{})}
}

func (w *writer) writeWithin(wait time.Duration) {
	if at := time.Now().Add(wait); w.dueAt.IsZero() || at.Before(w.dueAt) {
		w.dueAt = at
		w.timer.Reset(wait)
	}
}

// queueRow returns a channel to wait on if a flood has got too far ahead of the disk.
func (j *Journal) queueRow(row storage.Event) (behind chan struct{}) {
	w := &j.writer
	if len(w.rows) == maxUnwritten {
		if oldest := w.rows[0].Seq; oldest > w.inHand {
			j.forget(oldest)
		}
		w.rows = w.rows[1:]
	}
	w.rows = append(w.rows, row)
	if !w.failing {
		w.writeWithin(batchTime)
	}
	return j.behind()
}

// behind hurries the next write if a flood has got too far ahead, and returns a channel to wait on.
// No one waits for a write that can't begin.
func (j *Journal) behind() chan struct{} {
	w := &j.writer
	if w.failing || w.stalled || j.holds > 0 || min(uint64(len(w.rows)), j.lastSeq-w.inHand) < highWater {
		return nil
	}
	w.writeWithin(0)
	return w.resume
}

func (w *writer) wakeFlood() {
	close(w.resume)
	w.resume = make(chan struct{})
}

func (j *Journal) forget(seq uint64) {
	j.forgotten.add(seq)
	j.dropped++
}

func (j *Journal) awaitBatch(resume chan struct{}) {
	if resume == nil {
		return
	}
	select {
	case <-resume:
	case <-time.After(stallTime):
		j.mu.Lock()
		defer j.mu.Unlock()
		j.writer.stalled = j.writer.resume == resume
	}
}

// Save stores records, all or none, after all that came before, and keeps the slice. done must not wait. If the write
// fails, done is told so, and it is tried again until it works.
func (j *Journal) Save(puts []storage.Put, done func(error)) {
	j.mu.Lock()
	w := &j.writer
	closed := w.closed
	if !closed {
		if len(w.puts) > 0 {
			puts = append(w.puts, puts...)
		}
		w.puts, w.waiting = puts, append(w.waiting, done)
		w.writeWithin(0)
	}
	j.mu.Unlock()
	if closed {
		done(errClosed)
	}
}

// Queue stores records with the next write, within a second. While the disk fails, it keeps as many
// as it does events, and drops the rest.
func (j *Journal) Queue(puts []storage.Put) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if w := &j.writer; w.queued < maxUnwritten {
		w.puts, w.queued = append(w.puts, puts...), w.queued+len(puts)
		w.writeWithin(ackTime)
	}
}

// Together makes one transaction of all that is appended and saved while save runs. Calls may overlap.
func (j *Journal) Together(save func()) {
	j.mu.Lock()
	j.holds++
	j.writer.wakeFlood()
	j.mu.Unlock()

	save()

	j.mu.Lock()
	j.holds--
	j.released.Broadcast()
	behind := j.behind()
	j.mu.Unlock()
	j.awaitBatch(behind)
}

// Flush waits until the events and queued records so far are in the store, or have failed to get there.
func (j *Journal) Flush(ctx context.Context) {
	j.mu.Lock()
	needed := len(j.writer.rows)+j.writer.queued > 0 && !j.writer.failing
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

// batch is one write.
type batch struct {
	rows    []storage.Event
	puts    []storage.Put
	queued  int
	outbox  []byte // nil if there is nothing to write
	waiting []func(error)
}

func (j *Journal) write(last bool) {
	b := j.takeBatch(last)
	j.watchFlood(len(b.rows), last)
	var err error
	switch {
	case b.outbox != nil:
		outbox := storage.Put{Table: storage.Meta, Key: KeyOutbox, Value: b.outbox}
		err = j.disk.Write(append(append(b.puts, j.config.Extra()...), outbox), b.rows)
	case j.disk.Trouble() != nil:
		err = j.disk.Write(nil, nil) // to see whether it works again
	}
	if err != nil {
		b.puts = newestOnly(b.puts) // slow after a big import, so not under the lock that a swipe needs
	}
	j.endBatch(b, err)
	j.config.Report(cmp.Or(j.disk.Trouble(), err))
	for _, done := range b.waiting {
		done(err)
	}
}

func (j *Journal) watchFlood(rows int, last bool) {
	w := &j.writer
	was := w.flooded >= floodRows
	switch {
	case rows >= highWater && !w.failing && !last:
		w.flooded, w.floodedAt = min(w.flooded+rows, floodRows), time.Now()
	case last || time.Since(w.floodedAt) >= floodPause:
		w.flooded = 0
	}
	if is := w.flooded >= floodRows; is != was && j.config.Flood != nil {
		j.config.Flood(is)
	}
}

// takeBatch leaves the rows in memory, so that the outbox can find them during the write.
func (j *Journal) takeBatch(last bool) batch {
	j.mu.Lock()
	defer j.mu.Unlock()
	for j.holds > 0 {
		j.released.Wait()
	}
	w := &j.writer
	b := batch{rows: slices.Clip(w.rows), puts: w.puts, queued: w.queued, waiting: w.waiting}
	if len(b.rows)+len(b.puts) > 0 || w.acked {
		b.outbox, _ = json.Marshal(append(ranges{}, j.outbox.owed...))
	}
	w.puts, w.waiting, w.acked, w.dueAt, w.inHand, w.closed = nil, nil, false, time.Time{}, j.lastSeq, last
	w.wakeFlood()
	return b
}

func (j *Journal) endBatch(b batch, err error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	w := &j.writer
	if err == nil {
		w.queued -= b.queued
		w.rows = slices.Clone(w.rows[len(w.rows)-int(min(j.lastSeq-w.inHand, uint64(len(w.rows)))):])
	} else {
		w.puts, w.acked = append(b.puts, w.puts...), w.acked || b.outbox != nil
		for _, row := range b.rows {
			if row.Seq >= w.rows[0].Seq {
				break
			}
			j.forget(row.Seq) // pushed out during the write
		}
	}
	w.failing, w.stalled, w.inHand = err != nil, false, 0
	w.writeWithin(retryTime)
	if len(w.rows) > 0 && !w.failing {
		w.writeWithin(batchTime)
	}
}

// newestOnly keeps the records that wait for a failing disk from outgrowing the directory itself.
func newestOnly(puts []storage.Put) []storage.Put {
	type key struct {
		table storage.Table
		key   string
	}
	places := map[key]int{}
	var kept []storage.Put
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
