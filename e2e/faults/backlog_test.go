//go:build e2e && linux

package faults

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
)

const backlogSize = 100_000

func TestABacklogOfAHundredThousand(t *testing.T) {
	t.Parallel()
	runBacklog(t, func(float64, string) {})
}

func BenchmarkBacklog(b *testing.B) {
	for b.Loop() {
		runBacklog(b, b.ReportMetric)
	}
}

func runBacklog(t testing.TB, report func(value float64, unit string)) {
	broker, readers := rig.StartBroker(t), rig.StartReaders(t, fastReader())
	relay := startRelay(t, broker.Address)
	relay.shut.Store(true)
	late, fresh := broker.Subscribe(t, onLate), broker.Subscribe(t, onEvents)
	g := rig.StartGateway(t, readers.Setting(), relay.setting(), noLifts)
	g.WaitOnline(5)
	in := &stream{t: t, readers: readers}
	for in.sent() < backlogSize {
		in.send(500) // no more than the line's buffers hold
		g.WaitMetric(swipes, in.sent())
		if in.sent() == backlogSize/10 || in.sent() == backlogSize {
			report(residentMB(t, g, "VmRSS"), fmt.Sprint("MB-at-", in.sent()))
		}
	}
	rig.Equal(t, "backlog", g.Metric(backlog), backlogSize)
	g.Stop() // so that all of it is late, and comes from the disk
	relay.shut.Store(false)
	g.Start()
	g.WaitOnline(5)
	late.WaitCount(onLate, 100)

	var slowest time.Duration
	for range 20 {
		in.send(1)
		slowest = max(slowest, fresh.Next(onEvents).At.Sub(in.sentAt[in.sent()-1]))
	}
	report(slowest.Seconds()*1000, "ms-slowest-fresh")
	if left := g.Metric(backlog); left < backlogSize/2 {
		t.Errorf("the fresh swipes came when only %d of the backlog were left", left)
	}
	for left := backlogSize; left > 0; left -= 5000 {
		rig.Eventually(t, "the backlog to shrink", func() bool { return g.Metric(backlog) <= left-5000 })
	}
	late.Sync()
	report(residentMB(t, g, "VmHWM"), "MB-peak-draining")
	arrived := late.Messages(onLate)
	report(arrived[len(arrived)-1].At.Sub(arrived[0].At).Seconds(), "s-draining")
	sameCards(t, "on late/", cards(t, arrived), upTo(backlogSize))
	sameCards(t, "on events/", cards(t, fresh.Messages(onEvents)), upTo(in.sent())[backlogSize:])
	sameCards(t, "history", history(t, g), upTo(in.sent()))
	rig.Equal(t, "dropped", g.Metric("redbee_dropped_events_total"), 0)
}

func BenchmarkHistoryOfAMillion(b *testing.B) {
	const size = 1_000_000
	g, end := rig.NewGateway(b), time.Now()
	fill(b, g, 1, size, end)
	g.Start()
	middle := end.Add(-size / 2 * time.Second)
	for _, c := range []struct {
		name  string
		query api.HistoryQuery
	}{
		{"newest", api.HistoryQuery{}},
		{"oldest", api.HistoryQuery{Page: api.Page{After: "101"}}},
		{"person", api.HistoryQuery{Person: "m42"}},
		{"refused", api.HistoryQuery{DID: 5, Granted: new(false)}},
		{"hour", api.HistoryQuery{Since: middle.Format(time.RFC3339), Until: middle.Add(time.Hour).Format(time.RFC3339)}},
	} {
		b.Run(c.name, func(b *testing.B) {
			var slowest time.Duration
			var result []byte
			before := processorMS(b, g)
			for b.Loop() {
				began := time.Now()
				response, err := g.TryCall("history", c.query)
				rig.Must(b, err)
				slowest, result = max(slowest, time.Since(began)), response.Result
			}
			items := rig.Decode[api.List[api.Event]](b, result).Items
			if len(items) != 100 || !slices.IsSortedFunc(items, func(a, b api.Event) int { return strings.Compare(b.ID, a.ID) }) {
				b.Fatalf("the page has %d events, or is out of order", len(items))
			}
			b.ReportMetric(slowest.Seconds()*1000, "ms-slowest")
			b.ReportMetric((processorMS(b, g)-before)/float64(b.N), "ms-cpu/op")
			b.ReportMetric(residentMB(b, g, "VmHWM"), "MB-peak")
		})
	}
}

// BenchmarkSwipesDuringAnImport reports how long a swipe takes to the broker, and to the disk.
func BenchmarkSwipesDuringAnImport(b *testing.B) {
	var sheet strings.Builder
	sheet.WriteString("uid,name\n")
	for n := range 100_000 {
		fmt.Fprintf(&sheet, "AB%08X,Member %d\n", n, n)
	}
	var published, stored time.Duration
	for b.Loop() {
		s := rig.NewSite(b, fastReader(), noLifts)
		s.Up(5)
		in := &stream{t: b, readers: s.Readers}
		importing := rig.StartProcess(b, rig.Command(b, s.Settings, "tags", "import", rig.WriteFile(b, "tags.csv", sheet.String())))
		stop := in.flow()
		for importing.Running() {
			began := time.Now()
			s.MustCall("history", `{"limit":1}`) // which waits until the events so far are on disk
			stored = max(stored, time.Since(began))
			<-time.After(10 * time.Millisecond)
		}
		stop()
		rig.Equal(b, "tags", s.Metric("redbee_tags"), 100_000)
		for i, m := range s.Sub.WaitCount(onEvents, in.sent()) {
			published = max(published, m.At.Sub(in.sentAt[i]))
		}
	}
	b.ReportMetric(published.Seconds()*1000, "ms-slowest-published")
	b.ReportMetric(stored.Seconds()*1000, "ms-slowest-stored")
}

func residentMB(t testing.TB, g *rig.Gateway, field string) float64 {
	_, rest, _ := strings.Cut(string(read(t, fmt.Sprintf("/proc/%d/status", g.PID()))), field+":")
	var kB float64
	_, err := fmt.Sscan(rest, &kB)
	rig.Must(t, err)
	return kB * 1024 / 1e6
}

// processorMS is the time that a gateway has spent running, which a busy machine hardly changes.
func processorMS(t testing.TB, g *rig.Gateway) float64 {
	const msPerTick = 10
	_, rest, _ := strings.Cut(string(read(t, fmt.Sprintf("/proc/%d/stat", g.PID()))), ") ")
	fields := strings.Fields(rest)
	var user, system float64
	_, err := fmt.Sscan(fields[11]+" "+fields[12], &user, &system)
	rig.Must(t, err)
	return (user + system) * msPerTick
}
