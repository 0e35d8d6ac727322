package bridge

import (
	"errors"
	"log/slog"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	mochi "github.com/mochi-mqtt/server/v2"
	"github.com/mochi-mqtt/server/v2/listeners"
	"github.com/mochi-mqtt/server/v2/packets"

	"github.com/redbee-rfid/redbee/api"
)

const (
	configGateway = "ha/device/redbee_gateway/config"
	config5       = "ha/device/redbee_5/config"
	config7       = "ha/device/redbee_7/config"
)

func removals(config string) int {
	return len(regexp.MustCompile(`\{"platform":"\w+"\}`).FindAllString(config, -1))
}

func isSweep(config string) bool { return removals(config) > 10 }

func TestAFullNetworkIsAnnouncedOnceAndAfterASwipe(t *testing.T) {
	r := newRig(t)
	for did := 1; did <= 254; did++ {
		r.board.SetReader(did, reader(did))
	}
	p := r.peer()
	r.events <- swipe(1, api.Some(true), "").delivery()
	r.start()
	const last = "ha/device/redbee_254/config"
	p.sees(last, "Reader 254")
	configs := func() (topics []string) {
		for _, m := range p.heard.all() {
			if strings.HasSuffix(m.Topic(), "/config") && !isSweep(string(m.Payload())) {
				topics = append(topics, m.Topic())
			}
		}
		return topics
	}
	place := func(topic string) int {
		return slices.IndexFunc(p.heard.all(), func(m mqtt.Message) bool { return m.Topic() == topic })
	}
	if at := place("redbee/5/events/swipe"); at < 0 || at > place(configGateway) || configs()[0] != configGateway {
		t.Errorf("the swipe is message %d, and the first config is %s", at, configs()[0])
	}

	for did := 1; did <= 254; did++ {
		state := reader(did)
		if state.TagCount = new(3); did == 254 {
			state.Name = "Shed"
		}
		r.board.SetReader(did, state)
	}
	p.sees(last, "Shed")
	if got := configs()[255:]; !slices.Equal(got, []string{last}) {
		t.Errorf("sent again: %v", got)
	}
}

func TestWhatAnEarlierRunLeftIsRemoved(t *testing.T) {
	r := newRig(t, reader(5, api.RoleOutput), reader(7))
	p := r.peer()
	const foreign = "ha/device/redbee_shed_7/config"
	p.await(p.client.Publish(foreign, qos, true, "{}"))
	r.start()
	r.events <- swipe(1, api.Some(true), "Blue fob").delivery()
	p.sees("redbee/5/last", "Blue fob")
	p.sees(config7, "Reader 7")
	r.stop()

	r.board.SetReader(5, reader(5))
	r.board.SetReader(7, nil)
	r.start()
	p.sees(config5, `"pin1_output":{"platform":"switch"}`)
	p.sees(config7, "")
	p.sees("redbee/7/state", "")
	p.sees("redbee/7/status", "")
	r.stop()

	r.config.HomeAssistant.Enabled = false
	r.start()
	p.sees(configGateway, "")
	r.retains(foreign, "redbee/5/state", "redbee/5/status", "redbee/bridge/state", "redbee/bridge/status")
}

func TestRemovalsAreSentOnlyForWhatMayBeThere(t *testing.T) {
	r := newRig(t)
	p := r.peer()
	sent := 0
	// expect waits for the next messages about the reader, and compares their numbers of removals.
	expect := func(when string, want ...int) {
		t.Helper()
		eventually(t, when, func() bool { return len(p.payloads(config5)) >= sent+len(want) })
		var got []int
		for _, config := range p.payloads(config5)[sent:] {
			got = append(got, removals(config))
		}
		if sent += len(got); !slices.Equal(got, want) {
			t.Fatalf("%s: got %v removals, want %v", when, got, want)
		}
	}
	r.start()
	p.sees(configGateway, "Redbee gateway")
	r.board.SetReader(5, reader(5, api.RoleOutput))
	expect("a new reader", 0)
	r.board.SetReader(5, reader(5))
	expect("a pin is no longer used", 1)

	r.stop()
	r.config.HomeAssistant.NoTags = true
	site := r.config.HomeAssistant
	all := removals(string(site.Reader(reader(5))))
	r.start()
	expect("a start with no scanner", 1)

	for _, step := range []struct {
		when     string
		retained []byte
		want     []int
	}{
		{"a start after a version that retained every removal", site.Reader(reader(5, api.RoleInput)), []int{1}},
		{"a start with a broker that has lost the config", nil, []int{all, 0}},
	} {
		r.stop()
		p.await(p.client.Publish(config5, qos, true, step.retained))
		expect("the test's own message", removals(string(step.retained)))
		r.start()
		expect(step.when, step.want...)
	}
	p.publish("ha/status", online)
	expect("Home Assistant's first connection", all, 0)
	p.publish("ha/status", online)
	expect("its second", 0)
}

func TestHomeAssistantIsToldWhatItMissed(t *testing.T) {
	r := newRig(t, reader(5), reader(7))
	p := r.peer()
	r.start()
	p.sees(config7, "Reader 7")
	r.board.SetReader(7, nil)
	p.sees(config7, "")

	told5, told7 := len(p.payloads(config5)), len(p.payloads(config7))
	p.publish("ha/status", online)
	eventually(t, "a sweep, and the config and the state again", func() bool {
		return len(p.payloads(config5)) == told5+2 && len(p.payloads("redbee/5/state")) == 2
	})
	got := p.payloads(config7)[told7:]
	if len(got) != 2 || !strings.Contains(got[0], "Reader 7") || got[1] != string(r.config.HomeAssistant.Removal(7)) {
		t.Errorf("want the reader recalled and removed, got %q", got)
	}
	if strings.Contains(r.retained(), config7) {
		t.Error("the forgotten reader is retained")
	}

	// One that says goodbye has heard all that came before.
	r.board.SetReader(5, nil)
	p.sees(config5, "")
	told := len(p.payloads(configGateway))
	p.publish("ha/status", offline)
	p.publish("ha/status", online)
	eventually(t, "the gateway's config", func() bool { return len(p.payloads(configGateway)) == told+1 })
	if n, m := len(p.payloads(config5)), len(p.payloads(config7)); n != told5+3 || m != told7+2 {
		t.Errorf("got %d and %d more messages, want 3 and 2", n-told5, m-told7)
	}
}

func TestAnACLOnHomeAssistantsTopicsStopsNothingElse(t *testing.T) {
	for name, writable := range map[string]bool{"write only": true, "none": false} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, reader(5))
			server := mochi.New(&mochi.Options{Logger: slog.New(slog.DiscardHandler)})
			listener := listeners.NewTCP(listeners.Config{ID: "tcp", Address: "127.0.0.1:0"})
			r.must(errors.Join(
				server.AddHook(&acl{writable: writable}, nil), server.AddListener(listener), server.Serve()))
			t.Cleanup(func() { server.Close() })
			r.address = listener.Address()
			p := r.peer()
			r.start()
			if writable {
				p.sees(config5, "Reader 5")
			} else { // this broker hangs up over a forbidden message
				eventually(t, "a second connection", func() bool { return len(r.rewinds.all()) == 2 })
			}
			connections := len(r.rewinds.all())
			for began := time.Now(); time.Since(began) < 4*settleTime; {
				if !p.ask("redbee/5/cmd", "fw", "redbee/5/response").OK || len(r.rewinds.all()) != connections {
					t.Fatal("the connection doesn't last")
				}
			}
		})
	}
}

// acl limits what the gateway may do under Home Assistant's prefix.
type acl struct {
	mochi.HookBase
	writable bool
}

func (*acl) Provides(event byte) bool {
	return event == mochi.OnConnectAuthenticate || event == mochi.OnACLCheck
}

func (*acl) OnConnectAuthenticate(*mochi.Client, packets.Packet) bool { return true }

func (a *acl) OnACLCheck(client *mochi.Client, topic string, write bool) bool {
	return client.ID != "redbee:redbee" || !strings.HasPrefix(topic, "ha/") || write && a.writable
}

func TestTheUsualBirthTopicIsHeardUnderAnotherPrefix(t *testing.T) {
	r := newRig(t, reader(5))
	p := r.peer()
	r.start()
	p.sees(config5, "Reader 5")
	p.publish("homeassistant/status", online)
	eventually(t, "the state again", func() bool { return len(p.payloads("redbee/5/state")) == 2 })
}
