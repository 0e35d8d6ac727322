package seeded

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway"
	rules "github.com/redbee-rfid/redbee/internal/gateway/door"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
	"github.com/redbee-rfid/redbee/internal/sim"
)

// epoch is noon on a Monday.
var epoch = time.Date(2027, 1, 4, 12, 0, 0, 0, time.UTC)

const diskTime = 20 * time.Millisecond

// site is readers, a disk, and a gateway that may or may not be running.
type site struct {
	t     *testing.T
	net   *sim.Network // the first line's
	wires []wire
	now   time.Duration

	drivers map[string]device.Driver
	models  []model

	disk       map[string]map[string][]byte
	diskState  diskState
	amendDelay time.Duration // how long an import keeps a reader's change waiting
	clockShift time.Duration
	zone       *time.Location // nil for UTC
	behind     bool           // the last run ended while its disk was full
	untrusted  bool
	booted     time.Time
	holdTime   time.Duration
	run        *run // nil while the gateway is dead

	events   []api.Event
	late     []string // the types of those that were old
	commands []sim.CommandEvent
	onEvent  func(api.Event)
	onState  func(*api.ReaderState)
	onPin    func(sim.PinEvent)
	garble   func(fromReaders []byte) []byte
	trace    []string
	lastID   int
}

// run is one life of the gateway. A kill drops it, with all that it had yet to write.
type run struct {
	*site
	buses     []*bus
	paused    bool
	core      *gateway.Core
	service   *directory.Service
	edited    bool // the core has yet to hear of it
	pending   []job
	unwritten []directory.Record
	states    map[int]*api.ReaderState
	problems  []string
}

// model is a reader of an added kind, which runs in the site's time.
type model interface {
	Due() time.Duration
	Advance(now time.Duration)
}

// wire is a serial line, with the readers on it.
type wire struct {
	port string
	net  *sim.Network
}

// bus is the gateway's end of a wire.
type bus struct {
	*run
	net       *sim.Network
	scheduler *bpan.Scheduler
	link      bpan.LinkChanged
	unread    []byte // piled up during a pause
}

type job struct {
	at time.Duration
	do func()
}

// newSite returns a site with a line for each config.
func newSite(t *testing.T, configs ...sim.Config) *site {
	s := &site{t: t, disk: map[string]map[string][]byte{}, holdTime: 2500 * time.Millisecond}
	for _, config := range configs {
		s.addWire(config)
	}
	s.net = s.wires[0].net
	return s
}

func (s *site) addWire(config sim.Config) {
	config.OnCommand = func(c sim.CommandEvent) {
		s.commands = append(s.commands, c)
		s.log("reader %d got %q", c.ID, c.Command)
	}
	config.OnPin = func(p sim.PinEvent) {
		if s.log("%v", p); s.onPin != nil {
			s.onPin(p)
		}
	}
	s.wires = append(s.wires, wire{fmt.Sprint("line", len(s.wires)+1), sim.New(config)})
	s.wires[len(s.wires)-1].net.Advance(s.now)
}

// lineOf returns the first line that has a reader, or else the first line.
func (s *site) lineOf(did int) int {
	return max(0, slices.IndexFunc(s.wires, func(w wire) bool { _, there := w.net.Reader(did); return there }))
}

func (s *site) setRadio(radio sim.Radio) {
	for _, w := range s.wires {
		w.net.SetRadio(s.now, radio)
	}
}

func (s *site) log(format string, args ...any) {
	if testing.Verbose() {
		s.trace = append(s.trace, fmt.Sprintf("%9.3f ", s.now.Seconds())+fmt.Sprintf(format, args...))
	}
}

func (s *site) fatalf(format string, args ...any) {
	s.t.Helper()
	for _, line := range s.trace {
		s.t.Log(line)
	}
	s.t.Fatalf("at %v: %s", s.now, fmt.Sprintf(format, args...))
}

func (s *site) must(err error) {
	if s.t.Helper(); err != nil {
		s.fatalf("%v", err)
	}
}

func (s *site) time() time.Time { return epoch.Add(s.now) }

func (s *site) clocks() rules.Now {
	return rules.Now{Wall: s.time().Add(s.clockShift).In(cmp.Or(s.zone, time.UTC)), Mono: s.now, Floor: epoch, Trusted: !s.untrusted, Booted: s.booted}
}

func (s *site) put(table, key string, value []byte) {
	if s.disk[table] == nil {
		s.disk[table] = map[string][]byte{}
	}
	if s.disk[table][key] = value; value == nil {
		delete(s.disk[table], key)
	}
}

func (s *site) each(table string, record func(string, []byte) error) error {
	for _, key := range slices.Sorted(maps.Keys(s.disk[table])) {
		if err := record(key, s.disk[table][key]); err != nil {
			return err
		}
	}
	return nil
}

func (s *site) start() {
	s.log("gateway starts")
	r := &run{site: s, states: map[int]*api.ReaderState{}}
	var lines []gateway.Line
	for _, w := range s.wires {
		b := &bus{run: r, net: w.net, scheduler: bpan.NewScheduler(bpan.Config{})}
		r.buses = append(r.buses, b)
		lines = append(lines, gateway.Line{Setting: w.port, Name: func() string { return w.port }, Baud: 9600, Bus: b})
	}
	dir, err := directory.Load(s.each)
	s.must(err)
	past := gateway.Past{Scenes: map[int]rules.Scene{}, Behind: s.behind}
	s.behind = false
	s.must(s.each("readers", func(_ string, value []byte) error {
		past.Records = append(past.Records, decode[rules.Record](s, string(value)))
		return nil
	}))
	s.must(s.each("scenes", func(key string, value []byte) error {
		did, err := strconv.Atoi(key)
		past.Scenes[did] = decode[rules.Scene](s, string(value))
		return err
	}))
	newID := func() string { s.lastID++; return strconv.Itoa(s.lastID) }
	r.core = gateway.NewCore(gateway.Config{
		Door:          rules.Config{HoldTime: s.holdTime, NewID: newID},
		CheckInterval: time.Minute, PingInterval: 5 * time.Minute, Epoch: epoch, Drivers: s.drivers,
	}, lines, r)
	s.run = r
	now := func() directory.Moment { return s.clocks().Moment() }
	r.service = directory.NewService(dir, r, now, func() { r.edited = true })
	s.must(r.core.Start(s.clocks(), dir, past))
	for _, b := range r.buses {
		b.scheduler.Opened(s.time())
	}
	r.pump()
}

func (s *site) kill() {
	s.log("gateway is killed")
	s.run = nil
}

func (s *site) stop() {
	s.log("gateway stops")
	s.run.core.Stop(s.clocks())
	s.run.pump()
	s.waitFor(4*time.Second, s.run.core.Settled)
	s.wait(2 * diskTime)
	s.run = nil
}

func (s *site) plug(in bool) { s.plugLine(0, in) }

func (s *site) plugLine(line int, in bool) {
	scheduler := s.run.buses[line].scheduler
	if s.log("adapter %d in: %v", line, in); in {
		scheduler.Opened(s.time())
	} else {
		scheduler.Closed(s.time(), fmt.Errorf("unplugged"))
	}
	s.run.pump()
}

// pause freezes the gateway while something happens.
func (s *site) pause(meanwhile func()) {
	s.log("gateway is paused")
	since := s.now
	s.run.paused = true
	meanwhile()
	s.log("gateway goes on")
	s.run.paused = false
	s.run.core.Paused(s.clocks(), s.now-since)
	s.run.advance()
}

func (s *site) wait(length time.Duration) { s.waitFor(length, func() bool { return false }) }

// waitFor runs everything until a condition holds, and reports whether it did in time.
func (s *site) waitFor(limit time.Duration, done func() bool) bool {
	end := s.now + limit
	for spins := 0; !done(); spins++ {
		next := device.Never
		for _, w := range s.wires {
			if at, ok := w.net.Next(); ok {
				next = min(next, at)
			}
		}
		for _, m := range s.models {
			next = min(next, m.Due())
		}
		if s.run != nil && !s.run.paused {
			next = min(next, s.run.next())
		}
		if next > s.now {
			spins = 0
		} else if spins > 1000 {
			s.fatalf("the gateway spins")
		}
		s.now = max(s.now, min(next, end))
		for i, w := range s.wires {
			data := w.net.Advance(s.now)
			if s.garble != nil {
				data = s.garble(data)
			}
			if s.run != nil {
				s.run.buses[i].unread = append(s.run.buses[i].unread, data...)
			}
		}
		for _, m := range s.models {
			m.Advance(s.now)
		}
		if s.run != nil && !s.run.paused {
			s.run.advance()
		}
		if next > end {
			return done()
		}
	}
	return true
}

func (r *run) next() time.Duration {
	next := r.core.Wake()
	for _, b := range r.buses {
		if at := b.scheduler.Deadline(); !at.IsZero() {
			next = min(next, at.Sub(epoch))
		}
	}
	if len(r.pending) > 0 {
		next = min(next, r.pending[0].at)
	}
	return next
}

func (r *run) advance() {
	for _, b := range r.buses {
		if len(b.unread) > 0 && b.link.Up {
			b.scheduler.Receive(r.time(), b.unread)
		} else {
			b.scheduler.Tick(r.time())
		}
		b.unread = b.unread[:0]
	}
	r.pump()
	for len(r.pending) > 0 && r.pending[0].at <= r.now {
		do := r.pending[0].do
		r.pending = r.pending[1:]
		do()
		r.followDirectory()
	}
	r.core.Tick(r.clocks())
	r.pump()
}

func (r *run) pump() {
	for busy := true; busy; {
		busy = false
		for i, b := range r.buses {
			r.followDirectory()
			data, events := b.scheduler.Output()
			if len(data)+len(events) == 0 {
				continue
			}
			busy = true
			for _, event := range events {
				if link, ok := event.(bpan.LinkChanged); ok {
					b.net.SetHostBaud(r.now, link.Baud)
				}
			}
			b.net.Write(r.now, data)
			for _, event := range events {
				r.core.Handle(r.clocks(), i, event)
			}
		}
	}
}

func (b *bus) Submit(id bpan.ID, command bpan.Command, options bpan.Options) (bpan.Ticket, error) {
	return b.scheduler.Submit(b.time(), id, command, options)
}

func (b *bus) Cancel(ticket bpan.Ticket) { b.scheduler.Cancel(b.time(), ticket) }
func (b *bus) Ping()                     { b.scheduler.Ping(b.time()) }

func (r *run) ShowLine(line int, link bpan.LinkChanged) { r.buses[line].link = link }
func (r *run) ShowProblems(problems []api.Problem)      { r.problems = status.Texts(problems) }

func (r *run) Moved(int, int) {}

func (r *run) Emit(event api.Event, old bool) {
	if event.Type == api.EventSession {
		value, _ := json.Marshal(event)
		r.write([]directory.Record{{Table: "history", Key: fmt.Sprintf("%9s", event.ID), Value: value}}, func(error) {})
	}
	if old {
		r.late = append(r.late, event.Type)
	}
	r.log("event %s %s %s %s", event.ReaderName, event.Type, event.Tag, cmp.Or(event.Reason, event.Alarm, event.Action))
	if r.events = append(r.events, event); r.onEvent != nil {
		r.onEvent(event)
	}
}

func (r *run) Show(did int, state *api.ReaderState) {
	if r.states[did] = state; state == nil {
		delete(r.states, did)
	} else if r.onState != nil {
		r.onState(state)
	}
}
