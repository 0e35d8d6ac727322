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
	s.expect("doors unlocked or unarmed after a stop "+when, s.unarmed(dids), []int{})
}

func (s *site) unarmed(dids []int) []int {
	return slices.DeleteFunc(slices.Clone(dids), func(did int) bool { return s.pin(did, 1).Mode == sim.PinAutopulse && !s.high(did, 1) })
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

func TestAStartArmsAFullLineAFewDoorsAtATime(t *testing.T) {
	t.Parallel()
	s, dids := manyDoors(t, 254)
	s.stop()
	for _, after := range []time.Duration{2 * time.Second, 12 * time.Second, 25 * time.Second} {
		s.wait(20 * time.Second) // for the answers to the last run's search
		s.start()
		s.wait(after)
		s.expect("at most 8 doors are unarmed", len(s.unarmed(dids)) <= 8, true)
		s.expectArmedAfterAStop(fmt.Sprint(after, " after a start"), dids)
	}
}
