package journal

import (
	"context"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/store"
)

const (
	// maxFresh is how many events may wait for events/. Past it the oldest go to late/.
	maxFresh = 4096
	// A backlog this short is sent before anything newer: it takes a moment, and keeps the order.
	shortBacklog = 2 * lateBatch
	// Late events go out at 2,000 a second, a batch at a time. Faster, and a broker would drop them
	// for a slow subscriber.
	lateBatch = 32
	latePause = 16 * time.Millisecond
)

// outbox is what the broker has yet to acknowledge. Each such event is fresh, late or in flight.
type outbox struct {
	owed     ranges
	fresh    []freshEvent // never sent, and young
	late     ranges
	inFlight map[uint64]bool // true for a late one
	lateOut  int

	batch      []store.Event // the first of the late ones
	batchAt    time.Time     // when the next may be fetched
	catchingUp bool
	changed    chan struct{}
}

type freshEvent struct {
	api.Delivery
	at time.Time // only its monotonic reading counts, so a clock that jumps makes nothing late
}

func newOutbox() outbox {
	return outbox{inFlight: map[uint64]bool{}, changed: make(chan struct{}, 1)}
}

func delivery(row store.Event, late bool) api.Delivery {
	return api.Delivery{Seq: row.Seq, DID: row.DID, Type: row.Type, Late: late, Payload: row.Payload}
}

func (j *Journal) queueDelivery(row store.Event) {
	o, now := &j.outbox, time.Now()
	o.owed.add(row.Seq)
	o.fresh = append(o.fresh, freshEvent{Delivery: delivery(row, false), at: now})
	j.age(now)
	signal(o.changed)
}

// age moves what is no longer fresh to the late ones.
func (j *Journal) age(now time.Time) {
	o := &j.outbox
	for len(o.fresh) > maxFresh || (len(o.fresh) > 0 && now.Sub(o.fresh[0].at) > j.config.LateAfter) {
		o.late.add(o.takeFresh().Seq)
	}
}

func (o *outbox) takeFresh() api.Delivery {
	first := o.fresh[0].Delivery
	o.fresh[0] = freshEvent{}
	o.fresh = o.fresh[1:]
	return first
}

// Next waits for an event to deliver. An event is given as fresh at most once.
func (j *Journal) Next(ctx context.Context) (api.Delivery, error) {
	o := &j.outbox
	for ctx.Err() == nil {
		j.mu.Lock()
		now := time.Now()
		next, found := j.pick(now)
		wantsBatch := !found && len(o.batch) == 0 && len(o.late) > 0
		pause := o.batchAt.Sub(now)
		j.mu.Unlock()

		var paused <-chan time.Time
		switch {
		case found:
			return next, nil
		case wantsBatch && pause <= 0:
			j.fetchBatch()
			continue
		case wantsBatch:
			paused = time.After(pause)
		}
		select {
		case <-o.changed:
		case <-paused:
		case <-ctx.Done():
		}
	}
	return api.Delivery{}, ctx.Err()
}

func (j *Journal) pick(now time.Time) (next api.Delivery, found bool) {
	o := &j.outbox
	j.age(now)
	o.catchingUp = o.catchingUp && len(o.late) > 0
	switch {
	case len(o.fresh) > 0 && !o.catchingUp:
		next = o.takeFresh()
	case len(o.batch) > 0 && o.lateOut < 2*lateBatch:
		next, o.batch = delivery(o.batch[0], true), o.batch[1:]
		o.late.remove(next.Seq, next.Seq)
		o.lateOut++
	default:
		return next, false
	}
	o.inFlight[next.Seq] = next.Late
	return next, true
}

// fetchBatch gets the oldest late events: from memory if they aren't written yet, else from the disk.
func (j *Journal) fetchBatch() {
	j.mu.Lock()
	defer j.mu.Unlock()
	o, rows := &j.outbox, j.writer.rows
	first, last := o.late[0][0], min(o.late[0][1], o.late[0][0]+lateBatch-1)
	if o.batchAt = time.Now(); !o.catchingUp {
		o.batchAt = o.batchAt.Add(latePause)
	}
	if len(rows) > 0 && first >= rows[0].Seq {
		o.batch = slices.Clone(rows[first-rows[0].Seq : last-rows[0].Seq+1])
		return
	}
	end := o.late[0][1]
	if len(rows) > 0 {
		end = min(end, rows[0].Seq-1)
	}
	j.mu.Unlock()
	batch, err := j.disk.Events(first, end, lateBatch)
	j.mu.Lock()
	if err != nil {
		o.batchAt, o.catchingUp = time.Now().Add(retryTime), false
		return
	}
	// What the disk doesn't have was pruned, or lost with a damaged file.
	for _, row := range batch {
		j.giveUp(first, row.Seq-1)
		first = row.Seq + 1
	}
	if len(batch) < lateBatch {
		j.giveUp(first, end)
	}
	o.batch = batch
}

func (j *Journal) giveUp(first, last uint64) {
	if first <= last {
		j.outbox.late.remove(first, last)
		j.dropped += j.outbox.owed.remove(first, last)
	}
}

// Ack records that the broker has an event.
func (j *Journal) Ack(seq uint64) {
	j.mu.Lock()
	defer j.mu.Unlock()
	o := &j.outbox
	if o.inFlight[seq] {
		o.lateOut--
		signal(o.changed)
	}
	delete(o.inFlight, seq)
	o.owed.remove(seq, seq)
	if j.writer.acked = true; !j.writer.failing {
		j.writer.writeWithin(ackTime)
	}
}

// Rewind starts over for a new connection. What was in flight may have been sent, so it is late.
func (j *Journal) Rewind() {
	j.mu.Lock()
	defer j.mu.Unlock()
	o := &j.outbox
	for seq := range o.inFlight {
		o.late.add(seq)
	}
	clear(o.inFlight)
	j.age(time.Now())
	o.batch, o.batchAt, o.lateOut, o.catchingUp = nil, time.Time{}, 0, o.late.count() <= shortBacklog
}

// Undelivered reports whether a fresh event, or one in flight, has yet to be acknowledged.
func (j *Journal) Undelivered() bool {
	j.mu.Lock()
	defer j.mu.Unlock()
	return len(j.outbox.fresh)+len(j.outbox.inFlight) > j.outbox.lateOut
}
