//go:build e2e

package rig

import (
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/sim"
)

// Site is a gateway with its readers and Mosquitto, and a subscriber to everything.
type Site struct {
	*Gateway
	Broker  *Broker
	Readers *Readers
	Sub     *Subscriber

	asked int
}

// NewSite starts all but the gateway. Tags count as lifted after 100 ms.
func NewSite(t testing.TB, config sim.Config, settings ...string) *Site {
	t.Helper()
	s := &Site{Broker: StartBroker(t), Readers: StartReaders(t, config)}
	s.Sub = s.Broker.Subscribe(t, "#")
	s.Gateway = NewGateway(t, append([]string{s.Readers.Setting(), s.Broker.Setting(), "REDBEE_HOLD_TIME=100ms"}, settings...)...)
	return s
}

// StartSite starts a site whose readers are in BPAN mode, and waits until they are online.
func StartSite(t testing.TB, ids []int, settings ...string) *Site {
	t.Helper()
	s := NewSite(t, sim.Config{Readers: BPAN(ids...)}, settings...)
	s.Up(ids...)
	return s
}

// Up starts the gateway, and waits until it has the broker and these readers.
func (s *Site) Up(ids ...int) {
	s.t.Helper()
	s.Start()
	s.WaitMetric("redbee_broker_up", 1)
	s.WaitOnline(ids...)
}

// Swipe presents a tag by its printed number, and returns the event once the tag counts as lifted.
func (s *Site) Swipe(id, card int) api.Event {
	s.t.Helper()
	number := fmt.Sprintf(`"card":"%010d"`, card)
	swipes, lifts := len(s.Events(id, api.EventSwipe, number)), len(s.Events(id, api.EventLift, number))
	s.Readers.Type("swipe %d card %d", id, card)
	s.WaitEvent(id, api.EventLift, lifts+1, number)
	return s.WaitEvent(id, api.EventSwipe, swipes+1, number)
}

// Events returns those that have come on events/ with all the parts in their JSON.
func (s *Site) Events(id int, kind string, parts ...string) (events []api.Event) {
	s.t.Helper()
	for _, m := range s.Sub.Messages(fmt.Sprintf("redbee/%d/events/%s", id, kind)) {
		if m.Has(parts...) {
			events = append(events, Decode[api.Event](s.t, m.Payload))
		}
	}
	return events
}

// WaitEvent waits for the nth of Events, counting from 1.
func (s *Site) WaitEvent(id int, kind string, n int, parts ...string) api.Event {
	s.t.Helper()
	Eventually(s.t, fmt.Sprintf("%s event %d of reader %d with %q", kind, n, id, parts), func() bool {
		return len(s.Events(id, kind, parts...)) >= n
	})
	return s.Events(id, kind, parts...)[n-1]
}

// Ask publishes a JSON object under the base topic, and waits for the response with its id.
func (s *Site) Ask(topic, responseTopic, object string) api.Response {
	s.t.Helper()
	s.asked++
	id, rest := fmt.Sprintf(`"id":"ask-%d"`, s.asked), object[1:]
	if rest != "}" {
		rest = "," + rest
	}
	s.Broker.Publish(s.t, "redbee/"+topic, "{"+id+rest)
	return Decode[api.Response](s.t, s.Sub.Wait("redbee/"+responseTopic, id).Payload)
}

// Request runs an operation over MQTT.
func (s *Site) Request(operation, object string) api.Response {
	s.t.Helper()
	return s.Ask("bridge/request/"+operation, "bridge/response/"+operation, object)
}

// Cmd sends a reader a command over MQTT.
func (s *Site) Cmd(id int, command string) api.Response {
	s.t.Helper()
	return s.Ask(fmt.Sprint(id, "/cmd"), fmt.Sprint(id, "/response"), fmt.Sprintf(`{"cmd":%q}`, command))
}

// MustCmd is Cmd for a command that must succeed.
func (s *Site) MustCmd(id int, command string) {
	s.t.Helper()
	if response := s.Cmd(id, command); !response.OK {
		s.t.Fatalf("%s: %s: %s", command, response.Error, response.Message)
	}
}

// WaitArmed waits until a pin is low, and the reader would pulse it high by itself.
func (s *Site) WaitArmed(id, pin int) {
	s.t.Helper()
	Eventually(s.t, fmt.Sprintf("pin %d of reader %d to be idle and armed", pin, id), func() bool {
		state := s.Readers.State(id).Pins[pin-1]
		return state.Mode == sim.PinAutopulse && state.Level == 0 && state.Autopulse.Level == 1
	})
}

// Rises counts how often a reader has driven a pin high.
func (r *Readers) Rises(id, pin int) int {
	return len(slices.DeleteFunc(r.PinEvents(id, pin), func(e sim.PinEvent) bool { return !e.Changed || !e.Driven || e.Level != 1 }))
}

// WaitPulses waits until a pin has gone high and low again so many times, and no more.
func (r *Readers) WaitPulses(id, pin, want int) {
	r.t.Helper()
	Eventually(r.t, fmt.Sprintf("%d pulses of pin %d", want, pin), func() bool {
		return r.Rises(id, pin) == want && r.State(id).Pins[pin-1].Level == 0
	})
}

// MustRun is Run for a subcommand that must succeed. It returns the standard output.
func (g *Gateway) MustRun(args ...string) string {
	g.t.Helper()
	result := g.Run(args...)
	if result.Status != 0 {
		g.t.Fatalf("redbee %q: exit status %d: %s%s", args, result.Status, result.Stdout, result.Stderr)
	}
	return result.Stdout
}

// Fetch gets a path over HTTP.
func (g *Gateway) Fetch(path string) (status int, body string) {
	g.t.Helper()
	request, err := http.NewRequest(http.MethodGet, g.URL()+path, nil)
	Must(g.t, err)
	request.Close = true
	answer, err := (&http.Client{Timeout: Patience}).Do(request)
	Must(g.t, err)
	defer answer.Body.Close()
	text, err := io.ReadAll(answer.Body)
	Must(g.t, err)
	return answer.StatusCode, string(text)
}

// Metric returns a value of /metrics, by its name and labels as they are printed there, or -1.
func (g *Gateway) Metric(name string) int {
	g.t.Helper()
	_, text := g.Fetch("/metrics")
	for line := range strings.Lines(text) {
		if rest, found := strings.CutPrefix(line, name+" "); found {
			value, err := strconv.ParseFloat(strings.TrimSpace(rest), 64)
			Must(g.t, err)
			return int(value)
		}
	}
	return -1
}

// WaitMetric waits until a metric has a value.
func (g *Gateway) WaitMetric(name string, value int) {
	g.t.Helper()
	Eventually(g.t, fmt.Sprintf("%s to be %d", name, value), func() bool { return g.Metric(name) == value })
}

// Problems returns the gateway's problems, a line each.
func (g *Gateway) Problems() string {
	g.t.Helper()
	return strings.Join(Decode[api.BridgeState](g.t, g.MustCall("status", nil)).Problems, "\n")
}

// WaitProblems waits until the problems hold all the parts or, with no parts, until there are none.
func (g *Gateway) WaitProblems(parts ...string) {
	g.t.Helper()
	Eventually(g.t, fmt.Sprintf("the problems to be %q", parts), func() bool {
		problems := g.Problems()
		return Contains(problems, parts...) && (problems == "") == (len(parts) == 0)
	})
}

// Equal fails the test, and lets it go on, unless two values are the same.
func Equal[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// Says fails the test, and lets it go on, unless a text holds all the parts.
func Says(t testing.TB, text string, parts ...string) {
	t.Helper()
	if !Contains(text, parts...) {
		t.Errorf("want %q in: %s", parts, text)
	}
}
