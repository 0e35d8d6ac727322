//go:build e2e && linux

package faults

import (
	"maps"
	"slices"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
)

func TestBrokerFailsUnderAStream(t *testing.T) {
	t.Parallel()
	for name, fault := range map[string]struct{ begin, end func(*rig.Broker) }{
		"stopped": {func(b *rig.Broker) { b.Stop() }, (*rig.Broker).Start},
		"killed":  {func(b *rig.Broker) { b.Kill() }, (*rig.Broker).Start},
		"frozen":  {func(b *rig.Broker) { b.Freeze() }, func(b *rig.Broker) { b.Thaw() }},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := rig.NewSite(t, fastReader(), noLifts, "REDBEE_LATE_AFTER=2s")
			relay := startRelay(t, s.Broker.Address)
			s.Settings = append(s.Settings, relay.setting())
			s.Up(5)
			s.MustCall("readers/set", `{"did":5,"name":"Front door"}`)
			in := &stream{t: t, readers: s.Readers}
			stop := in.flow()
			s.Sub.WaitCount(onEvents, 50)
			s.Sub.WaitCount("homeassistant/#", 2)
			before := retained(t, s.Broker)

			relay.shut.Store(name != "frozen") // a frozen broker keeps its subscribers
			fault.begin(s.Broker)
			waitHealth(t, s.Gateway, "broker")
			rig.Eventually(t, "a backlog", func() bool { return s.Metric(backlog) > 300 })
			_, ackedBefore := relay.seen()
			fault.end(s.Broker)
			s.Sub.Sync()
			relay.shut.Store(false)
			waitHealth(t, s.Gateway)
			s.Sub.WaitCount(onEvents, len(s.Sub.Messages(onEvents))+50)
			stop()
			s.WaitMetric(swipes, in.sent())
			s.WaitMetric(backlog, 0)
			s.Sub.Sync()

			sent, acked := relay.seen()
			sameCards(t, "sent", distinct(t, sent), upTo(in.sent()))
			sameCards(t, "acknowledged", distinct(t, acked), upTo(in.sent()))
			sameCards(t, "history", history(t, s.Gateway), upTo(in.sent()))
			got := distinct(t, s.Sub.Messages(onEither))
			t.Logf("%d in, %d out, %d sent twice", in.sent(), len(got), len(sent)-in.sent())
			if name != "frozen" {
				// What a broker acknowledges with its last breath is the broker's loss.
				got = slices.Compact(slices.Sorted(slices.Values(append(got, cards(t, ackedBefore)...))))
			}
			sameCards(t, "received", got, upTo(in.sent()))
			if late := cards(t, s.Sub.Messages(onLate)); len(late) < 100 || !slices.IsSorted(firstOfEach(late)) {
				t.Errorf("late/ must have the backlog, in order: %v", late)
			}

			s.MustCmd(5, "fw")
			rig.Eventually(t, "the retained state to be back", func() bool {
				after := retained(t, s.Broker)
				return slices.Equal(slices.Sorted(maps.Keys(after)), slices.Sorted(maps.Keys(before))) &&
					after["redbee/bridge/status"] == "online" && after["redbee/5/status"] == "online" &&
					rig.Contains(after["redbee/5/state"], "Front door") && rig.Contains(after["redbee/bridge/state"], `"problems":[]`)
			})
		})
	}
}

func firstOfEach(numbers []int) (first []int) {
	for _, n := range numbers {
		if !slices.Contains(first, n) {
			first = append(first, n)
		}
	}
	return first
}

// retained returns what a new subscriber is given.
func retained(t *testing.T, broker *rig.Broker) map[string]string {
	sub := broker.Subscribe(t, "#")
	defer sub.Kill()
	payloads := map[string]string{}
	for _, m := range sub.Messages("#") {
		if m.Retained {
			payloads[m.Topic] = m.Payload
		}
	}
	return payloads
}

func TestACommandSentWhileTheGatewayIsAwayNeverRuns(t *testing.T) {
	t.Parallel()
	s := rig.StartSite(t, []int{5})
	s.Kill()
	s.Sub.WaitLatest("redbee/bridge/status", "offline")
	s.Broker.Publish(t, "redbee/5/cmd", "sio 1:1")
	s.Broker.Publish(t, "redbee/5/cmd", "sio 2:1", "-r")
	s.Broker.Publish(t, "redbee/bridge/request/readers/forget", `{"did":5}`, "-r")
	s.Up(5)
	s.Sub.Wait("redbee/5/response", `"error":"`+api.CodeRetained)
	s.Sub.Wait("redbee/bridge/response/readers/forget", `"error":"`+api.CodeRetained)
	s.MustCmd(5, "fw")
	rig.Equal(t, "moves", s.Readers.Rises(5, 1)+s.Readers.Rises(5, 2), 0)
}

func TestTwoGatewaysWithOneBaseTopic(t *testing.T) {
	t.Parallel()
	s := rig.NewSite(t, fastReader(), noLifts)
	s.Up(5)
	in := &stream{t: t, readers: s.Readers}
	stop := in.flow()
	other := rig.StartGateway(t, s.Broker.Setting())
	rig.Eventually(t, "a gateway to name the fault", func() bool {
		return rig.Contains(s.Problems()+other.Problems(), "Another gateway", `"redbee"`, "REDBEE_BASE_TOPIC")
	})
	other.Stop()
	stop()
	s.WaitProblems()
	s.WaitMetric(swipes, in.sent())
	s.WaitMetric(backlog, 0)
	s.Sub.WaitLatest("redbee/bridge/status", "online")
	s.Sub.Sync()
	sameCards(t, "received", distinct(t, s.Sub.Messages(onEither)), upTo(in.sent()))
}
