//go:build linux

package main

import (
	"bufio"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

// The queue is long enough that Mosquitto drops nothing, and the window that it holds no peer back.
const mosquittoConfig = `listener %s 127.0.0.1
allow_anonymous true
set_tcp_nodelay true
max_queued_messages 10000000
max_inflight_messages 1000
`

// broker is a Mosquitto.
type broker struct {
	*process
	address string
}

func (t *trial) startBroker() *broker {
	b := &broker{address: t.freeAddress()}
	config := filepath.Join(t.folder(), "mosquitto.conf")
	t.check(os.WriteFile(config, fmt.Appendf(nil, mosquittoConfig, b.port()), 0o600))
	b.process = t.launch(exec.Command(t.mosquitto, "-c", config))
	t.await("Mosquitto to listen", func() bool {
		b.mustRun()
		conn, err := net.Dial("tcp", b.address)
		return err == nil && conn.Close() == nil
	})
	return b
}

func (b *broker) port() string { return strings.TrimPrefix(b.address, "127.0.0.1:") }

// mustHaveDroppedNone makes sure that no loss of Mosquitto's is blamed on a peer.
func (b *broker) mustHaveDroppedNone() {
	if strings.Contains(readText(b.logFile), "messages are being dropped") {
		b.t.fail("Mosquitto itself dropped messages")
	}
}

type message struct {
	at      time.Time
	topic   string
	payload []byte
}

// client speaks MQTT on a bare socket. A library's queues would add the same time to every peer, and so
// flatter every ratio.
type client struct {
	t        *trial
	conn     net.Conn
	messages chan message
	lastID   uint16
}

// subscribe connects a client, whose messages wait in its channel.
func (b *broker) subscribe(topics ...string) *client {
	messages := make(chan message, 1<<14)
	c := b.listen(func(m message) {
		select {
		case messages <- m:
		case <-b.t.ctx.Done():
		}
	}, topics...)
	c.messages = messages
	return c
}

// listen connects a client that calls take from a goroutine of its own. All is at QoS 1.
func (b *broker) listen(take func(message), topics ...string) *client {
	conn, err := net.Dial("tcp", b.address)
	b.t.check(err)
	b.t.cleanup(func() { conn.Close() })
	connect := packets.NewControlPacket(packets.Connect).(*packets.ConnectPacket)
	connect.ProtocolName, connect.ProtocolVersion, connect.CleanSession = "MQTT", 4, true
	subscribe := packets.NewControlPacket(packets.Subscribe).(*packets.SubscribePacket)
	subscribe.MessageID, subscribe.Topics = 1, topics
	for range topics {
		subscribe.Qoss = append(subscribe.Qoss, 1)
	}
	in := bufio.NewReaderSize(conn, 64<<10)
	for _, request := range []packets.ControlPacket{connect, subscribe} {
		b.t.check(request.Write(conn))
		_, err := packets.ReadPacket(in)
		b.t.check(err)
	}
	go readMessages(in, bufio.NewWriterSize(conn, 64<<10), take)
	return &client{t: b.t, conn: conn}
}

func readMessages(in *bufio.Reader, acks *bufio.Writer, take func(message)) {
	for {
		packet, err := packets.ReadPacket(in)
		if err != nil {
			return
		}
		if p, ok := packet.(*packets.PublishPacket); ok {
			take(message{time.Now(), p.TopicName, p.Payload})
			ack := packets.NewControlPacket(packets.Puback).(*packets.PubackPacket)
			if ack.MessageID = p.MessageID; p.Qos > 0 && ack.Write(acks) != nil {
				return
			}
		}
		if in.Buffered() == 0 && acks.Flush() != nil {
			return
		}
	}
}

// publish returns the time just before the message went to the socket.
func (c *client) publish(topic, payload string) time.Time {
	c.lastID = c.lastID%60000 + 1
	p := packets.NewControlPacket(packets.Publish).(*packets.PublishPacket)
	p.Qos, p.MessageID, p.TopicName, p.Payload = 1, c.lastID, topic, []byte(payload)
	at := time.Now()
	c.t.check(p.Write(c.conn))
	return at
}
