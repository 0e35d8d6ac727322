package capture

import (
	"io"
	"sync"
	"time"
)

// expiringWriter is the optional method of a port that bpan.Opener describes.
type expiringWriter interface {
	WriteBefore(p []byte, expires time.Time) (int, error)
}

// Wrap returns a port that works like the given one, and whose traffic is recorded.
func (r *Recorder) Wrap(port io.ReadWriteCloser, baud int) io.ReadWriteCloser {
	r.add(Record{Kind: Open, Baud: baud})
	recorded := &recordedPort{port: port, recorder: r}
	if expiring, ok := port.(expiringWriter); ok {
		return recordedExpiringPort{recorded, expiring}
	}
	return recorded
}

// Unwrap is for a caller that chooses what is recorded. It returns the port inside one that Wrap made,
// and the function that records. For any other port, that is nil.
func Unwrap(port io.ReadWriteCloser) (bare io.ReadWriter, record func(Kind, []byte)) {
	if expiring, ok := port.(recordedExpiringPort); ok {
		port = expiring.recordedPort
	}
	recorded, ok := port.(*recordedPort)
	if !ok {
		return port, nil
	}
	return recorded.port, func(kind Kind, data []byte) { recorded.recorder.add(Record{Kind: kind, Data: data}) }
}

type recordedPort struct {
	port     io.ReadWriteCloser
	recorder *Recorder
	closed   sync.Once
}

func (p *recordedPort) Read(b []byte) (int, error) {
	n, err := p.port.Read(b)
	if n > 0 {
		p.recorder.add(Record{Kind: Reader, Data: b[:n]})
	}
	return n, err
}

// Write records first, or a quick reply could get into the file before its command.
func (p *recordedPort) Write(b []byte) (int, error) {
	p.recorder.add(Record{Kind: Host, Data: b})
	return p.port.Write(b)
}

func (p *recordedPort) Close() error {
	p.closed.Do(func() { p.recorder.add(Record{Kind: Close}) })
	return p.port.Close()
}

type recordedExpiringPort struct {
	*recordedPort
	expiring expiringWriter
}

func (p recordedExpiringPort) WriteBefore(b []byte, expires time.Time) (int, error) {
	p.recorder.add(Record{Kind: Host, Data: b})
	return p.expiring.WriteBefore(b, expires)
}
