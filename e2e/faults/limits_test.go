//go:build e2e && linux

package faults

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
)

func TestResponseOverTheBrokersPacketLimit(t *testing.T) {
	t.Parallel()
	s := &rig.Site{Broker: rig.StartBroker(t, "max_packet_size 100000")}
	s.Sub = s.Broker.Subscribe(t, "redbee/#")
	s.Gateway = rig.StartGateway(t, s.Broker.Setting(), "REDBEE_MQTT_CONTROL=all")
	s.WaitMetric("redbee_broker_up", 1)
	export := func(tags int) api.Response {
		var file strings.Builder
		file.WriteString("card,name\n")
		for n := 1; n <= tags; n++ {
			fmt.Fprintf(&file, "%010d,Member %d\n", n, n)
		}
		s.MustCall("tags/import", map[string]string{"csv": file.String()})
		return s.Request("tags/export", "{}")
	}
	if fits := export(700); !fits.OK || len(fits.Result) < 40_000 {
		t.Errorf("a large response that fits: %d bytes, %s", len(fits.Result), fits.Message)
	}
	refused := export(3000)
	rig.Equal(t, "the error", refused.Error, api.CodeInvalid)
	rig.Says(t, refused.Message, " bytes", "POST /api/tags/export")
	rig.Equal(t, "the next request", s.Request("status", "{}").OK, true)
	rig.Equal(t, "connections", strings.Count(s.Log(), "connected to the broker"), 1)
	rig.Equal(t, "statuses", len(s.Sub.Messages("redbee/bridge/status")), 1)
}

func TestBrokerThatIsSlowToAnswerTheLogin(t *testing.T) {
	t.Parallel()
	broker := rig.StartBroker(t)
	broker.Freeze()
	g := rig.StartGateway(t, broker.Setting(), "REDBEE_BASE_TOPIC=home/doors")
	g.WaitProblems("does not answer")
	time.Sleep(2500 * time.Millisecond) // longer than a new attempt would take to begin
	broker.Thaw()
	g.WaitMetric("redbee_broker_up", 1)
	broker.WaitOutput(" as redbee:home$doors ")
	rig.Equal(t, "logins", strings.Count(broker.Output(), " as redbee:"), 1)
}

func TestBuiltInBrokerTellsOfItsBudget(t *testing.T) {
	t.Parallel()
	g := rig.StartGateway(t)
	for n := range 5 {
		g.Builtin().Publish(t, fmt.Sprint("big/", n), strings.Repeat("x", 4<<20), "-r")
	}
	g.WaitProblems("built-in broker", "16 MiB")
	g.Builtin().Subscribe(t, "redbee/#").WaitLatest("redbee/bridge/state", "16 MiB")
}
