package broker

import (
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
)

// reports holds the broker's latest problems.
type reports struct{ latest atomic.Value }

func (r *reports) set(problems ...api.Problem) {
	r.latest.Store(strings.Join(status.Texts(problems), "\n"))
}

func (r *reports) text() string {
	text, _ := r.latest.Load().(string)
	return text
}

func (r *reports) await(t *testing.T, part string) {
	t.Helper()
	for end := time.Now().Add(patience); !strings.Contains(r.text(), part); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(end) {
			t.Fatalf("the problems are %q, want %q", r.text(), part)
		}
	}
}

func withinBudget(t *testing.T, b *Broker) {
	t.Helper()
	if _, held := b.budget.count(); held > budgetBytes+2*recountBytes {
		t.Fatalf("the broker holds %d MiB", held>>20)
	}
}

// receive reads a message and acknowledges it.
func (c client) receive() *packets.PublishPacket {
	c.t.Helper()
	pk := c.read().(*packets.PublishPacket)
	must(c.t, (&packets.PubackPacket{FixedHeader: packets.FixedHeader{MessageType: packets.Puback}, MessageID: pk.MessageID}).Write(c))
	return pk
}

func (c client) retain(topic string, payload []byte) {
	c.t.Helper()
	c.ask(&packets.PublishPacket{
		FixedHeader: packets.FixedHeader{MessageType: packets.Publish, Qos: 1, Retain: true}, MessageID: 1, TopicName: topic, Payload: payload,
	})
}

func TestTheSlowestPayForTheBudget(t *testing.T) {
	for name, tc := range map[string]struct {
		clients int
		leave   bool
	}{"subscribers that stop reading": {100, false}, "absent sessions": {300, true}} {
		t.Run(name, func(t *testing.T) {
			var told reports
			b := start(t, Options{Report: told.set})
			healthy, pub, quiet := join(t, b, "healthy"), join(t, b, "pub"), join(t, b, "quiet")
			healthy.subscribe(1, "a")
			quiet.subscribe(1, "b")
			quiet.Close()
			pub.publish("b", []byte("kept"))
			for i := range tc.clients {
				slow := join(t, b, fmt.Sprint("slow", i))
				slow.subscribe(1, "a")
				if tc.leave {
					slow.Close()
				}
			}
			for i := range 30 {
				pub.publish("a", fmt.Appendf(make([]byte, 64<<10), "%d", i))
				if got := healthy.receive().Payload[64<<10:]; string(got) != fmt.Sprint(i) {
					t.Fatalf("got message %s in place %d", got, i)
				}
				withinBudget(t, b)
			}
			told.await(t, "64 MiB")
			if got := join(t, b, "quiet").receive().Payload; string(got) != "kept" {
				t.Errorf("a small session got %q", got)
			}
		})
	}
}

func TestEmptySessionsCountToo(t *testing.T) {
	b := start(t, Options{})
	for i := range budgetBytes/sessionCost + 200 {
		join(t, b, fmt.Sprint("once", i)).Close()
	}
	withinBudget(t, b)
}

func TestALargeMessagePassesWithNoOneDropped(t *testing.T) {
	var told reports
	b := start(t, Options{Gateway: "gateway", Report: told.set})
	gateway, logger := join(t, b, "gateway"), join(t, b, "logger")
	gateway.subscribe(1, "import")
	logger.subscribe(1, "import")
	join(t, b, "pub").publish("import", make([]byte, 24<<20))
	if len(gateway.receive().Payload) != 24<<20 || len(logger.receive().Payload) != 24<<20 || told.text() != "" {
		t.Errorf("it was cut, or there is a problem: %q", told.text())
	}
}

func TestRetainedMessagesLeaveRoomForTheGateway(t *testing.T) {
	var told reports
	b := start(t, Options{Gateway: "gateway", Report: told.set})
	pub, gateway := join(t, b, "pub"), join(t, b, "gateway")
	isRetained := func(topic string) bool { return len(b.server.Topics.Messages(topic)) > 0 }
	big := make([]byte, 1<<20)
	pub.retain("grows", []byte("old"))
	for i := range 20 {
		pub.retain(fmt.Sprint("big/", i), big)
	}
	told.await(t, "did not retain")
	pub.retain("grows", big)
	gateway.retain("state", big)
	pub.retain("big/0", big)
	if n := len(b.server.Topics.Messages("big/#")); n != 15 || isRetained("grows") || !isRetained("state") {
		t.Errorf("%d are retained; the outdated one: %t; the gateway's: %t", n, isRetained("grows"), isRetained("state"))
	}
	pub.retain("big/0", nil)
	pub.retain("big/1", nil)
	if pub.retain("grows", big); !isRetained("grows") {
		t.Error("clearing made no room")
	}
}

func TestAnExpiredSessionLeavesNoSubscription(t *testing.T) {
	b := start(t, Options{})
	away := join(t, b, "away")
	away.subscribe(1, "a")
	session, _ := b.server.Clients.Get("away")
	(&repairs{server: b.server}).OnClientExpired(session)
	if left := b.server.Topics.Subscribers("a").Subscriptions; len(left) != 0 {
		t.Errorf("left: %v", left)
	}
}

func TestAProblemEndsAWhileAfterItsLastCause(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var told reports
		p := &problems{report: told.set}
		for range 2 {
			p.raise(slowClients)
			if time.Sleep(problemTime - time.Second); told.text() == "" {
				t.Error("it ended early")
			}
		}
		if time.Sleep(2 * time.Minute); told.text() != "" {
			t.Error("it stayed")
		}
	})
}
