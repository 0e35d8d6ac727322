package audit

import (
	"encoding/json"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/storage"
)

func newStore(t testing.TB) *storage.Store {
	store, err := storage.Open(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { store.Close() })
	return store
}

func open(t testing.TB, store *storage.Store) *Log {
	return Open(store, func(puts []storage.Put) {
		if err := store.Write(puts, nil); err != nil {
			t.Fatal(err)
		}
	})
}

func at(when time.Time, summary string) api.AuditEntry {
	return api.AuditEntry{Time: api.Time{Time: when}, By: "trustee", Operation: "people/set", Summary: summary}
}

// all walks a search in pages of two or of the query's limit.
func all(t *testing.T, store *storage.Store, q storage.AuditQuery) (entries []api.AuditEntry) {
	t.Helper()
	for q.Limit = max(q.Limit, 2); ; {
		page, err := store.SearchAudit(t.Context(), q)
		if err != nil {
			t.Fatal(err)
		}
		for _, value := range page.Entries {
			var entry api.AuditEntry
			if err := json.Unmarshal(value, &entry); err != nil {
				t.Fatal(err)
			}
			entries = append(entries, entry)
		}
		if q.Before = page.Next; page.Next == 0 {
			if page.Total != len(entries) {
				t.Errorf("the total is %d, of %d entries", page.Total, len(entries))
			}
			return entries
		}
	}
}

func summaries(entries []api.AuditEntry) (text string) {
	for _, entry := range entries {
		text += entry.Summary
	}
	return text
}

func TestTheOrderOutlastsRestartsAndWrongClocks(t *testing.T) {
	store, now := newStore(t), time.Now()
	for i, when := range []time.Time{now, now, time.Unix(-5, 0), now.AddDate(70, 0, 0), now.Add(time.Second)} {
		open(t, store).Record(at(when, string(rune('a'+i))))
	}
	if got := summaries(all(t, store, storage.AuditQuery{})); got != "edcba" {
		t.Errorf("got %s", got)
	}
	if got := summaries(all(t, store, storage.AuditQuery{Since: now.Add(-time.Hour), Until: now.Add(time.Hour)})); got != "eba" {
		t.Errorf("within the hour: got %s", got)
	}
}

func TestOldEntriesGoButNotThoseOfAWrongClock(t *testing.T) {
	store, now := newStore(t), time.Now()
	log := open(t, store)
	log.Record(at(now.AddDate(0, 0, -40), "a"), at(now.AddDate(70, 0, 0), "b"), at(now.AddDate(0, 0, -31), "c"),
		at(now.AddDate(0, 0, -29), "d"), at(time.Unix(0, 0), "e"), at(now, "f"))
	for _, step := range []struct {
		before time.Time
		want   string
	}{{time.Time{}, "fedcba"}, {now.AddDate(0, 0, -30), "fedb"}, {now.AddDate(0, 0, -28), "fb"}} {
		if _, err := log.Prune(step.before); err != nil {
			t.Fatal(err)
		}
		if got := summaries(all(t, store, storage.AuditQuery{})); got != step.want {
			t.Errorf("before %v: got %s, want %s", step.before, got, step.want)
		}
	}
}

func TestABusyAutomationPushesOutOnlyItsOwn(t *testing.T) {
	store, now := newStore(t), time.Now()
	log := open(t, store)
	record := func(n int, by, operation, summary string) {
		log.Record(slices.Repeat([]api.AuditEntry{{Time: api.Time{Time: now}, By: by, Operation: operation, Summary: summary}}, n)...)
	}
	record(20, "trustee", "people/set", "edit")
	record(10, "mqtt", "people/set", "its edit")
	record(600, "mqtt", "readers/command", "old command")
	record(80, "mqtt", "readers/command", "new command")
	record(300, "script", "people/set", "script")
	if removed, err := store.PruneAudit(time.Time{}, 1010); removed != 0 || err != nil {
		t.Fatalf("at the cap, %d were removed: %v", removed, err)
	}
	if _, err := store.PruneAudit(time.Time{}, 200); err != nil {
		t.Fatal(err)
	}
	left := map[string]int{}
	for _, entry := range all(t, store, storage.AuditQuery{Limit: 100}) {
		left[entry.Summary]++
	}
	if want := map[string]int{"edit": 20, "its edit": 10, "new command": 80, "script": 80}; !maps.Equal(left, want) {
		t.Errorf("left %v", left)
	}
}

func BenchmarkSearchAtTheCap(b *testing.B) {
	store, now := newStore(b), time.Now()
	log := open(b, store)
	log.Record(api.AuditEntry{Time: api.Time{Time: now}, By: "trustee", Person: "m007", DID: 7})
	command := api.AuditEntry{Time: api.Time{Time: now}, By: "mqtt", Operation: "readers/command", DID: 5, Summary: "Command to Front door: open. It was done."}
	log.Record(slices.Repeat([]api.AuditEntry{command}, MaxEntries)...)
	for name, q := range map[string]storage.AuditQuery{
		"all": {}, "person": {Person: "m007"}, "by": {By: "trustee"}, "busy door": {DID: 5}, "by and door": {By: "mqtt", DID: 7}, "until": {Until: now.Add(-time.Hour)},
	} {
		b.Run(name, func(b *testing.B) {
			for q.Limit = 100; b.Loop(); {
				if _, err := store.SearchAudit(b.Context(), q); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
