package ops_test

import (
	"context"
	"encoding/json"
	"sync"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/app"
	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/ops"
	"github.com/redbee-rfid/redbee/internal/sim"
)

var admin = ops.Caller{Name: "trustee", Roles: ops.Admin}

// site is a whole gateway with the simulated readers 5 and 7.
type site struct {
	*app.App
	t       *testing.T
	readers *sim.Server
	dir     string
	stop    func()
}

type port struct{ *sim.Server }

func (port) Name() string { return "simulated" }

func newSite(t *testing.T) *site { return newSiteIn(t, t.TempDir()) }

func newSiteIn(t *testing.T, dir string) *site {
	t.Helper()
	c := config.Default()
	c.DataDir, c.MQTTListen, c.HTTPListen, c.MQTTControl = dir, "127.0.0.1:0", "127.0.0.1:0", "all"
	c.ClockTrusted, c.HoldTime, c.HistoryDays = true, 100*time.Millisecond, 36500
	readers := sim.NewServer(sim.New(sim.Config{Readers: []sim.ReaderConfig{{ID: 5, BPAN: true, BootPrompt: true}, {ID: 7, BPAN: true, BootPrompt: true}}}))
	gateway, err := app.New(app.Options{Config: c, Log: zerolog.Nop(), Port: port{readers}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(background(readers.Run))
	s := &site{App: gateway, t: t, readers: readers, dir: dir, stop: background(gateway.Run)}
	t.Cleanup(s.stop)
	s.await("both readers", func() bool {
		online := 0
		for _, r := range s.Board.Readers() {
			if r.Online && r.Firmware != nil && (r.DID == 5 || r.DID == 7) {
				online++
			}
		}
		return online == 2
	})
	return s
}

func background(run func(context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { run(ctx) })
	return func() {
		cancel()
		running.Wait()
	}
}

func (s *site) await(what string, done func() bool) {
	s.t.Helper()
	for end := time.Now().Add(30 * time.Second); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(end) {
			s.t.Fatalf("waited in vain for %s", what)
		}
	}
}

func (s *site) call(name, request string) api.Response {
	return s.Table.Call(s.t.Context(), admin, name, []byte(request))
}

func (s *site) must(name, request string) api.Response {
	s.t.Helper()
	response := s.call(name, request)
	if !response.OK {
		s.t.Fatalf("%s %s: %s: %s", name, request, response.Error, response.Message)
	}
	return response
}

func list[Item any](s *site, name, request string) (found api.List[Item]) {
	s.t.Helper()
	if err := json.Unmarshal(s.must(name, request).Result, &found); err != nil {
		s.t.Fatal(err)
	}
	return found
}

// swipe returns once the history has the swipe and its lift.
func (s *site) swipe(did, uid string) {
	s.t.Helper()
	lifts := func() int { return list[api.Event](s, "history", `{"type":"lift"}`).Total }
	before := lifts()
	if err := s.readers.Do("swipe " + did + " " + uid); err != nil {
		s.t.Fatal(err)
	}
	s.await("the swipe", func() bool { return lifts() > before })
}

// furnish makes reader 5 a door that the gateway decides, with one member.
func (s *site) furnish() *site {
	s.t.Helper()
	s.must("readers/set", `{"did":5,"name":"Front door","access":"gateway","pins":{"1":{"role":"strike","ms":50}}}`)
	s.must("schedules/add", `{"schedule":"weekdays","windows":[{"days":["mon","tue"],"from":"08:00","to":"18:00"}]}`)
	s.must("groups/add", `{"group":"members","access":[{"readers":[5]},{"readers":[7],"schedule":"weekdays"}]}`)
	s.must("tags/add", `{"uid":"01026F6C3A","person":"m007","name":"Member 7","groups":["members"]}`)
	return s
}
