package dial

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"testing"
	"testing/iotest"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

type recordedConn struct {
	net.Conn
	from io.Reader
}

func (c recordedConn) Read(p []byte) (int, error) { return c.from.Read(p) }

const connack = "\x20\x02\x00\x00"

func TestGuardCutsOnlyPayloadsOverTheLimit(t *testing.T) {
	const limit = 200
	random := rand.New(rand.NewPCG(1, 2))
	sent, want := bytes.NewBufferString(connack), bytes.NewBufferString(connack)
	for size := range 3 * limit {
		message := packets.PublishPacket{
			FixedHeader: packets.FixedHeader{MessageType: packets.Publish, Qos: byte(random.IntN(2)), Retain: true},
			TopicName:   string(bytes.Repeat([]byte("t"), 1+random.IntN(300))), MessageID: 7,
		}
		for range size {
			message.Payload = append(message.Payload, byte(random.Uint32()))
		}
		must(t, message.Write(sent))
		message.Payload = message.Payload[:min(size, limit+1)]
		must(t, message.Write(want))
		must(t, packets.NewControlPacket(packets.Pingresp).Write(io.MultiWriter(sent, want)))
	}
	for _, cut := range []func(io.Reader) io.Reader{iotest.OneByteReader, iotest.HalfReader, iotest.DataErrReader} {
		got, err := io.ReadAll(cut(guard(recordedConn{from: cut(bytes.NewReader(sent.Bytes()))}, limit)))
		if err != nil || !bytes.Equal(got, want.Bytes()) {
			t.Errorf("got %d bytes, %v; want %d", len(got), err, want.Len())
		}
	}
}

func TestGuardRefusesWhatIsNotMQTT(t *testing.T) {
	for _, stream := range []string{"HTTP/1.1 400", connack + "\x90\xff\xff\xff\x7f", connack + "\x30\xff\xff\xff\xff\x7f"} {
		_, err := io.ReadAll(guard(recordedConn{from: bytes.NewBufferString(stream)}, MaxPayload))
		if !errors.Is(err, errNotMQTT) {
			t.Errorf("%q: got %v", stream, err)
		}
	}
}
