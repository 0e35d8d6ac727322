package serial

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"syscall"
	"time"
)

const (
	dialTimeout = 3 * time.Second

	// A server that has lost power is noticed after deadAfter.
	probeAfter = 4 * time.Second
	probeEvery = 2 * time.Second
	probes     = 3
	deadAfter  = probeAfter + probes*probeEvery

	// What a server sends within staleWindow of the connect is its banner, or was in its buffer.
	staleWindow = 100 * time.Millisecond
)

// tcpDevice is a connection to a serial server such as ser2net.
type tcpDevice struct {
	address string
	conn    *net.TCPConn
}

func openTCP(ctx context.Context, address, source string) (io.ReadWriteCloser, error) {
	dialer := net.Dialer{
		Timeout:         dialTimeout,
		KeepAliveConfig: net.KeepAliveConfig{Enable: true, Idle: probeAfter, Interval: probeEvery, Count: probes},
		Control:         limitRetransmission,
	}
	conn, err := dialer.DialContext(ctx, "tcp", address)
	if err != nil {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		return nil, explainDial(address, source, err)
	}
	opened := &tcpDevice{address, conn.(*net.TCPConn)}
	if err := opened.dropStale(); err != nil {
		conn.Close()
		return nil, err
	}
	return newStream(opened), nil
}

func (s *tcpDevice) dropStale() error {
	if err := s.conn.SetReadDeadline(time.Now().Add(staleWindow)); err != nil {
		return s.lost(err)
	}
	greeting, err := io.ReadAll(io.LimitReader(s.conn, 256))
	if err == nil {
		_, err = io.Copy(io.Discard, s.conn)
	}
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return s.conn.SetReadDeadline(time.Time{})
	case bytes.Contains(greeting, []byte("in use")): // ser2net's words before it hangs up
		return fmt.Errorf("serial server %s is %w: stop that one, which may be another redbee", s.address, ErrBusy)
	}
	return fmt.Errorf("serial server %s hung up at once: check that its adapter is plugged in and that no other program is connected", s.address)
}

func (s *tcpDevice) Read(p []byte) (int, error) {
	n, err := s.conn.Read(p)
	return n, s.lost(err)
}

func (s *tcpDevice) write(p []byte, deadline time.Time) (int, error) {
	if err := s.conn.SetWriteDeadline(deadline); err != nil {
		return 0, s.lost(err)
	}
	n, err := s.conn.Write(p)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return n, err
	}
	return n, s.lost(err)
}

func (s *tcpDevice) unsent() int { return queuedOutput(s.conn) }

// discard has the Close that must follow reset the connection. Nothing else takes bytes back from TCP.
func (s *tcpDevice) discard() bool {
	_ = s.conn.SetLinger(0) // it fails only on a connection that is closed
	return false
}

func (s *tcpDevice) stalled() error {
	return fmt.Errorf("serial server %s takes no bytes: check that it is running and on the network", s.address)
}

func (s *tcpDevice) Close() error { return s.conn.Close() }

// lost replaces the system's error, which names a local port that differs every time.
func (s *tcpDevice) lost(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, net.ErrClosed):
		return os.ErrClosed
	}
	return fmt.Errorf("lost the connection to serial server %s: check that it is running and on the network", s.address)
}

func explainDial(address, source string, err error) error {
	switch {
	case errors.As(err, new(*net.DNSError)):
		return fmt.Errorf("cannot find the host of serial server %s: correct %s, or use its IP address", address, source)
	case errors.Is(err, syscall.ECONNREFUSED):
		return fmt.Errorf("serial server %s refused the connection: start ser2net there, or correct the port in %s", address, source)
	}
	return fmt.Errorf("cannot reach serial server %s: check that it is on and on the network, and check %s", address, source)
}
