//go:build e2e && linux

// Package addon tests the program as a Home Assistant add-on, under a stand-in Supervisor on loopback.
package addon

import (
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

type options = map[string]any

// brokerFor starts a Mosquitto that takes only the user addons, and returns a client with that login.
func brokerFor(t *testing.T, password string) (*rig.Broker, rig.Client) {
	file := filepath.Join(t.TempDir(), "passwords")
	rig.Must(t, exec.Command(rig.Need(t, "mosquitto_passwd"), "-c", "-b", file, "addons", password).Run())
	broker := rig.StartBroker(t, "allow_anonymous false", "password_file "+file)
	return broker, rig.Client{Address: broker.Address, Flags: []string{"-u", "addons", "-P", password}}
}

func TestABrokerIsFoundWithNoRestart(t *testing.T) {
	t.Parallel()
	readers := rig.StartReaders(t, sim.Config{Readers: rig.BPAN(5)})
	supervisor := rig.StartSupervisor(t)
	first, client := brokerFor(t, "first")
	sub := client.Subscribe(t, "#")
	supervisor.Start(options{"serial_port": readers.Port, "settings": []string{"LATE_AFTER=100ms"}})
	supervisor.WaitOutput("install and start the Mosquitto broker app")
	rig.Eventually(t, "the reader to be found", func() bool { return len(readers.Commands(5)) > 1 })
	readers.Type("swipe 5 128 64 246 54 92")

	supervisor.Provide(first.Address, "addons", "first")
	sub.WaitLatest("redbee/5/status", "online")
	sub.Wait("redbee/5/late/swipe", "01026F6C3A")
	sub.Wait("homeassistant/#")

	// Installed again, Mosquitto has another password.
	second, client := brokerFor(t, "second")
	first.Stop()
	supervisor.WaitOutput("check that the Mosquitto broker app is running")
	supervisor.Provide(second.Address, "addons", "second")
	client.Subscribe(t, "redbee/#").WaitLatest("redbee/5/status", "online")
	rig.Equal(t, "the exit status", supervisor.Stop(), 0)
}

func TestOwnBrokerComesBeforeTheSupervisors(t *testing.T) {
	t.Parallel()
	supervisor := rig.StartSupervisor(t)
	supervisor.Provide(rig.FreeAddress(t), "addons", "other")
	broker, client := brokerFor(t, "own")
	supervisor.Start(options{"serial_port": "/dev/missing", "mqtt_url": broker.Address, "mqtt_username": "addons", "mqtt_password": "own"})
	client.Subscribe(t, "redbee/#").WaitLatest("redbee/bridge/status", "online")
}

func TestOutsideAnAddonItRefuses(t *testing.T) {
	t.Parallel()
	result := rig.Run(t, rig.Command(t, nil, "addon", "--data", t.TempDir(), "--supervisor", rig.FreeAddress(t)))
	rig.Equal(t, "the exit status", result.Status, 2)
	rig.Says(t, result.Stderr, "no Home Assistant add-on")
}

func TestItRunsWithNoRedBee(t *testing.T) {
	t.Parallel()
	supervisor, desk := rig.StartSupervisor(t), rig.StartPlainReader(t)
	broker, client := brokerFor(t, "first")
	sub := client.Subscribe(t, "#")
	supervisor.Provide(broker.Address, "addons", "first")
	supervisor.Start(options{"admins": []string{"keeper"}, "serial_port": "none"})
	keeper := supervisor.Sidebar("keeper")
	supervisor.MustCall(keeper, "readers/add", `{"kind":"em4100","port":"`+desk.Port+`","name":"Desk"}`)
	sub.Wait("homeassistant/#", "Desk")
	desk.Swipe(1)
	sub.Wait("redbee/100/events/swipe", "0100000001")
	rig.Says(t, supervisor.MustCall(keeper, "status", "{}"), `"problems":[]`)
}
