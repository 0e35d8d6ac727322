package osdptest

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/internal/device/osdp/bus"
	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
)

const (
	baud      = 9600
	byteTime  = 10 * time.Second / baud
	thinkTime = 3 * time.Millisecond
)

// A Line joins a scheduler to some readers at 9600 baud, in a time of its own.
type Line struct {
	*bus.Scheduler
	Now     time.Time
	Readers []*Reader
	// Report gets the scheduler's reports.
	Report func(bus.Report)
	// Carry, if set, returns the pieces in which some bytes arrive, if they do.
	Carry func(p []byte, toReaders bool) [][]byte
	// Echo is an adapter that hears itself.
	Echo bool

	decoder wire.Decoder
	transit []transit // by time
}

type transit struct {
	at        time.Time
	bytes     []byte
	toReaders bool
}

// NewLine returns a line whose port is open.
func NewLine(now time.Time, report func(bus.Report), readers ...*Reader) *Line {
	l := &Line{Now: now, Readers: readers, Report: report}
	l.Restart()
	return l
}

// Restart puts a new scheduler on the line, as a restart of the gateway does.
func (l *Line) Restart() {
	l.Scheduler = bus.NewScheduler(baud, rand.NewChaCha8([32]byte{byte(l.Now.UnixMilli())}))
	l.Opened(l.Now)
}

// Run lets some time pass.
func (l *Line) Run(d time.Duration) {
	for end := l.Now.Add(d); l.Step(end); {
	}
}

// Due returns when something happens next, or zero.
func (l *Line) Due() time.Time {
	for l.flush() {
	}
	at := l.Deadline()
	if len(l.transit) > 0 && (at.IsZero() || l.transit[0].at.Before(at)) {
		return l.transit[0].at
	}
	return at
}

// flush passes the scheduler's output on, and reports whether there was any.
func (l *Line) flush() bool {
	out := l.Take()
	for _, w := range out.Writes {
		l.send(w.Bytes, true)
	}
	for _, r := range out.Reports {
		l.Report(r)
	}
	return len(out.Writes)+len(out.Reports) > 0
}

// Step does the next thing, unless that is after end. Then it moves the time there, and returns false.
func (l *Line) Step(end time.Time) bool {
	if l.flush() {
		return true
	}
	at := l.Due()
	if at.IsZero() || at.After(end) {
		l.Now = end
		return false
	}
	if at.After(l.Now) {
		l.Now = at
	}
	if len(l.transit) > 0 && !l.transit[0].at.After(at) {
		l.deliver()
	} else {
		l.Tick(l.Now)
	}
	return true
}

func (l *Line) deliver() {
	t := l.transit[0]
	l.transit = l.transit[1:]
	if !t.toReaders || l.Echo {
		l.Received(l.Now, t.bytes)
	}
	if !t.toReaders {
		return
	}
	for _, f := range l.decoder.Feed(t.bytes) {
		for _, r := range l.Readers {
			if answer := r.Hear(l.Now, f); len(answer) > 0 {
				l.send(answer, false)
			}
		}
	}
}

func (l *Line) send(p []byte, toReaders bool) {
	pieces, at := [][]byte{p}, l.Now
	if l.Carry != nil {
		pieces = l.Carry(p, toReaders)
	}
	if !toReaders {
		at = at.Add(thinkTime)
	}
	for _, piece := range pieces {
		at = at.Add(time.Duration(len(piece)) * byteTime)
		l.transit = append(l.transit, transit{at, piece, toReaders})
	}
	slices.SortStableFunc(l.transit, func(a, b transit) int { return a.at.Compare(b.at) })
}

// Visit makes a visit, and lets the time pass that it takes.
func (l *Line) Visit(address wire.Address, access bus.Access, newKey *wire.Key) bus.Visited {
	var visited *bus.Visited
	report := l.Report
	defer func() { l.Report = report }()
	l.Report = func(r bus.Report) {
		if v, ok := r.Event.(bus.Visited); ok {
			visited = &v
		} else {
			report(r)
		}
	}
	l.Scheduler.Visit(l.Now, address, access, newKey)
	for end := l.Now.Add(time.Minute); visited == nil; {
		if !l.Step(end) {
			panic("the visit has not ended")
		}
	}
	return *visited
}

// A Link is what a device needs of the line.
type Link struct {
	line    *Line
	address wire.Address
}

// Link attaches a reader.
func (l *Line) Link(address wire.Address, access bus.Access) Link {
	l.Attach(l.Now, address, access)
	return Link{l, address}
}

// Submit queues commands.
func (k Link) Submit(commands ...bus.Command) { k.line.Submit(k.line.Now, k.address, commands...) }

// Close detaches the reader.
func (k Link) Close() { k.line.Detach(k.line.Now, k.address) }
