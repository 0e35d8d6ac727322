package journal

import (
	"errors"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/storage"
)

func (r *rig) save(key, value string) error {
	saved := make(chan error, 1)
	r.Save([]storage.Put{{Table: storage.Meta, Key: key, Value: []byte(value)}}, func(err error) { saved <- err })
	return <-saved
}

func TestARowHasWhatASearchAsksFor(t *testing.T) {
	bubble(t, func(r *rig) {
		at := time.Now()
		r.Append(api.Event{
			Type: api.EventSwipe, Time: api.Time{Time: at}, DID: new(7), TagNumber: api.TagNumber{UID: "01026F6C3A"},
			Person: "m042", Granted: api.Some(false),
		})
		r.Append(api.Event{Type: api.EventSwipe, Granted: api.Null[bool]()})
		r.Flush(r.t.Context())
		rows := r.disk.snapshot().events
		for seq, want := range map[uint64]storage.Event{
			1: {Seq: 1, Time: at, DID: 7, Type: api.EventSwipe, UID: "01026F6C3A", Person: "m042", Granted: new(false)},
			2: {Seq: 2, Type: api.EventSwipe},
		} {
			if want.Payload = rows[seq].Payload; !reflect.DeepEqual(rows[seq], want) {
				r.t.Errorf("got %+v, want %+v", rows[seq], want)
			}
		}
	})
}

func TestEventsAreWrittenInBatchesAndThenNothingIs(t *testing.T) {
	bubble(t, func(r *rig) {
		for range 10 {
			r.append(1)
			r.take(1, true)
			pass(batchTime / 10)
		}
		r.expectStored(10)
		pass(time.Hour)
		r.stop()
		if d := r.disk.snapshot(); d.writes != 1 || d.records["extra"] == nil {
			r.t.Errorf("%d writes of %q, want one that has the extra record", d.writes, d.records)
		}
	})
}

func TestAFailingDiskGetsEverythingLater(t *testing.T) {
	bubble(t, func(r *rig) {
		r.disk.set(faults{write: errDisk})
		r.append(3)
		for _, value := range []string{"old", "new"} {
			if err := r.save("name", value); !errors.Is(err, errDisk) {
				r.t.Fatalf("Save gave %v", err)
			}
		}
		r.expectReport(errDisk)
		r.Flush(r.t.Context())
		pass(2 * lateAfter)
		r.append(1)
		r.expect(r.drain(), fresh(4, 4), late(1, 3))

		r.disk.set(faults{})
		pass(retryTime)
		r.expectReport(nil)
		r.kill()
		r.expectStored(4)
		r.expect(r.drain())
		if got := string(r.disk.snapshot().records["name"]); got != "new" {
			r.t.Errorf("the record is %q", got)
		}
	})
}

func TestPastTheLimitEachLostEventCountsOnce(t *testing.T) {
	for _, writeTime := range []time.Duration{0, time.Minute} {
		bubble(t, func(r *rig) {
			r.disk.set(faults{write: errDisk, writeTime: writeTime})
			r.append(maxUnwritten + 300)
			pass(time.Minute)
			r.disk.set(faults{})
			pass(3 * time.Minute)
			r.expectStats(Stats{Backlog: maxUnwritten + 300, Dropped: 300})
			r.expect(r.drain(), late(301, maxUnwritten+300))
			r.expectStats(Stats{Dropped: 300})
			r.expectStored(maxUnwritten)
		})
	}
}

func TestAnEventThatASlowWriteStoresIsNotLost(t *testing.T) {
	bubble(t, func(r *rig) {
		r.disk.set(faults{writeTime: time.Minute})
		r.append(100)
		pass(batchTime)
		r.append(maxUnwritten)
		pass(3 * time.Minute)
		r.expectStored(maxUnwritten + 100)
		r.expectStats(Stats{Backlog: maxUnwritten + 100})
	})
}

func TestAFloodWaitsForAWorkingDiskButNotForAStalledOne(t *testing.T) {
	bubble(t, func(r *rig) {
		r.disk.set(faults{writeTime: 10 * time.Millisecond})
		r.append(10 * highWater)
		r.expectStored(9 * highWater) // the last batch is being written
		pass(10 * time.Millisecond)
		r.expectStored(10 * highWater)

		r.disk.set(faults{writeTime: time.Hour})
		began := time.Now()
		r.append(10 * highWater)
		if waited := time.Since(began); waited != stallTime {
			r.t.Errorf("it waited %v", waited)
		}
	})
}

func TestTroubleThatOthersFoundIsReported(t *testing.T) {
	bubble(t, func(r *rig) {
		r.disk.with(func() { r.disk.faults.write, r.disk.trouble = errDisk, errDisk })
		pass(retryTime)
		r.expectReport(errDisk)
		r.disk.set(faults{})
		pass(retryTime)
		r.expectReport(nil)
	})
}

func TestAStartThatCannotReadTakesNoUsedNumber(t *testing.T) {
	bubble(t, func(r *rig) {
		r.append(3)
		r.stop()
		r.disk.set(faults{read: errDisk})
		r.start(r.disk)
		r.append(2)
		r.restart()
		r.expectStored(5)
	})
}

func TestASaveAfterTheStopIsRefused(t *testing.T) {
	bubble(t, func(r *rig) {
		r.stop()
		if err := r.save("name", "late"); !errors.Is(err, errClosed) {
			r.t.Errorf("Save gave %v", err)
		}
	})
}

func TestAFloodDoesNotWaitForAWriteThatTogetherHolds(t *testing.T) {
	for name, flood := range map[string]func(*rig){
		"within it": func(r *rig) { r.Together(func() { r.append(2 * highWater) }) },
		"beside it": func(r *rig) { // as when an edit waits for the loop, which waits for the disk
			done := make(chan struct{})
			go func() {
				time.Sleep(time.Millisecond)
				r.Together(func() { <-done })
			}()
			r.append(3 * highWater)
			close(done)
		},
	} {
		bubble(t, func(r *rig) {
			r.disk.set(faults{writeTime: 10 * time.Millisecond})
			began := time.Now()
			flood(r)
			if waited := time.Since(began); waited >= stallTime {
				r.t.Errorf("%s: it waited %v", name, waited)
			}
			pass(time.Second)
			r.expectStored(r.appended)
		})
	}
}

func TestAFloodOfTransactionsStillWaitsForTheDisk(t *testing.T) {
	bubble(t, func(r *rig) {
		r.disk.set(faults{writeTime: 10 * time.Millisecond})
		for range 10 * highWater {
			r.Together(func() { r.append(1) })
		}
		r.expectStored(9 * highWater)
	})
}

func TestAFloodIsToldOnceAndSoIsItsEnd(t *testing.T) {
	bubble(t, func(r *rig) {
		expect := func(want ...bool) {
			r.disk.with(func() {
				if !slices.Equal(r.floods, want) {
					r.t.Errorf("it was told %v, want %v", r.floods, want)
				}
			})
		}
		for range 200 { // several full serial lines
			r.append(highWater / 2)
			pass(batchTime)
		}
		expect()
		r.append(20 * highWater)
		expect(true)
		pass(floodPause + retryTime)
		expect(true, false)
		r.append(20 * highWater)
		r.restart()
		expect(true, false, true, false)
	})
}
