package seeded

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/clock"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway"
	rules "github.com/redbee-rfid/redbee/internal/gateway/door"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
	"github.com/redbee-rfid/redbee/internal/sim"
	"github.com/redbee-rfid/redbee/internal/storage"
	"github.com/redbee-rfid/redbee/internal/storage/journal"
)

const lateAfter = 10 * time.Second

// TestDelivery runs the real loop, bus and journal in fake time, and mixes a lossy radio with a broker
// that stops or freezes, a full disk, a pulled adapter and kills. The seed fixes the faults and their
// times, but not the order in which goroutines run.
func TestDelivery(t *testing.T) {
	eachSeed(t, *runs/4, func(t *testing.T, seed uint64) {
		synctest.Test(t, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(seed, 1))
			w := newLogWorld(t, sim.Config{Readers: bpanReaders(5, 7, 9), Seed: seed, Radio: sim.Radio{Loss: 0.1, Noise: 0.02}})
			for n := range 300 {
				switch roll := rng.IntN(100); {
				case roll < 80:
					_ = w.readers.Do(fmt.Sprintf("swipe %d %v", pick(rng, 5, 7, 9), tagNo(n)))
				case roll < 90:
					w.broker.Store(pick[int32](rng, brokerUp, brokerUp, brokerDown, brokerFrozen))
				case roll < 93:
					w.setDiskFull(rng.IntN(3) == 0)
				case roll < 95:
					w.readers.Unplug()
					time.Sleep(time.Second)
					_ = w.readers.Replug()
				default:
					w.kill()
					w.start()
				}
				time.Sleep(time.Duration(pick(rng, 1, 10, 100, 1000)*(1+rng.IntN(5))) * time.Millisecond)
			}
			w.broker.Store(brokerUp)
			w.setDiskFull(false)
			time.Sleep(time.Minute)
			w.check()
		})
	})
}

const (
	brokerUp int32 = iota
	brokerDown
	brokerFrozen // it takes messages, and acknowledges none
)

// logWorld counts what goes into a gateway and what comes out.
type logWorld struct {
	t       *testing.T
	readers *sim.Server
	broker  atomic.Int32
	ids     atomic.Int64
	endLife func()
	endAll  func()

	mu       sync.Mutex
	life     int
	diskFull bool
	atRisk   time.Time // since when what is read may not be on disk; zero while the disk is well
	rows     map[uint64]storage.Event
	meta     map[string][]byte
	read     map[string]time.Time // by tag: the swipes that have reached the gateway whole
	idOf     map[string]string    // by tag: those that have reached the broker
	seen     map[string]bool      // by id
}

func newLogWorld(t *testing.T, config sim.Config) *logWorld {
	w := &logWorld{
		t: t, readers: sim.NewServer(sim.New(config)), rows: map[uint64]storage.Event{}, meta: map[string][]byte{},
		read: map[string]time.Time{}, idOf: map[string]string{}, seen: map[string]bool{},
	}
	w.endAll = background(w.readers.Run)
	w.start()
	return w
}

func background(workers ...func(context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	for _, work := range workers {
		running.Go(func() { work(ctx) })
	}
	return func() {
		cancel()
		running.Wait()
	}
}

// life is the world as one run of the gateway sees it. After a kill it reaches nothing.
type life struct {
	*logWorld
	number int
}

func (l life) whileAlive(do func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.number == l.life {
		do()
	}
}

func (w *logWorld) start() {
	l := life{w, w.life}
	j := journal.Open(l, journal.Config{LateAfter: lateAfter, Report: func(error) {}, Extra: func() []storage.Put { return nil }})
	newID := func() string { return strconv.FormatInt(w.ids.Add(1), 10) }
	g, err := gateway.New(
		gateway.Config{Door: rules.Config{HoldTime: time.Second, NewID: newID}, Epoch: time.Now(), CheckInterval: time.Minute, PingInterval: time.Hour},
		gateway.Parts{
			Lines:   []gateway.SerialLine{{Bus: bpan.New(l.open, bpan.Config{}), Name: func() string { return "" }}},
			Clock:   clock.NewWatch(time.Time{}, true),
			Journal: j, Scenes: &gateway.Scenes{}, Board: status.New(api.BridgeState{}), Report: func(status.Part, ...api.Problem) {},
		}, directory.Empty(), gateway.Past{})
	if err != nil {
		w.t.Fatal(err)
	}
	w.endLife = background(g.Run, j.Run, func(ctx context.Context) { l.publish(ctx, j) })
}

// kill forgives what the promise leaves out: the last 100 ms, and all since the disk failed.
func (w *logWorld) kill() {
	w.mu.Lock()
	w.life++
	since := time.Now().Add(-100 * time.Millisecond)
	if !w.atRisk.IsZero() {
		since = w.atRisk.Add(-100 * time.Millisecond)
	}
	maps.DeleteFunc(w.read, func(_ string, at time.Time) bool { return !at.Before(since) })
	w.mu.Unlock()
	w.endLife()
}

func (w *logWorld) setDiskFull(full bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.diskFull = full; full && w.atRisk.IsZero() {
		w.atRisk = time.Now()
	}
}

func (l life) publish(ctx context.Context, j *journal.Journal) {
	for ctx.Err() == nil {
		for j.Rewind(); l.broker.Load() != brokerDown && ctx.Err() == nil; {
			wait, cancel := context.WithTimeout(ctx, 200*time.Millisecond)
			delivery, err := j.Next(wait)
			cancel()
			if state := l.broker.Load(); err == nil && state == brokerUp {
				l.whileAlive(func() { l.receive(delivery) })
				j.Ack(delivery.Seq)
			} else if err == nil {
				if state == brokerFrozen {
					l.whileAlive(func() { l.receive(delivery) })
				}
				break
			}
		}
		select {
		case <-ctx.Done():
		case <-time.After(time.Second):
		}
	}
}

func (w *logWorld) receive(delivery api.Delivery) {
	var event api.Event
	if err := json.Unmarshal(delivery.Payload, &event); err != nil {
		w.t.Error(err)
	}
	if !delivery.Late && (w.seen[event.ID] || time.Since(event.Time.Time) > lateAfter+time.Second) {
		w.t.Errorf("on events/, though old or a repeat: %s", delivery.Payload)
	}
	if w.seen[event.ID] = true; event.Type != api.EventSwipe {
		return
	}
	if first := w.idOf[event.Tag]; first != "" && first != event.ID {
		w.t.Errorf("one swipe has the ids %s and %s", first, event.ID)
	}
	w.idOf[event.Tag] = event.ID
}

func (w *logWorld) check() {
	w.endLife()
	w.endAll()
	stored := map[string]bool{}
	for _, row := range w.rows {
		if tag, err := bpan.ParseUID(row.UID); err == nil && row.Type == api.EventSwipe {
			stored[tag.String()] = true
		}
	}
	for tag := range w.read {
		if w.idOf[tag] == "" || !stored[tag] {
			w.t.Errorf("the swipe of %s is lost: its id at the broker is %q, and stored is %v", tag, w.idOf[tag], stored[tag])
		}
	}
	if len(w.read) < 10 {
		w.t.Errorf("only %d swipes were counted", len(w.read))
	}
}

var wholeSwipe = regexp.MustCompile(`@\d/0:T:NACK (\d+ \d+ \d+ \d+ \d+)\r\n>`)

// tap notes the swipes that the gateway reads.
type tap struct {
	io.ReadWriteCloser
	life
	tail []byte
}

func (l life) open(ctx context.Context, baud int) (io.ReadWriteCloser, error) {
	port, err := l.readers.Open(ctx, baud)
	return &tap{ReadWriteCloser: port, life: l}, err
}

func (t *tap) Write(p []byte) (int, error) { return t.ReadWriteCloser.Write(p) }

func (t *tap) Read(p []byte) (int, error) {
	n, err := t.ReadWriteCloser.Read(p)
	t.tail = append(t.tail[max(0, len(t.tail)-50):], p[:n]...)
	for at := wholeSwipe.FindSubmatchIndex(t.tail); at != nil; at = wholeSwipe.FindSubmatchIndex(t.tail) {
		t.whileAlive(func() { t.read[string(t.tail[at[2]:at[3]])] = time.Now() })
		t.tail = t.tail[at[1]:]
	}
	return n, err
}

func (l life) Write(puts []storage.Put, rows []storage.Event) error {
	time.Sleep(30 * time.Millisecond) // an SD card
	err := errors.New("the disk is full")
	l.whileAlive(func() {
		if l.diskFull {
			return
		}
		for _, put := range puts {
			l.meta[put.Key] = put.Value
		}
		for _, row := range rows {
			l.rows[row.Seq] = row
		}
		err, l.atRisk = nil, time.Time{}
	})
	return err
}

func (l life) Events(from, to uint64, limit int) (rows []storage.Event, _ error) {
	l.whileAlive(func() {
		for seq := from; seq <= to && len(rows) < limit; seq++ {
			if row, ok := l.rows[seq]; ok {
				rows = append(rows, row)
			}
		}
	})
	return rows, nil
}

func (l life) LastSeq() (last uint64, _ error) {
	l.whileAlive(func() { last = slices.Max(append(slices.Collect(maps.Keys(l.rows)), 0)) })
	return last, nil
}

func (l life) Get(_ storage.Table, key string) (value []byte, _ error) {
	l.whileAlive(func() { value = l.meta[key] })
	return value, nil
}

func (life) Trouble() error { return nil }
