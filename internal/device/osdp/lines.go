package osdp

import (
	"context"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/device/osdp/bus"
	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
	"github.com/redbee-rfid/redbee/internal/serial"
)

// lines are the buses. Each runs for as long as a reader or an add uses it.
type lines struct {
	open func(ctx context.Context, port string, baud int) (io.ReadWriteCloser, error)

	mu  sync.Mutex // also for the fields of each line
	all []*line
}

type line struct {
	config.Line
	*bus.Bus
	lines   *lines
	stop    context.CancelFunc
	stopped chan struct{}

	users   int
	links   map[wire.Address]*link
	visited chan bus.Visited
}

// use returns the line of a port, under whichever of its names.
func (ls *lines) use(port config.Line) *line {
	ls.mu.Lock()
	defer ls.mu.Unlock()
	var closing []*line
	for _, l := range ls.all {
		switch {
		case !serial.Same(l.Port, port.Port):
		case l.users > 0:
			l.users++
			return l
		default:
			closing = append(closing, l)
		}
	}

	ctx, stop := context.WithCancel(context.Background())
	l := &line{
		Line: port, lines: ls, stop: stop, stopped: make(chan struct{}), users: 1,
		links: map[wire.Address]*link{}, visited: make(chan bus.Visited, 1),
	}
	l.Bus = bus.New(func(ctx context.Context, baud int) (io.ReadWriteCloser, error) {
		opened, err := ls.open(ctx, port.Port, baud)
		if err != nil {
			return nil, err
		}
		return discreet(opened), nil
	}, port.Baud, l.route)
	ls.all = append(ls.all, l)
	go l.run(ctx, closing)
	return l
}

func (l *line) run(ctx context.Context, closing []*line) {
	for _, earlier := range closing {
		<-earlier.stopped
	}
	l.Run(ctx)
	l.lines.mu.Lock()
	defer l.lines.mu.Unlock()
	l.lines.all = slices.DeleteFunc(l.lines.all, func(other *line) bool { return other == l })
	close(l.stopped)
}

// release ends a use.
func (l *line) release() {
	l.lines.mu.Lock()
	defer l.lines.mu.Unlock()
	l.users--
	if l.users == 0 {
		l.stop()
	}
}

func (l *line) hasRoom(baud int, address wire.Address) error {
	l.lines.mu.Lock()
	defer l.lines.mu.Unlock()
	switch {
	case baud != l.Baud:
		return apierr.Field("port", "the readers of one bus share their rate, and this one runs at %d baud", l.Baud)
	case len(l.links) >= bus.MaxReaders && l.links[address] == nil:
		return apierr.Field("port", "a bus takes %d readers: use a second adapter", bus.MaxReaders)
	}
	return nil
}

func (l *line) route(r bus.Report) {
	l.lines.mu.Lock()
	link := l.links[r.Address]
	l.lines.mu.Unlock()
	if v, ok := r.Event.(bus.Visited); ok {
		l.visited <- v
	} else if link != nil {
		link.post(r.Event)
	}
}

// visit lets one that has begun run to its end, which takes seconds at most. Only one may be under way.
func (l *line) visit(ctx context.Context, address wire.Address, access bus.Access, newKey *wire.Key) bus.Visited {
	if err := ctx.Err(); err != nil {
		return bus.Visited{Err: err}
	}
	l.Do(func(s *bus.Scheduler, now time.Time) { s.Visit(now, address, access, newKey) })
	return <-l.visited
}

// link implements Link.
type link struct {
	line    *line
	address wire.Address
	post    func(any)
}

// attach takes over one use of the line. An earlier link at the address goes dead.
func (l *line) attach(address wire.Address, access bus.Access, post func(any)) *link {
	k := &link{l, address, post}
	l.lines.mu.Lock()
	defer l.lines.mu.Unlock()
	l.links[address] = k
	l.Do(func(s *bus.Scheduler, now time.Time) { s.Attach(now, address, access) })
	return k
}

func (k *link) Submit(commands ...bus.Command) {
	k.line.lines.mu.Lock()
	defer k.line.lines.mu.Unlock()
	if k.line.links[k.address] == k {
		k.line.Do(func(s *bus.Scheduler, now time.Time) { s.Submit(now, k.address, commands...) })
	}
}

func (k *link) Close() {
	defer k.line.release()
	k.line.lines.mu.Lock()
	defer k.line.lines.mu.Unlock()
	if k.line.links[k.address] == k {
		delete(k.line.links, k.address)
		k.line.Do(func(s *bus.Scheduler, now time.Time) { s.Detach(now, k.address) })
	}
}
