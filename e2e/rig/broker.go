//go:build e2e

package rig

import (
	"net"
	"os/exec"
	"strings"
	"testing"
)

// Broker is a real Mosquitto. Stop, Kill, Freeze and Thaw come from its Process, Subscribe and Publish from its Client.
type Broker struct {
	*Process
	Client

	t      testing.TB
	config string
}

// NewBroker picks a port for a broker, and doesn't start it.
// The lines are added to its configuration, after a listener that lets anyone in.
func NewBroker(t testing.TB, lines ...string) *Broker {
	t.Helper()
	b := &Broker{t: t, Client: Client{Address: FreeAddress(t)}}
	host, port, _ := net.SplitHostPort(b.Address)
	// Started by root, it would become another user, who can't read the test's files.
	own := []string{"user root", "max_queued_messages 100000", "set_tcp_nodelay true", "listener " + port + " " + host, "allow_anonymous true"}
	b.config = WriteFile(t, "mosquitto.conf", strings.Join(append(own, lines...), "\n")+"\n")
	return b
}

// StartBroker is NewBroker and Start.
func StartBroker(t testing.TB, lines ...string) *Broker {
	t.Helper()
	b := NewBroker(t, lines...)
	b.Start()
	return b
}

// Start starts it, always on the same port, and waits until it listens.
func (b *Broker) Start() {
	b.t.Helper()
	b.Process = StartProcess(b.t, exec.Command(Need(b.t, "mosquitto"), "-c", b.config))
	Eventually(b.t, "Mosquitto to listen", func() bool {
		if !b.Running() {
			b.t.Fatalf("Mosquitto ended:\n%s", b.Output())
		}
		return strings.Contains(b.Output(), " running") || Listening(b.Address)
	})
}

// Setting points a gateway at it.
func (b *Broker) Setting() string { return "REDBEE_MQTT_URL=mqtt://" + b.Address }
