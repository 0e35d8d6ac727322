//go:build e2e

package nodered_test

import (
	"encoding/json"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/nodered"
	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

const (
	allowed  = "01026F6C3A"
	stranger = "F02A244870"
)

// site is a gateway with readers 5 and 7, and a Node-RED that runs one shipped flow.
type site struct {
	t       *testing.T
	broker  *rig.Broker
	readers *rig.Readers
	gateway *rig.Gateway
	seen    *rig.Subscriber
	nodeRED *rig.Process
	dir     string
}

func startSite(t *testing.T, flow string) *site {
	t.Parallel()
	if _, err := nodered.Program(); err != nil && os.Getenv("CI") == "" {
		t.Skip(err)
	}
	s := &site{t: t, broker: rig.StartBroker(t, "log_type all"), dir: t.TempDir()}
	s.readers = rig.StartReaders(t, sim.Config{Readers: rig.BPAN(5, 7)})
	s.seen = s.broker.Subscribe(t, "redbee/#")
	s.gateway = rig.StartGateway(t, s.readers.Setting(), s.broker.Setting())
	for _, topic := range s.startNodeRED(flow) {
		s.broker.WaitOutput(topic + " (QoS 1)")
	}
	s.seen.WaitLatest("redbee/5/status", "online")
	s.seen.WaitLatest("redbee/7/status", "online")
	return s
}

// startNodeRED changes only the broker's address. It returns the topics that the flow listens on.
func (s *site) startNodeRED(name string) (topics []string) {
	shipped, err := os.ReadFile(filepath.Join("..", "..", "examples", "node-red", name))
	rig.Must(s.t, err)
	nodes := rig.Decode[[]map[string]any](s.t, shipped)
	for _, node := range nodes {
		switch node["type"] {
		case "mqtt-broker":
			node["broker"], node["port"], _ = net.SplitHostPort(s.broker.Address)
		case "mqtt in":
			topics = append(topics, node["topic"].(string))
		case "tab", "comment", "mqtt out", "function", "switch", "change", "file", "debug":
		default:
			s.t.Fatalf("%s has a %v node: add it here if it is one of Node-RED's own", name, node["type"])
		}
	}
	flow, err := json.Marshal(nodes)
	rig.Must(s.t, err)
	cmd, err := nodered.Command(s.dir, flow, "")
	rig.Must(s.t, err)
	process := rig.StartProcess(s.t, cmd)
	s.nodeRED = process
	s.t.Cleanup(func() {
		if log := process.Output(); s.t.Failed() || strings.Contains(log, "[error]") {
			s.t.Errorf("Node-RED's log:\n%s", log)
		}
	})
	rig.Within(s.t, 4*rig.Patience, "Node-RED to start", func() bool { return strings.Contains(process.Output(), "Started flows") })
	return topics
}

// swipe returns once the broker has the event.
func (s *site) swipe(did int, uid string) rig.Message {
	topic := fmt.Sprintf("redbee/%d/events/swipe", did)
	before := len(s.seen.Messages(topic))
	s.readers.Type("swipe %d %s", did, uid)
	return s.seen.WaitCount(topic, before+1)[before]
}

// wantCommands checks all that the flow has sent. A flow keeps the order of its messages, so the
// command for a later swipe shows that an earlier one was passed over.
func (s *site) wantCommands(want ...string) {
	s.t.Helper()
	s.seen.WaitCount("redbee/+/response", len(want))
	s.seen.Sync()
	var got []string
	for _, m := range s.seen.Messages("redbee/+/cmd") {
		got = append(got, m.Topic+" "+m.Payload)
	}
	if !slices.Equal(got, want) {
		s.t.Fatalf("the flow sent %q, want %q", got, want)
	}
}

func TestPulse(t *testing.T) {
	s := startSite(t, "pulse.json")
	forge := func(topic, reason string, age time.Duration) {
		swipe, err := json.Marshal(api.Event{Type: api.EventSwipe, ID: "forged", DID: new(5), Reason: reason,
			Time: api.Time{Time: time.Now().Add(-age)}, TagNumber: api.TagNumber{UID: allowed}})
		rig.Must(t, err)
		s.broker.PublishLines(t, topic, []string{string(swipe)})
	}
	s.swipe(5, stranger)
	s.swipe(7, allowed)
	forge("redbee/5/late/swipe", api.ReasonUnknown, 0)
	forge("redbee/5/events/swipe", api.ReasonBlocked, 0)
	forge("redbee/5/events/swipe", api.ReasonLockdown, 0)
	forge("redbee/5/events/swipe", api.ReasonUnknown, 4*time.Second)
	forge("redbee/5/events/swipe", api.ReasonUnknown, -time.Hour)
	rig.Eventually(t, "a warning of each stale swipe", func() bool { return strings.Count(s.nodeRED.Output(), "Ignored a swipe") == 2 })
	s.wantCommands()

	s.readers.Type("swipe 5 %s", allowed)
	s.readers.WaitPulses(5, 2, 1)
	s.wantCommands("redbee/5/cmd pulse 2 500ms")
}

func TestWhileATagLiesThere(t *testing.T) {
	s := startSite(t, "while.json")
	music, want := s.broker.Subscribe(t, "music/set"), ""
	expect := func(more string) {
		t.Helper()
		want += more
		var got string
		for _, m := range music.WaitCount("music/set", strings.Count(want, " ")) {
			got += m.Payload + " "
		}
		rig.Equal(t, "what the flow sent", got, want)
	}
	s.gateway.MustCall("readers/set", `{"did":5,"hold_ms":1000}`)
	s.gateway.MustCall("tags/add", `{"uid":"`+allowed+`","name":"Jazz playlist"}`)
	s.swipe(5, stranger)
	s.seen.Wait("redbee/5/events/lift", stranger)
	s.readers.Type("rest 5 %s", allowed)
	expect("play ")

	// Anything that a restart had sent would come before the next message that is expected.
	s.gateway.Stop()
	s.gateway.Start()
	s.gateway.WaitOnline(5)
	s.gateway.Kill()
	s.gateway.Start()
	s.gateway.WaitOnline(5)
	s.nodeRED.Stop()
	s.startNodeRED("while.json")
	rig.Eventually(t, "Node-RED to subscribe again", func() bool { return strings.Count(s.broker.Output(), "redbee/5/state (QoS 1)") == 2 })
	s.readers.Type("lift 5")
	expect("stop ")

	s.readers.Type("rest 5 %s", allowed)
	expect("play ")
	s.gateway.Stop()
	s.readers.Type("lift 5")
	s.gateway.Start()
	expect("stop ")
	rig.Equal(t, "the swipes", len(s.seen.Messages("redbee/5/+/swipe")), 3)
}

func TestLog(t *testing.T) {
	s := startSite(t, "log.json")
	var want []string
	wantLogged := func(swipe rig.Message, late bool) {
		t.Helper()
		want = append(want, fmt.Sprintf(`%s,"late":%t}`, strings.TrimSuffix(swipe.Payload, "}"), late))
		var got []string
		rig.Eventually(t, "a line in the log", func() bool {
			text, _ := os.ReadFile(filepath.Join(s.dir, "redbee-swipes.jsonl"))
			got = strings.Split(string(text), "\n")
			return len(got) > len(want)
		})
		if !slices.Equal(got[:len(got)-1], want) {
			t.Fatalf("the log has %q, want %q", got, want)
		}
	}
	first := s.swipe(5, allowed)
	wantLogged(first, false)
	s.broker.Publish(t, "redbee/5/events/swipe", first.Payload)
	s.broker.Publish(t, "redbee/5/late/swipe", first.Payload)
	wantLogged(s.swipe(7, stranger), false)

	// A gateway that has no broker keeps a swipe. The broker then keeps it for a Node-RED that is away.
	s.nodeRED.Stop()
	s.gateway.Stop()
	s.gateway.Settings = append(s.gateway.Settings, "REDBEE_MQTT_URL="+rig.FreeAddress(t))
	s.gateway.Start()
	s.gateway.WaitOnline(5)
	s.readers.Type("swipe 5 4B00423C15")
	rig.Eventually(t, "the swipe to be in the history", func() bool {
		return strings.Contains(string(s.gateway.MustCall("history", nil)), "4B00423C15")
	})
	s.gateway.Stop()
	s.gateway.Settings = append(s.gateway.Settings, s.broker.Setting())
	s.gateway.Start()
	late := s.seen.Wait("redbee/5/late/swipe", "4B00423C15")
	s.startNodeRED("log.json")
	wantLogged(late, true)
}

func TestExternal(t *testing.T) {
	s := startSite(t, "external.json")
	s.swipe(5, allowed) // not yet the flow's to decide
	for _, did := range []int{5, 7} {
		s.broker.Publish(t, "redbee/bridge/request/readers/set", fmt.Sprintf(`{"did":%d,"access":"external","pins":{"1":{"role":"strike","ms":300}}}`, did))
		s.seen.WaitLatest(fmt.Sprintf("redbee/%d/state", did), `"access":"external"`, `"locked":true`)
	}
	s.swipe(5, stranger)
	s.swipe(7, allowed)
	s.seen.Wait("redbee/5/events/swipe", stranger, `"granted":null`)
	s.seen.Wait("redbee/5/events/lift", allowed)

	swipe := s.swipe(5, allowed)
	id := rig.Decode[api.Event](t, swipe.Payload).ID
	answer := fmt.Sprintf(`redbee/5/cmd {"cmd":"open","swipe":%q}`, id)
	s.readers.WaitPulses(5, 1, 1)
	s.wantCommands(answer)
	s.seen.Wait("redbee/5/events/door", `"action":"unlocked"`, `"swipe":"`+id+`"`)

	s.broker.Publish(t, swipe.Topic, swipe.Payload)
	s.wantCommands(answer, answer)
	s.seen.WaitLatest("redbee/5/response", `"error":"expired"`)
	s.readers.WaitPulses(5, 1, 1)
}
