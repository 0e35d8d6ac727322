package journal

import (
	"testing"
	"time"
)

func TestWhatWaitedTooLongIsLate(t *testing.T) {
	bubble(t, func(r *rig) {
		r.append(2)
		pass(time.Millisecond)
		r.append(2)
		pass(lateAfter)
		r.Rewind()
		r.expect(r.drain(), late(1, 2), fresh(3, 4))
		r.expectStats(Stats{})
	})
}

func TestWhatMayHaveBeenSentIsLate(t *testing.T) {
	bubble(t, func(r *rig) {
		r.append(5)
		r.expect(r.take(3, false), fresh(1, 3))
		r.Ack(2)
		r.Rewind()
		r.Ack(1) // from the old connection
		r.expectStats(Stats{Backlog: 4})
		r.expect(r.drain(), late(1, 1), late(3, 3), fresh(4, 5))
	})
}

func TestARestartOwesOnlyWhatWasNotAcknowledged(t *testing.T) {
	bubble(t, func(r *rig) {
		r.append(5)
		r.take(2, true)
		r.restart()
		r.append(1)
		r.Rewind()
		r.expect(r.take(4, true), late(3, 5), fresh(6, 6))
		pass(ackTime)
		r.kill()
		r.expect(r.drain())
		r.expectStored(6)
	})
}

func TestABacklogIsPacedAndAFreshEventOvertakesIt(t *testing.T) {
	bubble(t, func(r *rig) {
		r.append(6400)
		pass(2 * lateAfter)
		r.Rewind()
		began := time.Now()
		r.expect(r.take(100, true), late(1, 100))
		r.append(1)
		r.expect(r.take(6301, true), fresh(6401, 6401), late(101, 6400))
		if rate := 6400 / time.Since(began).Seconds(); rate < 1950 || rate > 2050 {
			r.t.Errorf("%.0f late events a second, want 2000", rate)
		}
	})
}

func TestLateEventsLeaveRoomInFlight(t *testing.T) {
	bubble(t, func(r *rig) {
		r.append(500)
		r.restart()
		r.expect(r.take(500, false), late(1, 2*lateBatch))
		if r.Undelivered() {
			r.t.Error("late events would hold up a stop")
		}
		r.append(1)
		r.expect(r.take(500, false), fresh(501, 501))
		if !r.Undelivered() {
			r.t.Error("a stop would not wait for the fresh event")
		}
	})
}

func TestAFreshEventDoesNotWaitForTheDisk(t *testing.T) {
	for backlog, longest := range map[int]time.Duration{shortBacklog: catchUpTime, shortBacklog + 1: 0} {
		bubble(t, func(r *rig) {
			r.append(backlog)
			r.restart()
			r.disk.set(faults{readTime: time.Minute, writeTime: time.Minute})
			r.Rewind()
			began := time.Now()
			r.next(time.Millisecond)
			r.append(1)
			r.expect(r.take(1, true), fresh(backlog+1, backlog+1))
			if waited := time.Since(began) - time.Millisecond; waited > longest {
				r.t.Errorf("behind %d late events it waited %v", backlog, waited)
			}
		})
	}
}

func TestARewindDuringAReadKeepsTheOrder(t *testing.T) {
	bubble(t, func(r *rig) {
		r.append(100)
		r.restart()
		r.disk.set(faults{readTime: time.Second})
		r.take(lateBatch, false)
		r.next(time.Second / 2)
		r.Rewind()
		r.expect(r.drain(), late(1, 100))
	})
}

func TestAReadThatFailsIsTriedAgain(t *testing.T) {
	bubble(t, func(r *rig) {
		r.append(3)
		r.restart()
		r.disk.set(faults{read: errDisk})
		r.Rewind()
		r.append(1)
		r.expect(r.drain(), fresh(4, 4))
		r.disk.set(faults{})
		r.expect(r.drain(), late(1, 3))
	})
}

func TestPrunedEventsAreGivenUp(t *testing.T) {
	bubble(t, func(r *rig) {
		r.append(100)
		r.restart()
		r.disk.with(func() {
			for _, seq := range []uint64{1, 2, 50, 100} {
				delete(r.disk.events, seq)
			}
		})
		r.expect(r.drain(), late(3, 49), late(51, 99))
		r.expectStats(Stats{Dropped: 4})
	})
}

func TestTooManyFreshEventsTurnLate(t *testing.T) {
	bubble(t, func(r *rig) {
		r.append(maxFresh + 10)
		r.Rewind()
		r.expect(r.drain(), late(1, 10), fresh(11, maxFresh+10))
	})
}

func TestASpoiltOutboxRecordIsIgnored(t *testing.T) {
	for record, want := range map[string][]int{
		`[[2,18446744073709551615]]`: late(2, 3), `[[3,2]]`: nil, `[[2,3],[1,1]]`: nil, `[[0,1]]`: nil, `junk`: nil,
	} {
		bubble(t, func(r *rig) {
			r.append(3)
			r.stop()
			r.disk.records[KeyOutbox] = []byte(record)
			r.start(r.disk)
			r.expect(r.drain(), want)
			r.expectStats(Stats{})
		})
	}
}
