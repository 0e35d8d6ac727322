package dial

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"sync/atomic"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

// MaxPayload is the largest payload that arrives whole. A larger one arrives cut to one byte more,
// and its receiver must refuse it.
const MaxPayload = 32 << 20

const (
	maxRemainingLength = 1<<28 - 1 // the most that MQTT's four length bytes can say
	qosBits            = 0b0110
)

var errNotMQTT = errors.New("the answer is not MQTT")

// guardedConn keeps paho from allocating whatever size a packet claims. It cuts a giant message
// short instead of hanging up, since a retained one would come again at every reconnect.
type guardedConn struct {
	net.Conn
	in      *bufio.Reader
	limit   int
	greeted atomic.Bool

	header []byte // of the current packet, still to be passed on
	pass   int    // bytes of its body still to be passed on
	drop   int    // bytes to throw away after those
}

func guard(conn net.Conn, limit int) net.Conn {
	return &guardedConn{Conn: conn, in: bufio.NewReader(conn), limit: limit, header: make([]byte, 0, 5)}
}

func (g *guardedConn) Read(p []byte) (int, error) {
	if len(g.header) == 0 && g.pass == 0 {
		if err := g.nextPacket(); err != nil {
			return 0, err
		}
	}
	if len(g.header) > 0 {
		n := copy(p, g.header)
		g.header = g.header[:copy(g.header, g.header[n:])]
		return n, nil
	}
	n, err := g.in.Read(p[:min(len(p), g.pass)])
	g.pass -= n
	return n, err
}

// Write reports why a broker hung up before the login, where it said so: under TLS 1.3 its
// refusal of a client certificate comes after the handshake, and races with the first write.
func (g *guardedConn) Write(p []byte) (int, error) {
	n, err := g.Conn.Write(p)
	if err != nil && !g.greeted.Load() {
		if _, reason := g.in.Peek(1); reason != nil {
			return n, reason
		}
	}
	return n, err
}

func (g *guardedConn) nextPacket() error {
	dropped, err := g.in.Discard(g.drop)
	if g.drop -= dropped; err != nil {
		return err
	}
	first, err := g.in.ReadByte()
	if err != nil {
		return err
	}
	if !g.greeted.Swap(true) && first>>4 != packets.Connack {
		return errNotMQTT
	}
	length, err := binary.ReadUvarint(g.in) // MQTT's length is the same encoding
	if err != nil {
		return err
	}
	if length > maxRemainingLength {
		return errNotMQTT
	}

	size := int(length)
	keep := size
	if size > g.limit {
		before, err := g.bytesBeforePayload(first)
		if err != nil {
			return err
		}
		keep = min(size, before+g.limit+1)
	}
	g.header = binary.AppendUvarint(append(g.header, first), uint64(keep))
	g.pass, g.drop = keep, size-keep
	return nil
}

// bytesBeforePayload measures the topic and packet id of a PUBLISH, the only packet that can be large.
func (g *guardedConn) bytesBeforePayload(first byte) (int, error) {
	if first>>4 != packets.Publish {
		return 0, errNotMQTT
	}
	topicLength, err := g.in.Peek(2)
	if err != nil {
		return 0, io.ErrUnexpectedEOF
	}
	size := 2 + int(binary.BigEndian.Uint16(topicLength))
	if first&qosBits != 0 {
		size += 2
	}
	return size, nil
}
