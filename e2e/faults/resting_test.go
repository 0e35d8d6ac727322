//go:build e2e && linux

package faults

import (
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
)

// eachEnd runs a test with a gateway that is stopped, and with one that is killed.
func eachEnd(t *testing.T, test func(t *testing.T, s *rig.Site, end func())) {
	t.Parallel()
	for _, how := range []string{"stop", "kill"} {
		t.Run(how, func(t *testing.T) {
			t.Parallel()
			s := rig.StartSite(t, []int{5, 7}, "REDBEE_HOLD_TIME=1500ms")
			test(t, s, func() {
				if how == "stop" {
					s.Stop()
					return
				}
				s.MustCall("readers/set", `{"did":7,"name":"`+time.Now().String()+`"}`) // what came before is now on the disk
				s.Kill()
			})
		})
	}
}

// countOnce counts the events of a type on events/ and late/. One that is delivered again has the same id.
func countOnce(t *testing.T, s *rig.Site, kind string) int {
	s.Sub.Sync()
	ids := map[string]bool{}
	for _, m := range s.Sub.Messages("redbee/5/+/" + kind) {
		ids[rig.Decode[api.Event](t, m.Payload).ID] = true
	}
	return len(ids)
}

func TestARestartIsNoSwipe(t *testing.T) {
	eachEnd(t, func(t *testing.T, s *rig.Site, end func()) {
		s.MustCall("tags/add", `{"card":"0000000001","name":"Jazz playlist"}`)
		s.Readers.Type("rest 5 card 1")
		swipe := s.WaitEvent(5, api.EventSwipe, 1)
		s.Sub.WaitLatest("redbee/5/state", `"person_name":"Jazz playlist"`)
		since, states := s.Reader(5).Present.Since, len(s.Sub.Messages("redbee/5/state"))

		end()
		s.Up(5)
		time.Sleep(2 * time.Second) // a lift would have come by now
		rig.Equal(t, "swipes and lifts", [2]int{countOnce(t, s, api.EventSwipe), countOnce(t, s, api.EventLift)}, [2]int{1, 0})
		for _, m := range s.Sub.Messages("redbee/5/state")[states:] {
			if present := rig.Decode[api.ReaderState](t, m.Payload).Present; present == nil || !present.Since.Equal(since.Time) {
				t.Fatalf("the restart changed the state to %s", m.Payload)
			}
		}

		end()
		s.Readers.Type("lift 5")
		s.Up(5)
		s.Sub.Wait("redbee/5/+/lift", swipe.ID, "Jazz playlist")
		s.Sub.WaitLatest("redbee/5/state", `"present":null`)
		end()
		s.Up(5)
		s.Swipe(5, 1)
		rig.Equal(t, "swipes and lifts", [2]int{countOnce(t, s, api.EventSwipe), countOnce(t, s, api.EventLift)}, [2]int{2, 2})
	})
}

func TestAnInputThatChangedMeanwhileIsALatePinEvent(t *testing.T) {
	eachEnd(t, func(t *testing.T, s *rig.Site, end func()) {
		s.Readers.Type("pin 5 2 0")
		s.Readers.Type("pin 5 3 0")
		s.MustRun("readers", "set", "5", "--pin", "2=input", "--pin", "3=input")
		s.Sub.WaitLatest("redbee/5/state", `"2":0,"3":0`)
		end()
		s.Readers.Type("pin 5 2 1")
		s.Up(5)
		s.Sub.Wait("redbee/5/late/pin", `"pin":2`, `"value":1`)
		end()
		s.Up(5)
		s.Readers.Type("pin 5 3 1")
		s.Sub.Wait("redbee/5/+/pin", `"pin":3`)
		rig.Equal(t, "pin events", countOnce(t, s, api.EventPin), 2)
		rig.Equal(t, "fresh ones of pin 2", len(s.Events(5, api.EventPin, `"pin":2`)), 0)
	})
}

func TestEachReaderHasItsHoldTime(t *testing.T) {
	eachEnd(t, func(t *testing.T, s *rig.Site, end func()) {
		s.MustRun("readers", "set", "5", "--hold-time", "30s")
		end()
		s.Up(5, 7)
		for range 2 {
			s.Readers.Type("swipe 5 card 1")
			s.Swipe(7, 1) // it waits for that reader's lift
		}
		rig.Equal(t, "swipes and lifts", [2]int{countOnce(t, s, api.EventSwipe), countOnce(t, s, api.EventLift)}, [2]int{1, 0})
		s.MustRun("readers", "set", "5", "--hold-time", "")
		s.WaitEvent(5, api.EventLift, 1)
	})
}

func TestOrdinaryPins(t *testing.T) {
	eachEnd(t, func(t *testing.T, s *rig.Site, end func()) {
		s.Readers.Type("pin 5 3 0")
		s.MustRun("readers", "set", "5", "--pin", "1=output", "--pin", "2=output", "--pin-restore", "2=false",
			"--pin", "3=input", "--pin-debounce", "3=1s", "--pin", "4=button,200ms")
		s.Sub.WaitLatest("redbee/5/state", `"3":0`)
		for _, command := range []string{"st 128 0 0 0 0", "toggle 1", "toggle 2"} {
			s.MustCmd(5, command)
		}
		end()
		s.Up(5)
		s.Sub.WaitLatest("redbee/5/state", `"1":1,"2":null,"3":0`) // the reader may have restarted meanwhile
		rig.Equal(t, "the lamp, after a restart of the gateway alone", s.Readers.State(5).Pins[1].Level, 1)

		for _, level := range []int{1, 0, 1, 0, 1} {
			s.Readers.Type("pin 5 3 %d", level)
		}
		rig.Equal(t, "the level that held", *s.WaitEvent(5, api.EventPin, 1, `"pin":3`).Value, 1)

		s.Readers.Type("swipe 5 128 0 0 0 0")
		s.WaitEvent(5, api.EventLift, 1)
		rig.Equal(t, "the stored tag", s.WaitEvent(5, api.EventSwipe, 1).Reason, api.ReasonAllowed)
		rig.Equal(t, "presses by a tag", s.Readers.Rises(5, 4), 0)
		rig.Equal(t, "the input's events", len(s.Events(5, api.EventPin, `"pin":3`)), 1)
		s.MustCmd(5, "pulse 4")
		s.Readers.WaitPulses(5, 4, 1)

		s.Readers.Type("power 5 off")
		s.Readers.Type("power 5 on")
		s.WaitEvent(5, api.EventBoot, 1)
		s.Sub.WaitLatest("redbee/5/state", `"1":1,"2":0`)
		s.Readers.WaitPin(5, 1, 1)
		rig.Equal(t, "times that the lamp came on", s.Readers.Rises(5, 2), 1)
		s.MustCmd(5, "toggle 1")
		s.Readers.WaitPin(5, 1, 0)
	})
}
