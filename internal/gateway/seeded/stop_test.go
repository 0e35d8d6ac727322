package seeded

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/internal/sim"
)

// manyDoors returns a site with so many doors on one line, all idle and armed.
func manyDoors(t *testing.T, count int) (*site, []int) {
	var dids []int
	for did := 1; did <= count; did++ {
		dids = append(dids, did)
	}
	s := running(t, sim.Config{Readers: bpanReaders(dids...)})
	s.wait(time.Minute)
	for _, did := range dids {
		s.configure(did, strikeOnly)
	}
	s.wait(time.Minute)
	return s, dids
}

func (s *site) expectArmedAfterAStop(when string, dids []int) {
	s.stop()
	s.wait(time.Second)
	worse := slices.DeleteFunc(slices.Clone(dids), func(did int) bool { return s.pin(did, 1).Mode == sim.PinAutopulse && !s.high(did, 1) })
	s.expect("doors unlocked or unarmed after a stop "+when, worse, []int{})
}

func TestAStopLocksAndArmsTheDoorsOfAFullLine(t *testing.T) {
	t.Parallel()
	s, dids := manyDoors(t, 254)
	for _, did := range dids[234:] {
		s.send(did, "open 1m")
	}
	s.wait(2 * time.Second)
	s.expect("the last door is unlocked", s.high(254, 1), true)
	s.expectArmedAfterAStop("with 20 in a pulse", dids)
}

func TestAStopDuringAStartLeavesNoDoorUnarmed(t *testing.T) {
	t.Parallel()
	s, dids := manyDoors(t, 20)
	s.stop()
	for after := time.Duration(0); after < 5*time.Second; after += 100 * time.Millisecond {
		s.start()
		s.wait(after)
		s.expectArmedAfterAStop(fmt.Sprint(after, " after a start"), dids)
	}
}
