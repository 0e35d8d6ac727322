package broker

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"
	"github.com/rs/zerolog"
	"go.uber.org/goleak"
)

const patience = time.Minute

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func start(t *testing.T, o Options) *Broker {
	t.Helper()
	o.Listen = "127.0.0.1:0"
	b, err := Start(o)
	must(t, err)
	t.Cleanup(func() { must(t, b.Close()) })
	return b
}

// mosquitto prepares one of Mosquitto's clients.
func mosquitto(t *testing.T, b *Broker, commandLine string) *exec.Cmd {
	t.Helper()
	words := strings.Fields(commandLine)
	if _, err := exec.LookPath(words[0]); err != nil {
		if os.Getenv("CI") != "" {
			t.Fatal(err)
		}
		t.Skip(err)
	}
	host, port, _ := net.SplitHostPort(b.Addr())
	return exec.CommandContext(t.Context(), words[0], append(words[1:], "-h", host, "-p", port, "-q", "1")...)
}

// watch starts mosquitto_sub, and returns it with a check of its next line.
func watch(t *testing.T, b *Broker, arguments string) (*exec.Cmd, func(want string)) {
	t.Helper()
	sub := mosquitto(t, b, "mosquitto_sub -W 60 "+arguments)
	out, err := sub.StdoutPipe()
	must(t, err)
	must(t, sub.Start())
	t.Cleanup(func() { _ = sub.Wait() }) // it is killed when the test ends
	lines := bufio.NewScanner(out)
	return sub, func(want string) {
		t.Helper()
		if lines.Scan(); lines.Text() != want {
			t.Fatalf("got %q, want %q", lines.Text(), want)
		}
	}
}

func TestWithMosquittosClients(t *testing.T) {
	for _, version := range []string{"-V 311", "-V 5"} {
		t.Run(version, func(t *testing.T) {
			t.Parallel()
			b := start(t, Options{})
			must(t, mosquitto(t, b, "mosquitto_pub -t r/state -r -m first "+version).Run())
			_, next := watch(t, b, "-t r/# -F %r,%q,%p "+version)
			next("1,1,first")
			must(t, mosquitto(t, b, "mosquitto_pub -t r/state -r -m second "+version).Run())
			next("0,1,second")

			doomed, doomedNext := watch(t, b, "-t r/state --will-topic r/status --will-payload offline --will-qos 1 --will-retain "+version)
			doomedNext("second")
			must(t, doomed.Process.Kill())
			next("0,1,offline")
			_, laterNext := watch(t, b, "-t r/status -F %r,%p "+version)
			laterNext("1,offline")

			const burst = 5000
			var input bytes.Buffer
			for i := range burst {
				fmt.Fprintln(&input, i)
			}
			pub := mosquitto(t, b, "mosquitto_pub -t r/burst -l "+version)
			pub.Stdin = &input
			must(t, pub.Run())
			for i := range burst {
				next(fmt.Sprint("0,1,", i))
			}
		})
	}
}

func TestRetainedMessagesCarryTheSubscriptionIdentifierAndNeverExpire(t *testing.T) {
	b := start(t, Options{})
	must(t, mosquitto(t, b, "mosquitto_pub -t r -r -m kept").Run())
	_, next := watch(t, b, "-V 5 -t r -D subscribe subscription-identifier 7 -F %S,%E,%p")
	next("7,,kept")
}

// A client speaks MQTT 3.1.1 a packet at a time, and acknowledges nothing.
type client struct {
	net.Conn
	t *testing.T
}

func dial(t *testing.T, b *Broker) client {
	t.Helper()
	conn, err := net.Dial("tcp", b.Addr())
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	must(t, conn.SetDeadline(time.Now().Add(patience)))
	return client{conn, t}
}

func (c client) read() packets.ControlPacket {
	c.t.Helper()
	pk, err := packets.ReadPacket(c)
	must(c.t, err)
	return pk
}

func (c client) ask(pk packets.ControlPacket) packets.ControlPacket {
	c.t.Helper()
	must(c.t, pk.Write(c))
	return c.read()
}

// connect starts or resumes a lasting session, and reports whether the broker agreed.
func (c client) connect(id, username, password string) bool {
	c.t.Helper()
	return c.ask(&packets.ConnectPacket{
		FixedHeader: packets.FixedHeader{MessageType: packets.Connect}, ProtocolName: "MQTT", ProtocolVersion: 4,
		ClientIdentifier: id, UsernameFlag: username != "", Username: username, PasswordFlag: password != "", Password: []byte(password),
	}).(*packets.ConnackPacket).ReturnCode == packets.Accepted
}

func (c client) subscribe(packetID uint16, topic string) {
	c.t.Helper()
	answer := c.ask(&packets.SubscribePacket{
		FixedHeader: packets.FixedHeader{MessageType: packets.Subscribe, Qos: 1}, MessageID: packetID, Topics: []string{topic}, Qoss: []byte{1},
	})
	if codes := answer.(*packets.SubackPacket).ReturnCodes; codes[0] != 1 {
		c.t.Fatalf("subscription to %s: code %#x", topic, codes[0])
	}
}

func (c client) publish(topic string, payload []byte) {
	c.t.Helper()
	c.ask(&packets.PublishPacket{
		FixedHeader: packets.FixedHeader{MessageType: packets.Publish, Qos: 1}, MessageID: 1, TopicName: topic, Payload: payload,
	})
}

func (c client) expectHangUp() {
	c.t.Helper()
	must(c.t, c.SetDeadline(time.Now().Add(loginTimeout/2)))
	if _, err := io.Copy(io.Discard, c); errors.Is(err, os.ErrDeadlineExceeded) {
		c.t.Error("the broker kept the connection")
	}
}

func join(t *testing.T, b *Broker, id string) client {
	t.Helper()
	c := dial(t, b)
	if !c.connect(id, "", "") {
		t.Fatal("refused")
	}
	return c
}

func TestLogin(t *testing.T) {
	for _, tc := range []struct {
		setName, name, password string
		want                    bool
	}{
		{"", "anyone", "secret", true}, {"", "anyone", "secre", false}, {"", "", "", false},
		{"doors", "doors", "secret", true}, {"doors", "anyone", "secret", false}, {"doors", "doors", "", false},
	} {
		b := start(t, Options{Username: tc.setName, Password: "secret"})
		if got := dial(t, b).connect("c", tc.name, tc.password); got != tc.want {
			t.Errorf("%+v: got %t", tc, got)
		}
	}
}

func TestSubscribeMayShareItsIDWithAMessageOnItsWay(t *testing.T) {
	b := start(t, Options{})
	sub := join(t, b, "sub")
	sub.subscribe(9, "a")
	join(t, b, "pub").publish("a", nil)
	sub.subscribe(sub.read().Details().MessageID, "b")
}

func TestResumedSessionKeepsItsOrder(t *testing.T) {
	b := start(t, Options{})
	away, pub := join(t, b, "sub"), join(t, b, "pub")
	away.subscribe(1, "a")
	away.Close()
	for i := range byte(100) {
		pub.publish("a", []byte{i})
	}
	pub.publish("other", nil) // its answer shows that the one before has been queued
	back := join(t, b, "sub")
	for i := range byte(100) {
		if got := back.read().(*packets.PublishPacket).Payload[0]; got != i {
			t.Fatalf("got message %d in place %d", got, i)
		}
	}
}

func TestFrozenSubscriberDoesNotStopAPublisher(t *testing.T) {
	t.Parallel()
	var told reports
	b := start(t, Options{Report: told.set})
	frozen, pub := join(t, b, "frozen"), join(t, b, "pub")
	frozen.subscribe(1, "a")
	for range 200 {
		pub.publish("a", make([]byte, 64<<10))
	}
	told.await(t, "too slow")
	frozen.expectHangUp()
}

func TestOversizedPacketsAreRefusedByTheirHeader(t *testing.T) {
	b := start(t, Options{})
	stranger, member := dial(t, b), join(t, b, "c")
	_, err := stranger.Write([]byte{0x10, 0x80, 0x80, 0x40, 0}) // a CONNECT of 1 MiB
	must(t, err)
	stranger.expectHangUp()
	_, err = member.Write([]byte{0x30, 0x81, 0x80, 0x80, 0x10}) // a PUBLISH of 32 MiB and a byte
	must(t, err)
	member.expectHangUp()
}

func TestClientLimitAndCloseWithSilentClients(t *testing.T) {
	b := start(t, Options{})
	first := dial(t, b)
	for range maxClients - 1 {
		dial(t, b)
	}
	dial(t, b).expectHangUp()
	must(t, b.Close())
	first.expectHangUp()
}

func TestAddressInUse(t *testing.T) {
	_, err := Start(Options{Listen: start(t, Options{}).Addr()})
	if !errors.Is(err, ErrInUse) || !strings.Contains(err.Error(), "REDBEE_MQTT_URL") {
		t.Errorf("got %v", err)
	}
}

func TestLogHoldsNoPackets(t *testing.T) {
	var log bytes.Buffer
	b := start(t, Options{Log: zerolog.New(zerolog.SyncWriter(&log))})
	c := join(t, b, "c")
	bad := &packets.PublishPacket{FixedHeader: packets.FixedHeader{MessageType: packets.Publish}, TopicName: "private/#", Payload: []byte("private")}
	must(t, bad.Write(c))
	c.expectHangUp()
	must(t, b.Close())
	if got := log.String(); !strings.Contains(got, "error processing packet") || strings.Contains(got, "private") {
		t.Errorf("got %s", got)
	}
}
