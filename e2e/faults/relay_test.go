//go:build e2e && linux

package faults

import (
	"net"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/eclipse/paho.mqtt.golang/packets"

	"github.com/redbee-rfid/redbee/e2e/rig"
)

// relay stands between a gateway and its broker. It can keep the gateway out until the test's own
// subscriber is back, and it notes which swipes the broker took charge of.
type relay struct {
	address string
	shut    atomic.Bool // to new connections

	mu          sync.Mutex
	sent, acked []rig.Message
	open        []net.Conn
}

func startRelay(t testing.TB, broker string) *relay {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	rig.Must(t, err)
	t.Cleanup(func() { listener.Close() })
	r := &relay{address: listener.Addr().String()}
	go func() {
		for {
			gateway, err := listener.Accept()
			if err != nil {
				return
			}
			go r.serve(gateway, broker)
		}
	}()
	return r
}

func (r *relay) setting() string { return "REDBEE_MQTT_URL=mqtt://" + r.address }

func (r *relay) serve(gateway net.Conn, address string) {
	defer gateway.Close()
	if r.shut.Load() {
		return
	}
	broker, err := net.Dial("tcp", address)
	if err != nil {
		return
	}
	r.mu.Lock()
	r.open = append(r.open, gateway)
	r.mu.Unlock()
	waiting := map[uint16]rig.Message{}
	go r.pass(gateway, broker, func(packet packets.ControlPacket) {
		if p, ok := packet.(*packets.PublishPacket); ok && strings.HasSuffix(p.TopicName, "/swipe") {
			waiting[p.MessageID] = rig.Message{Topic: p.TopicName, Payload: string(p.Payload)}
			r.sent = append(r.sent, waiting[p.MessageID])
		}
	})
	r.pass(broker, gateway, func(packet packets.ControlPacket) {
		if p, ok := packet.(*packets.PubackPacket); ok && waiting[p.MessageID].Topic != "" {
			r.acked = append(r.acked, waiting[p.MessageID])
			delete(waiting, p.MessageID)
		}
	})
}

func (r *relay) pass(from, to net.Conn, note func(packets.ControlPacket)) {
	defer to.Close()
	for {
		packet, err := packets.ReadPacket(from)
		if err != nil {
			return
		}
		r.mu.Lock()
		note(packet)
		r.mu.Unlock()
		if packet.Write(to) != nil {
			return
		}
	}
}

func (r *relay) seen() (sent, acked []rig.Message) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.sent), slices.Clone(r.acked)
}

// cut ends the connections that it has.
func (r *relay) cut() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, conn := range r.open {
		conn.Close()
	}
	r.open = nil
}
