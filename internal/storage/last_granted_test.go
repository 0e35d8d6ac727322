package storage

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"
)

func TestLastGrantedIsTheLastOfTheWholeLog(t *testing.T) {
	t.Parallel()
	s, random := mustOpen(t, t.TempDir()), rand.New(rand.NewPCG(1, 2))
	var log []Event
	var keys []string
	want := map[string]time.Time{}
	for i := range 300 {
		key := fmt.Sprint("k", random.IntN(100))
		e := Event{Seq: uint64(i + 1), Time: epoch.Add(time.Duration(i) * time.Minute), Type: "lift", UID: key, Person: key, Payload: []byte(`{}`)}
		if random.IntN(3) > 0 {
			e.Type, e.Granted = "swipe", new(random.IntN(2) == 0)
			if *e.Granted {
				want[key] = e.Time
			}
		}
		log, keys = append(log, e), append(keys, key)
	}
	writePartlyIndexed(t, s, log)
	byPerson, byUID, err := s.LastGranted(t.Context(), keys, keys)
	check(t, err)
	for _, key := range keys {
		if !byPerson[key].Time.Equal(want[key]) || byUID[key] != byPerson[key] {
			t.Errorf("%s: got %v and %v, want %v", key, byPerson[key], byUID[key], want[key])
		}
	}
}
