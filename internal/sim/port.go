package sim

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"sync"
)

// Open connects a host in the same process; a baud of 0 leaves the rate as it is.
// The port keeps 64 KiB for a host that doesn't read, and loses the rest.
func (s *Server) Open(ctx context.Context, baud int) (io.ReadWriteCloser, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	p := &port{server: s, rate: baud}
	p.changed.L = &p.mu
	if err := s.attach(p); err != nil {
		return nil, err
	}
	return p, nil
}

// ServeTCP passes raw bytes on a TCP port, as ser2net does, until the context ends.
// It returns at once, with the address that it got.
func (s *Server) ServeTCP(ctx context.Context, address string) (net.Addr, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w; give a free address, such as 127.0.0.1:0", err)
	}
	context.AfterFunc(ctx, func() { listener.Close() })
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go s.serveConn(ctx, conn)
		}
	}()
	return listener.Addr(), nil
}

func (s *Server) serveConn(ctx context.Context, conn net.Conn) {
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	port, err := s.Open(ctx, 0)
	if err != nil {
		return
	}
	// Whichever side ends, the other is closed, so the errors tell nothing more.
	go func() {
		_, _ = io.Copy(port, conn)
		port.Close()
	}()
	_, _ = io.Copy(conn, port)
}

// port is the host's end of the line.
type port struct {
	server *Server
	rate   int

	mu      sync.Mutex
	changed sync.Cond
	unread  bytes.Buffer
	closed  bool
}

func (p *port) Read(b []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for p.unread.Len() == 0 && !p.closed {
		p.changed.Wait()
	}
	if p.closed {
		return 0, io.EOF
	}
	return p.unread.Read(b)
}

func (p *port) Write(b []byte) (int, error) {
	p.mu.Lock()
	closed := p.closed
	p.mu.Unlock()
	if closed {
		return 0, io.ErrClosedPipe
	}
	p.server.fromHost(b)
	return len(b), nil
}

func (p *port) Close() error {
	p.server.detach(p)
	return nil
}

func (p *port) baud() int { return p.rate }

func (p *port) deliver(b []byte) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.unread.Write(b[:min(len(b), maxBacklog-p.unread.Len())])
	p.changed.Broadcast()
}

func (p *port) hangUp() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.closed = true
	p.changed.Broadcast()
}
