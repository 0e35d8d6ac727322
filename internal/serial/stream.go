package serial

import (
	"errors"
	"io"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// writeTimeout ends a write that the other end never takes.
const writeTimeout = 5 * time.Second

// device is an open serial device or connection, with the kernel's output queue in view.
type device interface {
	io.ReadCloser
	// write fails with os.ErrDeadlineExceeded if the queue has had no room by the deadline.
	write(p []byte, deadline time.Time) (int, error)
	// unsent is the number of bytes in the queue, or 0 where the system doesn't tell.
	unsent() int
	// discard empties the queue, and reports whether the device can still be used.
	discard() bool
	// stalled is the error for a device that takes no bytes.
	stalled() error
}

// stream is a device that sends no command after its expiry.
type stream struct {
	device
	failure  atomic.Pointer[error] // why the stream closed itself
	expiring atomic.Bool           // len(expiries) > 0, for Close, which can't wait for mu

	mu       sync.Mutex
	written  int64
	expiries []expiry
	timer    *time.Timer
}

// expiry is a command that may still be in the kernel's queue.
type expiry struct {
	end int64 // stream.written after its last byte
	at  time.Time
}

func newStream(d device) *stream {
	s := &stream{device: d}
	s.timer = time.AfterFunc(time.Hour, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.dropExpired()
		s.setTimer()
	})
	s.timer.Stop()
	return s
}

func (s *stream) Read(p []byte) (int, error) {
	n, err := s.device.Read(p)
	return n, s.explain(err)
}

func (s *stream) Write(p []byte) (int, error) { return s.WriteBefore(p, time.Time{}) }

// WriteBefore is Write, but drops what has not left by that time, unless that is zero. The kernel
// empties its queue only as a whole, so the commands around it are lost too, as a radio may lose them.
// The rest of one that was cut is never written.
func (s *stream) WriteBefore(p []byte, expires time.Time) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	defer s.setTimer()
	if !expires.IsZero() {
		s.expiries = append(s.expiries, expiry{end: s.written + int64(len(p)), at: expires})
		s.expiring.Store(true)
	}
	giveUp := time.Now().Add(writeTimeout)
	for sent := 0; ; {
		n, err := s.write(p[sent:], s.firstExpiry(giveUp))
		sent, s.written = sent+n, s.written+int64(n)
		switch {
		case !errors.Is(err, os.ErrDeadlineExceeded):
			return sent, s.explain(err)
		case s.dropExpired():
			return len(p), nil
		case !time.Now().Before(giveUp):
			return sent, s.stalled()
		}
	}
}

// Close keeps the kernel from sending a command later that may have expired by then.
func (s *stream) Close() error {
	s.timer.Stop()
	if s.expiring.Load() && s.unsent() > 0 {
		s.discard()
	}
	return s.device.Close()
}

// dropExpired empties the kernel's queue if an expired command has not left it, and reports whether it did.
func (s *stream) dropExpired() bool {
	left, now := s.written-int64(s.unsent()), time.Now()
	s.expiries = slices.DeleteFunc(s.expiries, func(e expiry) bool { return e.end <= left })
	if !slices.ContainsFunc(s.expiries, func(e expiry) bool { return !now.Before(e.at) }) {
		return false
	}
	s.expiries = nil
	if !s.discard() {
		s.failure.Store(new(s.stalled()))
		s.device.Close()
	}
	return true
}

// firstExpiry returns limit if no command expires before it.
func (s *stream) firstExpiry(limit time.Time) time.Time {
	for _, e := range s.expiries {
		if e.at.Before(limit) {
			limit = e.at
		}
	}
	return limit
}

func (s *stream) setTimer() {
	s.expiring.Store(len(s.expiries) > 0)
	if len(s.expiries) > 0 {
		s.timer.Reset(time.Until(s.firstExpiry(s.expiries[0].at)))
	}
}

func (s *stream) explain(err error) error {
	if failure := s.failure.Load(); err != nil && failure != nil {
		return *failure
	}
	return err
}
