package journal

import (
	"context"
	"slices"
	"time"
)

// askForBatch wakes the fetcher if late events are needed. It returns when to look again, if that is
// a matter of time.
func (j *Journal) askForBatch(now time.Time) (wake time.Time) {
	o := &j.outbox
	switch {
	case len(o.batch) > 0 || len(o.late) == 0 || o.fetching:
	case now.Before(o.batchAt):
		return o.batchAt
	default:
		if o.fetching = true; !now.Before(o.catchUpEnd) {
			o.batchAt = now.Add(latePause)
		}
		signal(o.wanted)
	}
	return o.catchUpEnd
}

// runFetches reads the backlog apart from Next, so that a fresh event never waits for the disk.
func (j *Journal) runFetches(ctx context.Context) {
	for {
		select {
		case <-j.outbox.wanted:
			j.fetchBatch()
			signal(j.outbox.changed)
		case <-ctx.Done():
			return
		}
	}
}

// fetchBatch gets the oldest late events: from memory if they aren't written yet, else from the disk.
func (j *Journal) fetchBatch() {
	j.mu.Lock()
	defer j.mu.Unlock()
	o, rows := &j.outbox, j.writer.rows
	defer func() { o.fetching = false }()
	first, end := o.late[0][0], o.late[0][1]
	if len(rows) > 0 {
		base := rows[0].Seq
		if first >= base {
			o.batch = slices.Clone(rows[first-base : min(end+1, first+lateBatch)-base])
			return
		}
		end = min(end, base-1)
	}
	j.mu.Unlock()
	batch, err := j.disk.Events(first, end, lateBatch)
	j.mu.Lock()
	if err != nil {
		o.batchAt, o.catchUpEnd = time.Now().Add(retryTime), time.Time{}
		return
	}
	if o.late[0][0] != first {
		return // a Rewind has put older ones back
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
		j.dropped += j.outbox.owed.remove(first, last) - j.forgotten.remove(first, last)
	}
}
