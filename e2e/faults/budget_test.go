//go:build e2e && linux

package faults

import (
	"fmt"
	"net"
	"testing"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"

	"github.com/redbee-rfid/redbee/e2e/rig"
)

// rawClient speaks MQTT a packet at a time, and reads only when it is told to.
type rawClient struct {
	net.Conn
	t testing.TB
}

func (c rawClient) ask(pk packets.ControlPacket) packets.ControlPacket {
	rig.Must(c.t, c.SetDeadline(time.Now().Add(2*rig.Patience)))
	if pk != nil {
		rig.Must(c.t, pk.Write(c))
	}
	answer, err := packets.ReadPacket(c)
	rig.Must(c.t, err)
	return answer
}

// joinRaw begins a lasting session, with a subscription unless the filter is empty.
func joinRaw(t testing.TB, g *rig.Gateway, id, filter string, qos byte) rawClient {
	conn, err := net.Dial("tcp", g.Builtin().Address)
	rig.Must(t, err)
	t.Cleanup(func() { conn.Close() })
	c := rawClient{conn, t}
	c.ask(&packets.ConnectPacket{
		FixedHeader: packets.FixedHeader{MessageType: packets.Connect}, ProtocolName: "MQTT", ProtocolVersion: 4, ClientIdentifier: id,
	})
	if filter != "" {
		c.ask(&packets.SubscribePacket{
			FixedHeader: packets.FixedHeader{MessageType: packets.Subscribe, Qos: 1}, MessageID: 1, Topics: []string{filter}, Qoss: []byte{qos},
		})
	}
	return c
}

// BenchmarkBuiltInBroker gives the gateway's peak memory under clients that misbehave, and the
// longest that a healthy subscriber waited for a message meanwhile.
func BenchmarkBuiltInBroker(b *testing.B) {
	for _, c := range []struct {
		name            string
		stalled, absent int
		qos             byte
		messages, size  int
		retained        bool
		unheard         bool // the budget has room for too few copies to be sure of the healthy subscriber's
	}{
		{name: "100 stalled", stalled: 100, qos: 1, messages: 300, size: 16 << 10},
		{name: "100 stalled, 1 MiB at QoS 0", stalled: 100, messages: 10, size: 1 << 20},
		{name: "100 stalled, 16 MiB at QoS 0", stalled: 100, messages: 1, size: 16 << 20, unheard: true},
		{name: "300 absent", absent: 300, qos: 1, messages: 250, size: 6 << 10},
		{name: "300 retained", messages: 300, size: 1 << 20, retained: true},
	} {
		b.Run(c.name, func(b *testing.B) {
			g := rig.StartGateway(b)
			for n := range c.stalled + c.absent {
				client := joinRaw(b, g, fmt.Sprint("slow", n), "load/#", c.qos)
				if n < c.absent {
					client.Close()
				}
			}
			healthy, publisher := joinRaw(b, g, "healthy", "load/#", 0), joinRaw(b, g, "publisher", "", 0)
			var slowest time.Duration
			for n := range c.messages {
				began := time.Now()
				publisher.ask(&packets.PublishPacket{
					FixedHeader: packets.FixedHeader{MessageType: packets.Publish, Qos: 1, Retain: c.retained},
					MessageID:   1, TopicName: fmt.Sprint("load/", n), Payload: make([]byte, c.size),
				})
				if c.unheard {
					publisher.ask(packets.NewControlPacket(packets.Pingreq))
				} else {
					healthy.ask(nil)
				}
				slowest = max(slowest, time.Since(began))
			}
			b.ReportMetric(residentMB(b, g, "VmHWM"), "peak-MB")
			b.ReportMetric(float64(slowest.Milliseconds()), "slowest-ms")
			b.ReportMetric(processorMS(b, g), "cpu-ms")
			b.ReportMetric(0, "ns/op")
		})
	}
}
