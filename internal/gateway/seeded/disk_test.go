package seeded

import (
	"encoding/json"
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway"
	rules "github.com/redbee-rfid/redbee/internal/gateway/door"
)

// diskPatience is how long the gateway waits for a disk that hangs.
const diskPatience = 3 * time.Second

type diskState int

const (
	diskWorks diskState = iota
	diskFull
	diskHangs
)

var keeper = directory.Caller{By: "keeper", Operation: "test"}

// write keeps records that can't be written, and stores them along with the next that can.
func (r *run) write(records []directory.Record, done func(error)) {
	r.later(diskTime, func() {
		r.unwritten = append(r.unwritten, records...)
		switch r.diskState {
		case diskFull:
			done(errors.New("the disk is full"))
		case diskHangs:
			r.later(diskPatience, func() { done(errors.New("the disk hangs")) })
		case diskWorks:
			for _, record := range r.unwritten {
				r.put(record.Table, record.Key, record.Value)
			}
			r.unwritten = nil
			done(nil)
		}
	})
}

func (r *run) later(wait time.Duration, do func()) {
	r.pending = append(r.pending, job{r.now + wait, do})
	slices.SortStableFunc(r.pending, func(a, b job) int { return int(a.at - b.at) })
}

// setDisk breaks or mends the disk. A mended one gets what was waiting.
func (s *site) setDisk(state diskState) {
	s.log("disk state %d", state)
	if s.diskState = state; state == diskWorks {
		s.run.write(nil, func(error) {})
		s.wait(diskTime)
	}
}

func (r *run) Commit(t directory.Transaction, done func(error)) { r.write(t.Records, done) }

func (r *run) Remember(did int, scene rules.Scene, _ bool) {
	value, _ := json.Marshal(scene)
	r.write([]directory.Record{{Table: "scenes", Key: strconv.Itoa(did), Value: value}}, func(error) {})
}

// Post stands for the wait in the loop's queue.
func (r *run) Post(_ <-chan struct{}, call func(rules.Now, time.Duration)) {
	posted := r.now
	r.later(0, func() { call(r.clocks(), posted) })
}

// Together needs to do nothing, since no kill comes between the writes of one instant.
func (r *run) Together(call func()) { call() }

func (r *run) Save(did int, record *rules.Record, done func(rules.Now, error)) {
	stored := directory.Record{Table: "readers", Key: strconv.Itoa(did)}
	if record != nil {
		stored.Value, _ = json.Marshal(record)
	}
	r.write([]directory.Record{stored}, func(err error) { done(r.clocks(), err) })
}

func (r *run) Amend(a gateway.Amendment) {
	r.later(r.amendDelay, func() {
		r.log("amendment %+v", a.Amendment)
		a.Start(r.service, func(err error) { r.later(0, func() { a.Done(r.clocks(), err) }) })
	})
}

func (r *run) followDirectory() {
	if r.edited {
		r.edited = false
		r.core.SetDirectory(r.clocks(), r.service.Current())
	}
}

func (r *run) startEdit(change func(*directory.Edit) error, done func(error)) {
	if _, err := r.service.Start(keeper, directory.Options{}, change, done); err != nil {
		done(err)
	}
	r.pump()
}

// edit changes the directory, and waits for the answer.
func (r *run) edit(change func(*directory.Edit) error) (err error) {
	answered := false
	r.startEdit(change, func(outcome error) { answered, err = true, outcome })
	if !r.waitFor(diskPatience+time.Second, func() bool { return answered }) {
		r.fatalf("an edit got no answer")
	}
	return err
}

func (r *run) startConfigure(change api.ReaderChange, respond gateway.Respond) {
	r.startEdit(func(e *directory.Edit) error {
		view, err := r.core.View(change.DID)
		if err == nil {
			_, err = e.Configure(change, view.Can())
		}
		return err
	}, func(err error) { respond(r.states[change.DID], err) })
}
