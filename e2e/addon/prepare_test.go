//go:build e2e && linux

package addon

import (
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

func TestAFactoryReaderIsPreparedOnTheGatewaysPort(t *testing.T) {
	t.Parallel()
	readers := rig.StartReaders(t, sim.Config{Readers: []sim.ReaderConfig{sim.FactoryReader()}})
	supervisor := rig.StartSupervisor(t)
	supervisor.Start(options{"admins": []string{"keeper"}, "serial_port": readers.Port})
	keeper := supervisor.Sidebar("keeper")
	waitOnline(t, supervisor, keeper, 1)

	rig.Says(t, supervisor.MustCall(keeper, "readers/prepare", `{"did":5}`), `"did":5,"mode":"bpan","baud":9600`)
	if state := readers.State(5); !state.BPAN || !state.BootPrompt {
		t.Fatalf("the reader is %+v", state)
	}
	waitOnline(t, supervisor, keeper, 5)
	rig.Says(t, supervisor.MustCall(keeper, "audit", `{"by":"ha:keeper"}`), "Prepared a reader with the id 5.")

	supervisor.MustCall(keeper, "readers/set", `{"did":5,"name":"Front door","pins":{"1":{"role":"strike"}}}`)
	for request, refusal := range map[string]string{
		`{"did":7}`:                       `"Front door" is at work`,
		`{"did":5,"port":"/dev/missing"}`: `"Front door" has the id 5`,
		`{"did":7,"port":"/dev/missing"}`: "does not exist",
		`{"did":7,"port":"auto"}`:         "a path under /dev/",
		`{"did":255}`:                     "1 to 254",
	} {
		rig.Says(t, supervisor.Call(keeper, "readers/prepare", request).Message, refusal)
	}
	supervisor.MustCall(keeper, "readers/command", `{"did":5,"cmd":"open"}`)
}
