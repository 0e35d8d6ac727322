//go:build e2e

package protocol

import (
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

// TestMainJob is also run on the ARM binaries, under an emulator.
func TestMainJob(t *testing.T) {
	t.Parallel()
	broker := rig.StartBroker(t)
	readers := rig.StartReaders(t, sim.Config{Readers: rig.BPAN(5)})
	sub := broker.Subscribe(t, "redbee/#")
	gateway := rig.StartGateway(t, readers.Setting(), broker.Setting())
	sub.WaitLatest("redbee/5/status", "online")

	readers.Type("swipe 5 128 64 246 54 92")
	swipe := sub.Wait("redbee/5/events/swipe", `"tag":"128 64 246 54 92"`, `"uid":"01026F6C3A"`, `"card":"0040856634"`)
	if swipe.QoS != 1 {
		t.Errorf("the swipe came at QoS %d", swipe.QoS)
	}

	broker.Publish(t, "redbee/5/cmd", "sio 2:1")
	sub.Wait("redbee/5/response", `"cmd":"sio 2:1"`, `"ok":true`)
	readers.WaitPin(5, 2, 1)

	if result := gateway.Run("history"); result.Status != 0 || !rig.Contains(result.Stdout, "swipe", "Reader 5") {
		t.Errorf("redbee history: %+v", result)
	}
	if status := gateway.Stop(); status != 0 {
		t.Errorf("exit status %d after SIGTERM", status)
	}
	sub.WaitLatest("redbee/bridge/status", "offline")
}
