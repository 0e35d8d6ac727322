//go:build e2e

package protocol

import (
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

// addQuietly switches on a reader that prints no boot prompt.
func (s *site) addQuietly(id int) {
	s.t.Helper()
	var err error
	s.readers.With(func(now time.Duration) { err = s.readers.Network.Add(now, sim.ReaderConfig{ID: id, BPAN: true}) })
	rig.Must(s.t, err)
}

func TestFindingReaders(t *testing.T) {
	t.Parallel()
	s := startSite(t, sim.Config{Readers: rig.BPAN(5, 7)})
	s.addQuietly(20)
	s.addQuietly(21)
	s.addQuietly(254)
	s.readers.Type("add 22")
	s.event(22, "boot")

	s.readers.Type("swipe 20 %s", card)
	s.event(20, "swipe", cardJSON)
	s.expect(21, "fw", `"1.0.0"`)
	s.sub.WaitLatest("redbee/bridge/state", `"readers":[5,7,20,21,22]`)
	equal(t, "pings so far", strings.Count(s.readers.FromHost(), "@0:ping\r"), 1)

	found := rig.Decode[api.List[api.ReaderState]](t, s.request("scan", "").Result)
	equal(t, "readers after a scan", found.Total, 6)
	s.sub.WaitLatest("redbee/254/status", "online")
}

func TestPingsGoOnAndOtherDevicesAreLeftAlone(t *testing.T) {
	t.Parallel()
	devices := append(rig.BPAN(5), sim.ReaderConfig{ID: 3, BPAN: true, BootPrompt: true, Type: "Thermometer"})
	s := startSite(t, sim.Config{Readers: devices}, "REDBEE_PING_INTERVAL=2s")
	s.gateway.WaitLog("Thermometer")
	s.refused(3, "sio 1:1", api.CodeInvalid, "Thermometer")
	s.readers.Type("power 3 off")
	s.readers.Type("power 3 on")

	s.addQuietly(8)
	s.sub.WaitLatest("redbee/bridge/state", `"readers":[5,8]`)
	equal(t, "lines for the other device", strings.Count(s.readers.FromHost(), "@0/3:"), 0)
	equal(t, "times that it was logged", strings.Count(s.gateway.Log(), "Thermometer"), 1)
	s.count("redbee/3/state", 0)
	s.count("redbee/3/events/#", 0)
}

func TestAReaderGoesOfflineOnlyAfterSeveralMisses(t *testing.T) {
	t.Parallel()
	inBothModes(t, func(t *testing.T, _ string, readers []sim.ReaderConfig) {
		s := startSite(t, sim.Config{Readers: readers}, "REDBEE_CHECK_INTERVAL=300ms")
		checks := func() int { return strings.Count(s.readers.FromHost(), "fw\r") }

		s.readers.Type("radio loss 1")
		before := checks()
		rig.Eventually(t, "two checks", func() bool { return checks() >= before+2 })
		s.readers.Type("radio loss 0")
		s.expect(5, "fw", `"1.0.0"`)
		s.count("redbee/5/status", 1)

		s.readers.Type("radio loss 1")
		before = checks()
		s.sub.WaitLatest("redbee/5/status", "offline")
		if missed := checks() - before; missed < 3 {
			t.Errorf("offline after %d misses", missed)
		}
		s.readers.Type("radio loss 0")
		s.sub.WaitLatest("redbee/5/status", "online")
	})
}

func TestTwoTagsAndTwoReadersMakeSeparateSwipes(t *testing.T) {
	t.Parallel()
	s := startSite(t, sim.Config{Readers: rig.BPAN(5, 7)})
	for _, line := range []string{"5 " + blueFob, "5 " + redFob, "7 " + blueFob, "5 " + blueFob, "5 " + redFob} {
		s.readers.Type("swipe %s", line)
	}
	s.event(5, "swipe", blueFobJSON)
	s.event(5, "swipe", redFobJSON)
	s.event(7, "swipe", blueFobJSON)
	s.sub.WaitCount("redbee/+/events/lift", 3)
	s.count("redbee/+/events/swipe", 3)

	s.readers.Type("swipe 5 %s", blueFob)
	s.event(5, "swipe", blueFobJSON)
}

func TestAnEventWithoutAPrefixNamesNoReaderOfTwo(t *testing.T) {
	t.Parallel()
	s := startSite(t, sim.Config{Readers: rig.BPAN(5, 7), Quirks: sim.Quirks{EventPrefix: sim.PrefixNone}})
	s.readers.Type("swipe 7 %s", card)
	s.event("unknown", "swipe", `"did":null`, cardJSON)
	s.count("redbee/+/events/swipe", 1)
}

func TestNothingChangesAnUnconfiguredReader(t *testing.T) {
	t.Parallel()
	inBothModes(t, func(t *testing.T, _ string, readers []sim.ReaderConfig) {
		readers[0].Tags = []sim.Tag{{128, 64, 246, 54, 92}}
		s := startSite(t, sim.Config{Readers: readers}, "REDBEE_CHECK_INTERVAL=200ms", "REDBEE_PING_INTERVAL=1s")
		s.gateway.MustCall("tags/add", `{"tag":"`+card+`","name":"Member 42","readers":[5]}`)
		for _, line := range []string{"swipe 5 " + blueFob, "swipe 5 " + card, "sav 5", "swipe 5 " + redFob, "pin 5 2 1", "rfp 5 0"} {
			s.readers.Type("%s", line)
		}
		s.event(5, "rf")
		s.readers.Type("power 5 off")
		s.readers.Type("power 5 on")
		s.event(5, "boot")
		s.sub.WaitLatest("redbee/5/state", `"tag_count":2`)
		s.readers.Unplug()
		s.sub.WaitLatest("redbee/5/status", "offline")
		rig.Must(t, s.readers.Replug())
		s.sub.WaitLatest("redbee/5/status", "online")
		for range 2 {
			s.expect(5, "fw", `"1.0.0"`)
			s.gateway.Stop()
			s.sub.WaitLatest("redbee/5/status", "offline")
			s.gateway.Start()
			s.sub.WaitLatest("redbee/5/status", "online")
		}
		equal(t, "on the wire", changes(s.readers, 5), "")
	})
}

func TestWhatIsRetained(t *testing.T) {
	t.Parallel()
	const base = "home/rfid"
	broker, readers := rig.StartBroker(t), rig.StartReaders(t, sim.Config{Readers: rig.BPAN(5)})
	sub := broker.Subscribe(t, "#")
	gateway := rig.StartGateway(t, readers.Setting(), broker.Setting(), "REDBEE_BASE_TOPIC="+base, "REDBEE_HA_DISCOVERY=false")
	sub.WaitLatest(base+"/5/status", "online")
	readers.Type("swipe 5 %s", blueFob)
	broker.Publish(t, base+"/5/cmd", "st "+blueFob)
	sub.Wait(base+"/5/events/swipe", blueFobJSON)
	sub.Wait(base+"/5/response", `"ok":true`)
	gateway.Kill()
	sub.WaitLatest(base+"/bridge/status", "offline") // the will

	retained := map[string]string{}
	for _, m := range broker.Subscribe(t, "#").Messages("#") {
		retained[m.Topic] = m.Payload
	}
	equal(t, "retained topics", len(retained), 4)
	equal(t, "the status", retained[base+"/bridge/status"], "offline")
	everything := gateway.Log()
	for _, rest := range []string{"/bridge/state", "/5/status", "/5/state"} {
		equal(t, rest+" is retained", retained[base+rest] != "", true)
		everything += retained[base+rest]
	}
	for _, spelling := range []string{blueFob, "01026F6C3A", "40856634"} {
		equal(t, "the log or a retained message has "+spelling, strings.Contains(everything, spelling), false)
	}
	for _, m := range sub.Messages("#") {
		equal(t, "the QoS of "+m.Topic, m.QoS, 1)
	}
}
