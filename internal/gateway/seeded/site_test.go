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
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway"
	"github.com/redbee-rfid/redbee/internal/gateway/reader"
	"github.com/redbee-rfid/redbee/internal/sim"
)

// epoch is noon on a Monday.
var epoch = time.Date(2027, 1, 4, 12, 0, 0, 0, time.UTC)

const diskTime = 20 * time.Millisecond

// site is readers, a disk, and a gateway that may or may not be running.
type site struct {
	t   *testing.T
	net *sim.Network
	now time.Duration

	disk       map[string]map[string][]byte
	diskState  diskState
	amendDelay time.Duration // how long an import keeps a reader's change waiting
	clockShift time.Duration
	untrusted  bool
	booted     time.Time
	holdTime   time.Duration
	run        *run // nil while the gateway is dead

	events   []api.Event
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
	scheduler *bpan.Scheduler
	core      *gateway.Core
	service   *directory.Service
	edited    bool // the core has yet to hear of it
	pending   []job
	unwritten []directory.Record
	states    map[int]*api.ReaderState
	problems  []string
	line      bpan.LinkChanged
}

type job struct {
	at time.Duration
	do func()
}

func newSite(t *testing.T, config sim.Config) *site {
	s := &site{t: t, disk: map[string]map[string][]byte{}, holdTime: 2500 * time.Millisecond}
	config.OnCommand = func(c sim.CommandEvent) {
		s.commands = append(s.commands, c)
		s.log("reader %d got %q", c.ID, c.Command)
	}
	config.OnPin = func(p sim.PinEvent) {
		if s.log("%v", p); s.onPin != nil {
			s.onPin(p)
		}
	}
	s.net = sim.New(config)
	return s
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

func (s *site) clocks() reader.Now {
	return reader.Now{Wall: s.time().Add(s.clockShift), Mono: s.now, Floor: epoch, Trusted: !s.untrusted, Booted: s.booted}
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
	r := &run{site: s, scheduler: bpan.NewScheduler(bpan.Config{}), states: map[int]*api.ReaderState{}}
	dir, err := directory.Load(s.each)
	s.must(err)
	var records []reader.Record
	s.must(s.each("readers", func(_ string, value []byte) error {
		records = append(records, reader.Record{})
		return json.Unmarshal(value, &records[len(records)-1])
	}))
	newID := func() string { s.lastID++; return strconv.Itoa(s.lastID) }
	r.core, err = gateway.NewCore(gateway.Config{
		Reader:       reader.Config{CheckInterval: time.Minute, HoldTime: s.holdTime, NewID: newID},
		PingInterval: 5 * time.Minute, Baud: 9600, Epoch: epoch,
	}, r, r, records)
	s.must(err)
	s.run = r
	now := func() directory.Moment { return s.clocks().Moment() }
	r.service = directory.NewService(dir.WithDoors(r.core.Doors()), r, now, func() { r.edited = true })
	r.core.SetDirectory(s.clocks(), r.service.Current())
	r.scheduler.Opened(s.time())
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

func (s *site) plug(in bool) {
	if s.log("adapter in: %v", in); in {
		s.run.scheduler.Opened(s.time())
	} else {
		s.run.scheduler.Closed(s.time(), fmt.Errorf("unplugged"))
	}
	s.run.pump()
}

func (s *site) wait(length time.Duration) { s.waitFor(length, func() bool { return false }) }

// waitFor runs everything until a condition holds, and reports whether it did in time.
func (s *site) waitFor(limit time.Duration, done func() bool) bool {
	end := s.now + limit
	for spins := 0; !done(); spins++ {
		next := reader.Never
		if at, ok := s.net.Next(); ok {
			next = at
		}
		if s.run != nil {
			next = min(next, s.run.next())
		}
		if next > s.now {
			spins = 0
		} else if spins > 1000 {
			s.fatalf("the gateway spins")
		}
		s.now = max(s.now, min(next, end))
		data := s.net.Advance(s.now)
		if s.garble != nil {
			data = s.garble(data)
		}
		if s.run != nil {
			s.run.advance(data)
		}
		if next > end {
			return done()
		}
	}
	return true
}

func (r *run) next() time.Duration {
	next := r.core.Wake()
	if at := r.scheduler.Deadline(); !at.IsZero() {
		next = min(next, at.Sub(epoch))
	}
	if len(r.pending) > 0 {
		next = min(next, r.pending[0].at)
	}
	return next
}

func (r *run) advance(data []byte) {
	if len(data) > 0 && r.line.Up {
		r.scheduler.Receive(r.time(), data)
	} else {
		r.scheduler.Tick(r.time())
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
	for {
		r.followDirectory()
		data, events := r.scheduler.Output()
		if len(data)+len(events) == 0 {
			return
		}
		for _, event := range events {
			if link, ok := event.(bpan.LinkChanged); ok {
				r.net.SetHostBaud(r.now, link.Baud)
			}
		}
		r.net.Write(r.now, data)
		for _, event := range events {
			r.core.Handle(r.clocks(), event)
		}
	}
}

func (r *run) Submit(id bpan.ID, command bpan.Command, options bpan.Options) (bpan.Ticket, error) {
	return r.scheduler.Submit(r.time(), id, command, options)
}

func (r *run) Cancel(ticket bpan.Ticket)      { r.scheduler.Cancel(r.time(), ticket) }
func (r *run) Ping()                          { r.scheduler.Ping(r.time()) }
func (r *run) ShowLine(line bpan.LinkChanged) { r.line = line }
func (r *run) ShowProblems(problems []string) { r.problems = problems }

func (r *run) Emit(event api.Event) {
	r.log("event %s %s %s %s", event.ReaderName, event.Type, event.Tag, cmp.Or(event.Reason, event.Alarm, event.Action))
	if r.events = append(r.events, event); r.onEvent != nil {
		r.onEvent(event)
	}
}

func (r *run) Show(did bpan.ID, state *api.ReaderState) {
	if r.states[int(did)] = state; state == nil {
		delete(r.states, int(did))
	} else if r.onState != nil {
		r.onState(state)
	}
}
