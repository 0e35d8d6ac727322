package journal

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/storage"
)

func TestAnErasureReachesTheBacklog(t *testing.T) {
	for _, lateAfter := range []time.Duration{0, time.Hour} {
		store, err := storage.Open(t.TempDir())
		if err != nil {
			t.Fatal(err)
		}
		j := Open(store, Config{LateAfter: lateAfter, Report: func(error) {}, Extra: func() []storage.Put { return nil }})
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		stopped := make(chan struct{})
		go func() { j.Run(ctx); close(stopped) }()
		const events = 300
		for i := range events {
			kind := []string{api.EventSwipe, api.EventAlarm, "session"}[i%3]
			j.Append(api.Event{Type: kind, Person: "m4242", PersonName: "Member 4242", TagNumber: api.TagNumber{UID: "0A00BC614E", Card: "0012345678"}})
		}
		if err := j.Sync(ctx); err != nil {
			t.Fatal(err)
		}
		first, _ := j.Next(ctx) // so that a batch is in memory
		j.Ack(first.Seq)
		erasure := storage.Erasure{Person: "m4242"}
		if err := store.Erase(erasure); err != nil {
			t.Fatal(err)
		}
		j.Rewrite(erasure.Rewrite)
		for range events - 1 {
			next, err := j.Next(ctx)
			if text := string(next.Payload); err != nil || !strings.Contains(text, api.ErasedName) || strings.Contains(text, "4242") || strings.Contains(text, "card") {
				t.Fatalf("got %s, %v", text, err)
			}
			j.Ack(next.Seq)
		}
		cancel()
		<-stopped
		store.Close()
	}
}
