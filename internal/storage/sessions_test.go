package storage

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

// sessionLog returns n ended sessions at readers 1 to 3, and one that runs at reader 2.
func sessionLog(n, people int) (events []Event) {
	r, now := rand.New(rand.NewPCG(1, 2)), epoch
	add := func(did int, person string, e api.Event) {
		e.Type, e.Person, e.PersonName, e.ReaderName = api.EventSession, person, "Name of "+person, fmt.Sprint("Machine ", did)
		payload, _ := json.Marshal(e)
		events = append(events, Event{Seq: uint64(len(events) + 1), Time: now, DID: did, Type: e.Type, Person: person, Payload: payload})
	}
	for range n {
		did, person, seconds := 1+r.IntN(3), fmt.Sprint("m", r.IntN(people)), r.Int64N(3600)
		add(did, person, api.Event{Action: api.SessionStarted})
		now = now.Add(time.Duration(seconds) * time.Second)
		add(did, person, api.Event{Action: api.SessionEnded, DurationS: &seconds})
	}
	add(2, "m0", api.Event{Action: api.SessionStarted})
	return events
}

func TestMachineHoursAddUpTheSelectedEnds(t *testing.T) {
	s, log, zone := mustOpen(t, t.TempDir()), sessionLog(1200, 4), time.FixedZone("", -7*3600)
	writePartlyIndexed(t, s, log)
	for _, q := range []Query{{}, {DID: 2}, {Person: "m1"}, {Since: epoch.AddDate(0, 0, 3), Until: epoch.AddDate(0, 0, 20)}, {DayPart: DayPart{22 * 60, 60}}} {
		q.Zone = zone
		want, got := map[string]int64{}, map[string]int64{}
		for _, e := range log {
			var event api.Event
			check(t, json.Unmarshal(e.Payload, &event))
			if event.DurationS != nil && q.Covers(e.Time) && (q.DID == 0 || q.DID == e.DID) && (q.Person == "" || q.Person == e.Person) {
				want[event.ReaderName+event.PersonName] += *event.DurationS
				want[fmt.Sprint(e.DID, e.Time.In(zone).Format(" 2006-01-02"))] += *event.DurationS
				want["sessions"]++
			}
		}
		hours, err := s.MachineHours(t.Context(), q)
		check(t, err)
		for _, use := range hours.People {
			got[use.ReaderName+use.PersonName] = use.DurationS
			got["sessions"] += int64(use.Sessions)
		}
		for _, day := range hours.Days {
			got[fmt.Sprint(day.DID, " ", day.Date)] = day.DurationS
		}
		equal(t, "any sessions", want["sessions"] > 0, true)
		equal(t, fmt.Sprintf("the sums of %+v", q), fmt.Sprint(got), fmt.Sprint(want))
	}
}

func BenchmarkSessions(b *testing.B) {
	s, log := mustOpen(b, b.TempDir()), sessionLog(100_000, 500)
	check(b, s.Write(nil, log))
	check(b, s.IndexAll())
	for name, q := range map[string]Query{"all": {}, "30 days": {Since: log[len(log)-1].Time.AddDate(0, 0, -30)}} {
		q.Type, q.Action = api.EventSession, api.SessionEnded
		b.Run("list/"+name, func(b *testing.B) {
			for b.Loop() {
				_, err := s.History(b.Context(), q)
				check(b, err)
			}
		})
		b.Run("hours/"+name, func(b *testing.B) {
			for b.Loop() {
				_, err := s.MachineHours(b.Context(), q)
				check(b, err)
			}
		})
	}
}

func TestAnEstimatedSessionCountsOnTheDayThatItEnded(t *testing.T) {
	s := mustOpen(t, t.TempDir())
	payload, _ := json.Marshal(api.Event{Started: &api.Time{Time: epoch.Add(-time.Hour)}, DurationS: new(int64(60)), Estimated: true})
	check(t, s.Write(nil, []Event{{Seq: 1, Time: epoch.Add(8 * time.Hour), DID: 1, Type: api.EventSession, Payload: payload}}))
	hours, err := s.MachineHours(t.Context(), Query{})
	check(t, err)
	equal(t, "days", hours.Days, []api.DayUse{{Date: "2023-12-31", DID: 1, DurationS: 60}})
}
