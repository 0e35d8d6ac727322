package sim

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"
)

const maxHosts = 16

// Device is something at the far end of a serial line, in virtual time.
type Device interface {
	Write(now time.Duration, p []byte)
	Advance(now time.Duration) []byte
	Next() (time.Duration, bool)
	Ask(now time.Duration, line string) (string, error)
	HostBaud() int
	SetHostBaud(now time.Duration, baud int)
}

// host is one way to the device. The Server calls it with its lock held, so no method may wait.
type host interface {
	deliver(p []byte)
	baud() int // 0 if it has no say
	hangUp()
}

// Server runs a [Device] in real time, for any number of goroutines. Every host that is connected
// hears all that the device says; with none, it is lost, as on a real line.
type Server struct {
	start time.Time
	wake  chan struct{}

	mu        sync.Mutex
	device    Device
	hosts     []host
	ptys      []*PTY
	unplugged bool
	stopped   bool
	observe   func(fromHost bool, p []byte)
}

// NewServer takes the device over: its time 0 is now. Nothing that takes time happens until Run.
func NewServer(device Device) *Server {
	return &Server{start: time.Now(), wake: make(chan struct{}, 1), device: device}
}

// Run keeps the device's time until the context ends, and then hangs up on every host.
func (s *Server) Run(ctx context.Context) {
	defer s.stop()
	timer := time.NewTimer(0)
	defer timer.Stop()
	for {
		s.mu.Lock()
		s.advance()
		due, ok := s.device.Next()
		s.mu.Unlock()
		if ok {
			timer.Reset(due - time.Since(s.start))
		}
		select {
		case <-ctx.Done():
			return
		case <-timer.C:
		case <-s.wake:
		}
	}
}

// OnBytes sets an observer of the bytes on the line. It must not keep p, nor call the Server.
func (s *Server) OnBytes(observe func(fromHost bool, p []byte)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.observe = observe
}

// With calls act with the device's time, while nothing else uses the device.
// It is the way to a [Network]'s typed methods.
func (s *Server) With(act func(now time.Duration)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	act(s.advance())
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

// Do carries out a typed line: see [Help].
func (s *Server) Do(line string) error {
	_, err := s.Ask(line)
	return err
}

// Ask is Do, and also returns what the line prints.
func (s *Server) Ask(line string) (text string, err error) {
	s.With(func(now time.Duration) { text, err = s.device.Ask(now, line) })
	return text, err
}

// Reader returns a copy of a reader's state, if the device is a [Network].
func (s *Server) Reader(id int) (state ReaderState, ok bool) {
	if network, is := s.device.(*Network); is {
		s.With(func(time.Duration) { state, ok = network.Reader(id) })
	}
	return state, ok
}

// Unplug pulls the adapter: every host loses its port, and none can open it. The device runs on.
func (s *Server) Unplug() {
	s.mu.Lock()
	s.unplugged = true
	for _, h := range s.hosts {
		h.hangUp()
	}
	s.hosts = nil
	ptys := slices.Clone(s.ptys)
	s.mu.Unlock()
	for _, p := range ptys {
		p.unplug()
	}
}

// Replug undoes Unplug. A pty may come back under another name, which its link follows.
func (s *Server) Replug() error {
	s.mu.Lock()
	s.unplugged = false
	ptys := slices.Clone(s.ptys)
	s.mu.Unlock()
	var err error
	for _, p := range ptys {
		err = errors.Join(err, p.plug())
	}
	return err
}

func (s *Server) stop() {
	s.mu.Lock()
	s.stopped = true
	s.mu.Unlock()
	s.Unplug()
}

// advance brings the device up to the present, which it returns. The lock must be held.
func (s *Server) advance() time.Duration {
	now := time.Since(s.start)
	if p := s.device.Advance(now); len(p) > 0 {
		if s.observe != nil {
			s.observe(false, p)
		}
		for _, h := range s.hosts {
			h.deliver(p)
		}
	}
	for _, h := range s.hosts {
		if baud := h.baud(); baud > 0 && baud != s.device.HostBaud() {
			s.device.SetHostBaud(now, baud)
		}
	}
	return now
}

func (s *Server) fromHost(p []byte) {
	s.With(func(now time.Duration) {
		if s.observe != nil {
			s.observe(true, p)
		}
		s.device.Write(now, p)
	})
}

func (s *Server) attach(h host) (err error) {
	s.With(func(time.Duration) {
		switch {
		case s.stopped:
			err = errors.New("the simulator has stopped")
		case s.unplugged:
			err = errors.New("the simulated adapter is unplugged")
		case len(s.hosts) >= maxHosts:
			err = errors.New("too many hosts have the simulator's port open")
		default:
			s.hosts = append(s.hosts, h)
		}
	})
	return err
}

func (s *Server) detach(h host) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.hosts = slices.DeleteFunc(s.hosts, func(other host) bool { return other == h })
	h.hangUp()
}
