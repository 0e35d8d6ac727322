package serial

import (
	"errors"
	"io"
	"os"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// uart is a device whose queue empties only as far as the test says. Its driver may ignore a flush.
type uart struct {
	room         int
	ignoresFlush bool
	closed       chan struct{}

	mu          sync.Mutex
	queue, sent []byte
}

func (u *uart) transmit(count int) string {
	u.mu.Lock()
	defer u.mu.Unlock()
	count = min(count, len(u.queue))
	u.sent, u.queue = append(u.sent, u.queue[:count]...), u.queue[count:]
	return string(u.sent)
}

func (u *uart) write(p []byte, deadline time.Time) (int, error) {
	u.mu.Lock()
	n := min(len(p), u.room-len(u.queue))
	u.queue = append(u.queue, p[:n]...)
	u.mu.Unlock()
	if n == len(p) {
		return n, nil
	}
	time.Sleep(time.Until(deadline))
	return n, os.ErrDeadlineExceeded
}

func (u *uart) unsent() int {
	u.mu.Lock()
	defer u.mu.Unlock()
	return len(u.queue)
}

func (u *uart) discard() bool {
	u.mu.Lock()
	defer u.mu.Unlock()
	if !u.ignoresFlush {
		u.queue = nil
	}
	return !u.ignoresFlush
}

var errStalled = errors.New("stalled")

func (u *uart) stalled() error           { return errStalled }
func (u *uart) Read([]byte) (int, error) { <-u.closed; return 0, io.EOF }
func (u *uart) Close() error             { close(u.closed); return nil }

func sendBefore(t *testing.T, stream io.Writer, text string, limit time.Duration) {
	t.Helper()
	_, err := stream.(interface {
		WriteBefore([]byte, time.Time) (int, error)
	}).WriteBefore([]byte(text), time.Now().Add(limit))
	must(t, err)
}

func TestOnlyAnExpiredCommandIsTakenFromTheQueue(t *testing.T) {
	const unlock, lock = "sio 1:1\r", "sio 1:0\r"
	for name, c := range map[string]struct {
		room, leaves int // bytes
		want         string
	}{
		"it left in time":         {100, len(unlock), unlock + lock + "fw\r"},
		"it is in the queue":      {100, 0, "fw\r"},
		"its ending is":           {100, len(unlock) - 1, "sio 1:1" + "fw\r"},
		"the next write is stuck": {len(unlock) + 1, 0, "fw\r"},
	} {
		synctest.Test(t, func(t *testing.T) {
			device := &uart{room: c.room}
			stream := newStream(device)
			sendBefore(t, stream, unlock, 2*time.Second)
			device.transmit(c.leaves)
			send(t, stream, lock)
			time.Sleep(2500 * time.Millisecond)
			send(t, stream, "fw\r")
			if got := device.transmit(100); got != c.want {
				t.Errorf("%s: the reader got %q, want %q", name, got, c.want)
			}
		})
	}
}

func TestAQueueThatCannotBeEmptiedEndsTheStream(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		stream := newStream(&uart{room: 100, ignoresFlush: true, closed: make(chan struct{})})
		sendBefore(t, stream, "sio 1:1\r", 2*time.Second)
		if _, err := stream.Read(nil); !errors.Is(err, errStalled) {
			t.Errorf("got %v", err)
		}
	})
}

func TestCloseLeavesNoUnlockBehind(t *testing.T) {
	device := &uart{room: 100, closed: make(chan struct{})}
	stream := newStream(device)
	sendBefore(t, stream, "sio 1:1\r", time.Minute)
	must(t, stream.Close())
	if got := device.transmit(100); got != "" {
		t.Errorf("the reader got %q", got)
	}
}
