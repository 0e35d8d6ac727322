package journal

import (
	"context"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/storage"
)

const (
	// maxFresh is how many events may wait for events/. Past it the oldest go to late/.
	maxFresh = 4096
	// A backlog this short is sent before anything newer: it takes a moment, and keeps the order.
	shortBacklog = 2 * lateBatch
	// catchUpTime ends that wait if the disk or the broker is slow.
	catchUpTime = 250 * time.Millisecond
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

	batch      []storage.Event // the first of the late ones
	batchAt    time.Time       // when the next may be fetched
	fetching   bool
	catchUpEnd time.Time     // until then, late ones go first
	changed    chan struct{} // wakes Next
	wanted     chan struct{} // wakes the fetcher
}

type freshEvent struct {
	api.Delivery
	at time.Time // only its monotonic reading counts, so a clock that jumps makes nothing late
}

func newOutbox() outbox {
	return outbox{inFlight: map[uint64]bool{}, changed: make(chan struct{}, 1), wanted: make(chan struct{}, 1)}
}

func delivery(row storage.Event, late bool) api.Delivery {
	return api.Delivery{Seq: row.Seq, DID: row.DID, Type: row.Type, Late: late, Payload: row.Payload}
}

func (j *Journal) queueDelivery(row storage.Event, late bool) {
	o, now := &j.outbox, time.Now()
	o.owed.add(row.Seq)
	if late {
		o.late.add(row.Seq)
	} else {
		o.fresh = append(o.fresh, freshEvent{Delivery: delivery(row, false), at: now})
	}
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
	for ctx.Err() == nil {
		j.mu.Lock()
		now := time.Now()
		next, found := j.pick(now)
		wake := j.askForBatch(now)
		j.mu.Unlock()
		if found {
			return next, nil
		}
		var due <-chan time.Time
		if wake.After(now) {
			due = time.After(wake.Sub(now))
		}
		select {
		case <-j.outbox.changed:
		case <-due:
		case <-ctx.Done():
		}
	}
	return api.Delivery{}, ctx.Err()
}

func (j *Journal) pick(now time.Time) (next api.Delivery, found bool) {
	o := &j.outbox
	j.age(now)
	if len(o.late) == 0 {
		o.catchUpEnd = time.Time{}
	}
	switch {
	case len(o.fresh) > 0 && !now.Before(o.catchUpEnd):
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

// Ack records that the broker has an event.
func (j *Journal) Ack(seq uint64) {
	j.mu.Lock()
	defer j.mu.Unlock()
	o := &j.outbox
	late, sent := o.inFlight[seq]
	if !sent {
		return
	}
	if late {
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
	now := time.Now()
	j.age(now)
	o.batch, o.batchAt, o.lateOut, o.catchUpEnd = nil, time.Time{}, 0, time.Time{}
	if o.late.count() <= shortBacklog {
		o.catchUpEnd = now.Add(catchUpTime)
	}
}

// Undelivered reports whether an event for events/ has yet to be acknowledged.
func (j *Journal) Undelivered() bool {
	j.mu.Lock()
	defer j.mu.Unlock()
	return len(j.outbox.fresh)+len(j.outbox.inFlight) > j.outbox.lateOut
}
