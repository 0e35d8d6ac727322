package addon

import (
	"context"
	"errors"
	"io"
	"sync"
)

var errLent = errors.New("a reader is being prepared on the port, so the gateway has let go of it until that is done")

// Port is where the readers are, as app.Port.
type Port interface {
	Open(ctx context.Context, baud int) (io.ReadWriteCloser, error)
	Name() string
}

// SharedPort is the gateway's port, which can be lent out. To the gateway that looks like a pulled adapter.
type SharedPort struct {
	Port

	mu     sync.Mutex
	lent   bool
	stream io.Closer // the gateway's latest
}

// Open fails while the port is lent.
func (p *SharedPort) Open(ctx context.Context, baud int) (io.ReadWriteCloser, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.lent {
		return nil, errLent
	}
	opened, err := p.Port.Open(ctx, baud)
	if err != nil {
		return nil, err
	}
	stream := closedOnce{opened, sync.OnceValue(opened.Close)}
	p.stream = stream
	return stream, nil
}

// lend takes the port from the gateway, for one borrower at a time.
func (p *SharedPort) lend() (giveBack func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.lent = true
	if p.stream != nil {
		_ = p.stream.Close() // if it is still held, the borrower's Open says so
	}
	return func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.lent = false
	}
}

// closedOnce may be closed by both the gateway and lend.
type closedOnce struct {
	io.ReadWriter
	close func() error
}

func (c closedOnce) Close() error { return c.close() }
