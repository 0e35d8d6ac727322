//go:build e2e && linux

package faults

import (
	"os"
	"slices"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

// shiftedSite prepares a gateway whose wall clock the test moves, as internal/clock describes.
func shiftedSite(t *testing.T, settings ...string) (s *rig.Site, shift func(string)) {
	file := rig.WriteFile(t, "shift", "0s synced")
	s = rig.NewSite(t, sim.Config{Readers: rig.BPAN(5)}, append(settings, "CLOCK_SHIFT_FILE="+file, "REDBEE_CLOCK_TRUSTED=false")...)
	s.Binary = rig.Binary(t, "shiftclock")
	return s, func(to string) {
		rig.Must(t, os.WriteFile(file+".new", []byte(to), 0o600))
		rig.Must(t, os.Rename(file+".new", file))
	}
}

var jumps = []string{"0s synced", "8760h", "-8760h", "-490000h"}

func TestAClockJumpMakesNothingLate(t *testing.T) {
	t.Parallel()
	s, shift := shiftedSite(t, noLifts, "REDBEE_LATE_AFTER=5m")
	relay := startRelay(t, s.Broker.Address)
	relay.shut.Store(true)
	s.Settings = append(s.Settings, relay.setting())
	s.Start()
	s.WaitOnline(5)
	in := &stream{t: t, readers: s.Readers}
	for _, away := range []bool{true, false} {
		relay.shut.Store(away)
		for _, jump := range jumps {
			shift(jump)
			in.send(10)
			s.WaitMetric(swipes, in.sent())
		}
	}
	sameCards(t, "on events/", cards(t, s.Sub.WaitCount(onEvents, 80)), upTo(80))
	sameCards(t, "history", history(t, s.Gateway), upTo(80))
	rig.Equal(t, "on late/", len(s.Sub.Messages(onLate)), 0)
	if events := s.Events(5, api.EventSwipe); events[10].Time.Sub(events[20].Time.Time) < 17000*time.Hour {
		t.Error("the clock has not jumped")
	}
}

func TestAClockJumpMisfiresNoTimer(t *testing.T) {
	t.Parallel()
	s, shift := shiftedSite(t, "REDBEE_HOLD_TIME=2.5s")
	s.Up(5)
	s.MustCall("readers/set", `{"did":5,"pins":{"1":{"role":"strike"}}}`)
	s.WaitArmed(5, 1)
	s.Readers.Type("rest 5 card 1")
	for _, command := range []string{"open 2s", "unlock 2s"} {
		for _, jump := range jumps[1:3] {
			shift("0s synced")
			before := len(s.Readers.PinEvents(5, 1))
			s.MustCmd(5, command)
			shift(jump)
			s.WaitArmed(5, 1) // a timer that went by the wall clock would end at once, or in a year
			moves := slices.DeleteFunc(s.Readers.PinEvents(5, 1)[before:], func(e sim.PinEvent) bool { return !e.Changed })
			if len(moves) != 2 || moves[1].At-moves[0].At < 2*time.Second {
				t.Errorf("%s, and a jump of %s: %+v", command, jump, moves)
			}
		}
	}
	s.Readers.Type("lift 5")
	lift := s.WaitEvent(5, api.EventLift, 1)
	if held := time.Duration(*lift.HeldMS) * time.Millisecond; held < 4*time.Second || held > time.Hour {
		t.Errorf("the tag was held for %v", held)
	}
	rig.Equal(t, "swipes of the resting tag", len(s.Events(5, api.EventSwipe)), 1)
}

func TestAWrongClockOpensNothingAndPrunesNothing(t *testing.T) {
	t.Parallel()
	s, shift := shiftedSite(t)
	s.Up(5)
	s.MustCall("readers/set", `{"did":5,"access":"gateway"}`)
	s.MustCall("tags/add", `{"card":"0000000001","name":"Guest","until":"2999-01-01"}`)
	s.MustCall("tags/add", `{"card":"0000000002","name":"Blue fob"}`)
	rig.Equal(t, "the guest", s.Swipe(5, 1).Reason, api.ReasonAllowed)
	s.Stop()

	shift("-2h") // as a Pi comes back from a power cut
	s.Up(5)
	s.WaitProblems("The clock is wrong")
	rig.Equal(t, "the guest", s.Swipe(5, 1).Reason, api.ReasonClock)
	rig.Equal(t, "a tag with no timed rule", s.Swipe(5, 2).Reason, api.ReasonAllowed)
	s.Stop()

	shift("0s synced")
	s.Up(5)
	shift("87600h") // before the first chance to prune
	s.WaitProblems("Nothing synchronises the clock")
	shift("0s synced")
	s.WaitProblems()
	rig.Equal(t, "the guest", s.Swipe(5, 1).Reason, api.ReasonAllowed)
	sameCards(t, "history", history(t, s.Gateway), []int{1, 1, 2, 1})
}

func TestTheClockIsAProblemOnlyWhereSomethingDependsOnIt(t *testing.T) {
	t.Parallel()
	s, shift := shiftedSite(t)
	shift("0s")
	s.Up(5)
	s.MustCall("tags/add", `{"card":"0000000001","name":"Jazz playlist"}`)
	s.Swipe(5, 1)
	rig.Says(t, string(s.MustCall("status", nil)), `"problems":[]`) // the clock was checked at the start
	s.MustCall("schedules/add", `{"schedule":"evenings","windows":[{"days":["mon"],"from":"17:00","to":"23:00"}]}`)
	s.WaitProblems("Nothing synchronises the clock")
	s.MustCall("schedules/remove", `{"schedule":"evenings"}`)
	s.Stop()

	s.Settings = append(s.Settings, "REDBEE_HISTORY_DAYS=30")
	s.Up(5)
	s.WaitProblems("Nothing synchronises the clock")
}
