package journal

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strconv"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/storage"
)

const lateAfter = 10 * time.Second

var errDisk = errors.New("the disk is full")

// faults are what is wrong with a disk.
type faults struct {
	write, read         error
	writeTime, readTime time.Duration
}

// disk is a store in memory, which takes fake time and fails when it is told to.
type disk struct {
	mu      sync.Mutex
	faults  faults
	trouble error
	events  map[uint64]storage.Event
	records map[string][]byte
	lastSeq uint64
	writes  int
}

func newDisk() *disk { return &disk{events: map[uint64]storage.Event{}, records: map[string][]byte{}} }

func (d *disk) with(act func()) {
	d.mu.Lock()
	defer d.mu.Unlock()
	act()
}

func (d *disk) set(f faults) { d.with(func() { d.faults = f }) }

func (d *disk) now() (f faults) {
	d.with(func() { f = d.faults })
	return f
}

// snapshot is what a kill leaves.
func (d *disk) snapshot() (left *disk) {
	d.with(func() {
		left = &disk{events: maps.Clone(d.events), records: maps.Clone(d.records), lastSeq: d.lastSeq, writes: d.writes}
	})
	return left
}

func (d *disk) Write(puts []storage.Put, events []storage.Event) error {
	f := d.now()
	time.Sleep(f.writeTime)
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.trouble = f.write; f.write != nil {
		return f.write
	}
	d.writes++
	for _, put := range puts {
		d.records[put.Key] = put.Value
	}
	for _, event := range events {
		if _, taken := d.events[event.Seq]; !taken {
			d.events[event.Seq], d.lastSeq = event, max(d.lastSeq, event.Seq)
		}
	}
	return nil
}

func (d *disk) Events(from, to uint64, limit int) (events []storage.Event, err error) {
	f := d.now()
	time.Sleep(f.readTime)
	d.mu.Lock()
	defer d.mu.Unlock()
	for seq := from; seq <= to && len(events) < limit && f.read == nil; seq++ {
		if event, ok := d.events[seq]; ok {
			events = append(events, event)
		}
	}
	return events, f.read
}

func (d *disk) LastSeq() (uint64, error) {
	if err := d.now().read; err != nil {
		return 0, err
	}
	return d.snapshot().lastSeq, nil
}

func (d *disk) Get(_ storage.Table, key string) ([]byte, error) {
	return d.snapshot().records[key], d.now().read
}

func (d *disk) Trouble() (err error) {
	d.with(func() { err = d.trouble })
	return err
}

// rig is a running journal. Its events are numbered from 1, across restarts.
type rig struct {
	*Journal
	t        *testing.T
	disk     *disk
	stop     func()
	appended int
	reported error  // guarded by disk.mu
	floods   []bool // so is this
}

// bubble runs a test in fake time.
func bubble(t *testing.T, test func(*rig)) {
	synctest.Test(t, func(t *testing.T) {
		r := &rig{t: t}
		r.start(newDisk())
		defer func() { r.stop() }()
		test(r)
	})
}

func (r *rig) start(d *disk) {
	j := Open(d, Config{
		LateAfter: lateAfter,
		Report:    func(err error) { d.with(func() { r.reported = err }) },
		Flood:     func(begun bool) { d.with(func() { r.floods = append(r.floods, begun) }) },
		Extra:     func() []storage.Put { return []storage.Put{{Table: storage.Meta, Key: "extra", Value: []byte("1")}} },
	})
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { j.Run(ctx) })
	r.Journal, r.disk, r.stop = j, d, func() { cancel(); running.Wait() }
	synctest.Wait()
}

func (r *rig) restart() {
	r.stop()
	r.start(r.disk.snapshot())
}

func (r *rig) kill() {
	left := r.disk.snapshot()
	r.stop()
	r.start(left)
}

func (r *rig) append(n int) {
	for range n {
		r.appended++
		r.Append(api.Event{Type: api.EventSwipe, ID: strconv.Itoa(r.appended), DID: new(5)})
	}
}

func pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

// next waits this long for a delivery.
func (r *rig) next(wait time.Duration) (api.Delivery, bool) {
	ctx, cancel := context.WithTimeout(context.Background(), wait)
	defer cancel()
	next, err := r.Next(ctx)
	return next, err == nil
}

// take returns up to n deliveries: an event's number if it is fresh, and minus that if it is late.
func (r *rig) take(n int, ack bool) (got []int) {
	for range n {
		next, ok := r.next(5 * time.Second)
		if !ok {
			break
		}
		if got = append(got, signed(next)); ack {
			r.Ack(next.Seq)
		}
	}
	return got
}

func (r *rig) drain() []int { return r.take(1<<30, true) }

func signed(d api.Delivery) int {
	if d.Late {
		return -number(d.Payload)
	}
	return number(d.Payload)
}

func number(payload []byte) int {
	var event struct {
		ID int `json:"id,string"`
	}
	if err := json.Unmarshal(payload, &event); err != nil {
		panic(err)
	}
	return event.ID
}

func fresh(first, last int) (numbers []int) {
	for n := first; n <= last; n++ {
		numbers = append(numbers, n)
	}
	return numbers
}

func late(first, last int) []int {
	numbers := fresh(-last, -first)
	slices.Reverse(numbers)
	return numbers
}

func (r *rig) expect(got []int, want ...[]int) {
	r.t.Helper()
	if all := slices.Concat(want...); !slices.Equal(got, all) {
		r.t.Fatalf("got %d deliveries, from %v; want %d, from %v", len(got), got[:min(len(got), 20)], len(all), all[:min(len(all), 20)])
	}
}

func (r *rig) expectStored(want int) {
	r.t.Helper()
	if got := len(r.disk.snapshot().events); got != want {
		r.t.Fatalf("the disk has %d events, want %d", got, want)
	}
}

func (r *rig) expectStats(want Stats) {
	r.t.Helper()
	if got := r.Stats(); got != want {
		r.t.Fatalf("stats are %+v, want %+v", got, want)
	}
}

func (r *rig) expectReport(want error) {
	r.t.Helper()
	var got error
	if r.disk.with(func() { got = r.reported }); !errors.Is(got, want) {
		r.t.Fatalf("reported %v, want %v", got, want)
	}
}
