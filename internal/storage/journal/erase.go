package journal

import "context"

// Sync waits until all that came before is in the store, and says if it has failed to get there.
func (j *Journal) Sync(ctx context.Context) error {
	done := make(chan error, 1)
	j.Save(nil, func(err error) { done <- err })
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Rewrite replaces the payloads that wait in memory for the broker. The rest of the backlog is in the store.
func (j *Journal) Rewrite(rewrite func(payload []byte) []byte) {
	j.mu.Lock()
	defer j.mu.Unlock()
	o := &j.outbox
	for i := range o.fresh {
		o.fresh[i].Payload = rewrite(o.fresh[i].Payload)
	}
	for i := range o.batch {
		o.batch[i].Payload = rewrite(o.batch[i].Payload)
	}
}
