package broker

import (
	"bytes"
	"errors"
	"io"
	"net"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mochi-mqtt/server/v2/packets"
)

const (
	loginTimeout  = 10 * time.Second
	maxLoginBytes = 128 << 10
	stallTimeout  = 2 * time.Second
	// directTime is the longest that a publisher waits for a socket that has just filled.
	directTime = time.Millisecond
	chunkSize  = 16 << 10
	chunkCost  = 48 // its place in the queue
)

var errNoLogin = errors.New("the first packet is not an MQTT login")

// clientConn is a client's connection, with the limits that mochi lacks. Mochi makes every
// publisher, the gateway too, wait while a write to a subscriber is stuck. So what a socket
// doesn't take at once is queued, within the budget.
type clientConn struct {
	net.Conn
	reader  io.Reader
	budget  *budget
	running *sync.WaitGroup

	incoming       atomic.Int64 // bytes of the packet that is being read
	expected       atomic.Int64 // bytes of large messages that mochi has copied, and not yet passed on
	unacknowledged ledger

	mu      sync.Mutex
	greeted bool // the answer to the login has been written
	closed  bool
	queue   [][]byte // its first chunk is being written
	queued  int
	since   time.Time // when the queue was last empty
}

// admit looks at the first packet's header, so that a client which has not logged in
// can hold neither much memory nor its place for long.
func (b *Broker) admit(conn net.Conn) (net.Conn, error) {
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
	return &clientConn{Conn: conn, reader: io.MultiReader(bytes.NewReader(header), conn), budget: b.budget, running: &b.running}, nil
}

func (c *clientConn) Read(p []byte) (int, error) {
	n, err := c.reader.Read(p[:min(len(p), chunkSize)])
	c.incoming.Add(int64(n))
	c.budget.charge(n)
	return n, err
}

// SetDeadline is mochi's keep-alive. It must not move the deadline of a write.
func (c *clientConn) SetDeadline(t time.Time) error { return c.SetReadDeadline(t) }

// Write passes on what the socket takes at once, and queues the rest.
func (c *clientConn) Write(p []byte) (int, error) {
	queued, err := c.writeOrQueue(p)
	c.arrived(len(p))
	if err != nil {
		return 0, err
	}
	c.budget.charge(queued)
	return len(p), nil
}

// arrived notes that an expected message is counted elsewhere from here on.
func (c *clientConn) arrived(size int) {
	if size >= largeMessage && c.expected.Add(int64(-size)) < 0 {
		c.expected.Store(0)
	}
}

func (c *clientConn) writeOrQueue(p []byte) (queued int, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closed {
		return 0, net.ErrClosed
	}
	if len(c.queue) == 0 {
		patience := directTime
		if !c.greeted { // a refusal must be out before the hang-up that follows it
			c.greeted, patience = true, stallTimeout
		}
		n, err := c.writeWithin(patience, p)
		if !errors.Is(err, os.ErrDeadlineExceeded) {
			return 0, err
		}
		p, c.since = p[n:], time.Now()
		if len(p) > 0 {
			c.running.Go(c.drain)
		}
	}
	for chunk := range slices.Chunk(p, chunkSize) {
		c.queue = append(c.queue, bytes.Clone(chunk))
		c.queued += len(chunk) + chunkCost
		queued += len(chunk) + chunkCost
	}
	return queued, nil
}

func (c *clientConn) writeWithin(patience time.Duration, p []byte) (int, error) {
	if err := c.SetWriteDeadline(time.Now().Add(patience)); err != nil {
		return 0, err
	}
	return c.Conn.Write(p)
}

// drain writes the queue until it is empty, and hangs up on a client that has stopped reading.
func (c *clientConn) drain() {
	for chunk := c.next(false); chunk != nil; chunk = c.next(true) {
		n, err := c.writeWithin(stallTimeout, chunk)
		if errors.Is(err, os.ErrDeadlineExceeded) { // the deadline also passes while this process is paused
			_, err = c.writeWithin(graceTime, chunk[n:])
		}
		if errors.Is(err, os.ErrDeadlineExceeded) {
			c.budget.log.Warn().Stringer("from", c.RemoteAddr()).Msg("the built-in broker dropped a client that stopped reading")
			c.budget.problems.raise(slowClients)
		}
		if err != nil {
			c.Close()
			return
		}
	}
}

// next returns the chunk to write, or nil. With written, it first removes the one before.
func (c *clientConn) next(written bool) []byte {
	c.mu.Lock()
	defer c.mu.Unlock()
	if written && len(c.queue) > 0 {
		c.queued -= len(c.queue[0]) + chunkCost
		c.queue[0] = nil
		c.queue = c.queue[1:]
	}
	if len(c.queue) == 0 {
		c.queue = nil
		return nil
	}
	return c.queue[0]
}

// Close hangs up, and drops the queue.
func (c *clientConn) Close() error {
	err := c.Conn.Close()
	c.mu.Lock()
	defer c.mu.Unlock()
	c.closed, c.queue, c.queued = true, nil, 0
	c.incoming.Store(0)
	c.expected.Store(0)
	return err
}

// backlog returns the bytes that the connection holds, and for how long it has been behind.
func (c *clientConn) backlog() (size int, behind time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.queue) > 0 {
		behind = time.Since(c.since)
	}
	return c.queued + int(c.incoming.Load()+c.expected.Load()), behind
}
