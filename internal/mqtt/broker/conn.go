package broker

import (
	"bytes"
	"errors"
	"io"
	"net"
	"os"
	"slices"
	"time"

	"github.com/mochi-mqtt/server/v2/packets"
	"github.com/rs/zerolog"
)

const (
	loginTimeout  = 10 * time.Second
	maxLoginBytes = 128 << 10
	stallTimeout  = 2 * time.Second
	writeChunk    = 16 << 10
)

var errNoLogin = errors.New("the first packet is not an MQTT login")

// clientConn is a client's connection, with the limits that mochi lacks.
type clientConn struct {
	net.Conn
	reader io.Reader
	log    zerolog.Logger
}

// admit looks at the first packet's header, so that a client which has not logged in
// can hold neither much memory nor its place for long.
func admit(conn net.Conn, log zerolog.Logger) (net.Conn, error) {
	if err := conn.SetReadDeadline(time.Now().Add(loginTimeout)); err != nil {
		return nil, err
	}
	header := make([]byte, 5) // the longest fixed header; any CONNECT is longer
	if _, err := io.ReadFull(conn, header); err != nil {
		return nil, err
	}
	size, _, err := packets.DecodeLength(bytes.NewReader(header[1:]))
	if err != nil || header[0]>>4 != packets.Connect || size > maxLoginBytes {
		return nil, errNoLogin
	}
	return &clientConn{conn, io.MultiReader(bytes.NewReader(header), conn), log}, nil
}

func (c *clientConn) Read(p []byte) (int, error) { return c.reader.Read(p) }

// SetDeadline is mochi's keep-alive. It must not move the deadline that Write sets.
func (c *clientConn) SetDeadline(t time.Time) error { return c.SetReadDeadline(t) }

// Write hangs up on a client that has stopped reading, because mochi makes every publisher,
// the gateway too, wait while a write to a subscriber is stuck.
func (c *clientConn) Write(p []byte) (written int, err error) {
	for chunk := range slices.Chunk(p, writeChunk) {
		if err := c.SetWriteDeadline(time.Now().Add(stallTimeout)); err != nil {
			return written, err
		}
		n, err := c.Conn.Write(chunk)
		written += n
		if errors.Is(err, os.ErrDeadlineExceeded) {
			c.log.Warn().Stringer("from", c.RemoteAddr()).Msg("the built-in broker dropped a client that stopped reading")
			c.Close()
		}
		if err != nil {
			return written, err
		}
	}
	return written, nil
}
