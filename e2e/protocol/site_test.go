//go:build e2e

// Package protocol tests the built program between a serial port and a real broker.
package protocol

import (
	"fmt"
	"io"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

// Tags in their three spellings, and as a message has them.
const (
	blueFob      = "128 64 246 54 92"
	blueFobJSON  = `"tag":"128 64 246 54 92","uid":"01026F6C3A","card":"0040856634","credential":"em4100:01026F6C3A"`
	redFob       = "15 84 36 18 14"
	redFobJSON   = `"tag":"15 84 36 18 14","uid":"F02A244870","card":"0707020912","credential":"em4100:F02A244870"`
	greenFob     = "210 0 66 60 168"
	greenFobJSON = `"tag":"210 0 66 60 168","uid":"4B00423C15","card":"0004340757","credential":"em4100:4B00423C15"`
	card         = "128 0 77 43 145"
	cardJSON     = `"tag":"128 0 77 43 145","uid":"0100B2D489","card":"0011719817","credential":"em4100:0100B2D489"`
)

const responses = "redbee/+/response"

// user has the two Mosquitto clients.
type user struct {
	t      *testing.T
	client rig.Client
	sub    *rig.Subscriber
}

func newUser(t *testing.T, client rig.Client) user {
	t.Helper()
	return user{t, client, client.Subscribe(t, "redbee/#")}
}

// site is a gateway with simulated readers, a Mosquitto and a user.
type site struct {
	user
	broker  *rig.Broker
	readers *rig.Readers
	gateway *rig.Gateway
}

// startSite returns once each reader is online and its list has been counted.
func startSite(t *testing.T, config sim.Config, settings ...string) *site {
	t.Helper()
	s := &site{broker: rig.StartBroker(t), readers: rig.StartReaders(t, config)}
	s.user = newUser(t, s.broker.Client)
	s.gateway = rig.StartGateway(t, append([]string{s.readers.Setting(), s.broker.Setting()}, settings...)...)
	for _, reader := range config.Readers {
		if reader.Type == "" {
			s.sub.WaitLatest(topic(reader.ID, "state"), `"online":true`, `"firmware":"1.0.0"`, fmt.Sprintf(`"tag_count":%d,`, len(reader.Tags)))
		}
	}
	return s
}

// inBothModes runs a test on one reader with id 5.
func inBothModes(t *testing.T, test func(t *testing.T, mode string, readers []sim.ReaderConfig)) {
	for mode, readers := range map[string][]sim.ReaderConfig{"bpan": rig.BPAN(5), "direct": rig.Direct(5)} {
		t.Run(mode, func(t *testing.T) {
			t.Parallel()
			test(t, mode, readers)
		})
	}
}

func topic(did any, rest string) string { return fmt.Sprintf("redbee/%v/%s", did, rest) }

func forced(command string) string { return fmt.Sprintf(`{"cmd":%q,"force":true}`, command) }

// ask publishes a command, and returns the next response.
func (u user) ask(did any, payload string) api.Response {
	u.t.Helper()
	u.client.Publish(u.t, topic(did, "cmd"), payload)
	m := u.sub.Next(responses)
	if m.Topic != topic(did, "response") {
		u.t.Fatalf("the response to %.50q for %v came on %s", payload, did, m.Topic)
	}
	return rig.Decode[api.Response](u.t, m.Payload)
}

// expect wants a command to succeed with a result, as JSON.
func (u user) expect(did any, payload, result string) {
	u.t.Helper()
	if r := u.ask(did, payload); !r.OK || string(r.Result) != result {
		u.t.Fatalf("%.50q: got %s%s %s, want success %s", payload, r.Result, r.Error, r.Message, result)
	}
}

// do wants a command to succeed with no result.
func (u user) do(did any, payload string) {
	u.t.Helper()
	u.expect(did, payload, "")
}

// refused wants a command to fail, with a message that has the parts.
func (u user) refused(did any, payload, code string, parts ...string) {
	u.t.Helper()
	if r := u.ask(did, payload); r.OK || r.Error != code || r.Message == "" || !rig.Contains(r.Message, parts...) {
		u.t.Errorf("%.50q: got ok=%v %s %q, want %s with %q", payload, r.OK, r.Error, r.Message, code, parts)
	}
}

// event wants the next event of a type to have the parts.
func (u user) event(did any, kind string, parts ...string) api.Event {
	u.t.Helper()
	m := u.sub.Next(topic(did, "events/"+kind))
	event := rig.Decode[api.Event](u.t, m.Payload)
	if !m.Has(parts...) || event.Type != kind || event.ID == "" || event.Time.IsZero() || event.ReaderName == "" {
		u.t.Fatalf("got %s, want a %s with %s", m.Payload, kind, parts)
	}
	return event
}

// request runs an operation over MQTT.
func (u user) request(operation, payload string) api.Response {
	u.t.Helper()
	u.client.Publish(u.t, "redbee/bridge/request/"+operation, payload)
	return rig.Decode[api.Response](u.t, u.sub.Next("redbee/bridge/response/"+operation).Payload)
}

// count wants that many messages to have come by now.
func (u user) count(filter string, want int) {
	u.t.Helper()
	u.sub.Sync()
	if got := u.sub.Messages(filter); len(got) != want {
		u.t.Errorf("%d messages on %s, want %d: %.2000v", len(got), filter, want, got)
	}
}

// mainJob passes a swipe one way and a command the other.
func (u user) mainJob(readers *rig.Readers, did int) {
	u.t.Helper()
	u.sub.WaitLatest(topic(did, "status"), "online")
	readers.Type("swipe %d %s", did, blueFob)
	u.sub.Wait(topic(did, "events/swipe"), blueFobJSON)
	u.do(did, "sio 2:1")
	readers.WaitPin(did, 2, 1)
}

// harmless allows a prefix, since a reader in direct mode gets one until its mode is known.
var harmless = regexp.MustCompile(`^(@0(/\d+)?:)?(fw|did|ping|ls)$`)

// changes lists the commands that a reader got, less those that only ask.
func changes(readers *rig.Readers, did int) string {
	return strings.Join(slices.DeleteFunc(readers.Commands(did), harmless.MatchString), ", ")
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func get(t *testing.T, url string) string {
	t.Helper()
	answer, err := http.Get(url)
	rig.Must(t, err)
	defer answer.Body.Close()
	body, err := io.ReadAll(answer.Body)
	rig.Must(t, err)
	equal(t, "the status of "+url, answer.StatusCode, http.StatusOK)
	return string(body)
}

// number returns what the one group of a pattern matches.
func number(t *testing.T, text, pattern string) float64 {
	t.Helper()
	found := regexp.MustCompile(pattern).FindStringSubmatch(text)
	if found == nil {
		t.Fatalf("no %s in %s", pattern, text)
	}
	n, err := strconv.ParseFloat(found[1], 64)
	rig.Must(t, err)
	return n
}
