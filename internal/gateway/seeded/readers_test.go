package seeded

import (
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/sim"
)

func (s *site) types() (types []string) {
	for _, event := range s.events {
		types = append(types, event.Type)
	}
	s.events = nil
	return types
}

func TestARestingTagIsOneSwipeAndOneLift(t *testing.T) {
	s := running(t, sim.Config{Readers: bpanReaders(5, 7)})
	s.do("rest 5 %v", tagNo(1))
	s.wait(10 * time.Second)
	s.expect("another tag", s.swipe(5, tagNo(2)), api.ReasonUnknown)
	s.expect("another reader", s.swipe(7, tagNo(1)), api.ReasonUnknown)
	s.do("lift 5")
	s.wait(3 * time.Second)
	s.expectList("events", s.types(), "swipe", "swipe", "swipe", "lift", "lift", "lift")
}

func TestAnUnconfiguredReaderIsLeftAlone(t *testing.T) {
	s := running(t, sim.Config{Readers: bpanReaders(5)})
	s.configure(5, `"name":"Desk"`)
	s.swipe(5, tagNo(1))
	s.do("power 5 off")
	s.wait(2 * time.Minute)
	s.expect("online", s.run.states[5].Online, false)
	s.do("power 5 on")
	s.wait(time.Hour)
	s.expect("online", s.run.states[5].Online, true)
	s.stop()
	s.expectList("commands", s.sent())
}

func TestALossyRadioTakesNoReaderOffline(t *testing.T) {
	s := running(t, sim.Config{Readers: bpanReaders(5, 7, 9)})
	s.net.SetRadio(s.now, sim.Radio{Loss: 0.1})
	s.onState = func(state *api.ReaderState) { s.expect("online", state.Online, true) }
	s.wait(24 * time.Hour)
}

func TestAPulseEndsAtTheNextStart(t *testing.T) {
	for _, role := range []string{"unused", "output", "pulse"} {
		for delay := time.Duration(0); delay < 100*time.Millisecond; delay += 5 * time.Millisecond {
			s := door(t, `"pins":{"2":{"role":"`+role+`"}}`)
			s.send(5, "pulse 2 1h")
			s.wait(delay)
			s.kill()
			s.wait(time.Second)
			s.expect("the pulse began", s.high(5, 2) || delay < 50*time.Millisecond, true)
			s.start()
			s.wait(time.Second)
			s.expect(role, s.high(5, 2), false)
		}
	}
}

func TestAnOutputIsPutBack(t *testing.T) {
	s := door(t, `"pins":{"4":{"role":"output"}}`)
	s.command(5, "sio 4:1", ok)
	s.command(5, "rfp 0", ok)
	s.kill()
	s.do("power 5 off")
	s.do("power 5 on")
	s.wait(time.Second)
	s.start()
	s.wait(time.Second)
	s.expect("level and antenna", []bool{s.high(5, 4), s.reader(5).Antenna}, []bool{true, false})
}

func TestCommandsKeepTheirOrderAndAFloodIsRefused(t *testing.T) {
	s := running(t, sim.Config{Readers: bpanReaders(5, 7)})
	var outcomes []*outcome
	for n := range 100 {
		outcomes = append(outcomes, s.send(5, "st "+tagNo(n%40).String()))
	}
	s.expect("the last", outcomes[99].code, api.CodeBusy)
	s.command(7, "fw", ok)
	s.expect("the tenth, by then", outcomes[9].code, "")
	s.await(outcomes[64])
	for n, tag := range s.reader(5).Tags {
		s.expect("place", tag, tagNo(n))
	}
}

func TestAnUnknownIDIsTriedAndLeavesNoTrace(t *testing.T) {
	s := running(t, sim.Config{Readers: bpanReaders(5)})
	s.command(9, "fw", api.CodeTimeout)
	s.command(9, "pulse 1", api.CodeTimeout)
	s.expect("readers", len(s.run.states), 1)
	s.must(s.net.Add(s.now, sim.ReaderConfig{ID: 9, BPAN: true}))
	s.wait(time.Second)
	s.command(9, "pulse 1", ok)
	s.expect("pin", s.high(9, 1), true)
}

func TestANewIDTakesSettingsAndPeopleAlong(t *testing.T) {
	s := door(t, doorSettings)
	s.addTag(tagNo(1), "")
	s.command(5, "did 7", api.CodeNeedsForce)
	s.command(5, "did 9", ok)
	s.wait(time.Second)
	s.kill()
	s.start()
	s.wait(2 * time.Second)
	s.expect("the old id", s.run.states[5] == nil, true)
	s.expect("swipe", s.swipe(9, tagNo(1)), api.ReasonAllowed)
	s.expect("strike", s.high(9, 1), true)
}

func TestAReplacementGetsTheOldReadersSettings(t *testing.T) {
	s := door(t, doorSettings)
	s.addTag(tagNo(1), "")
	s.wait(time.Second)
	s.do("power 5 off")
	s.command(7, "did 5!", ok)
	s.wait(2 * time.Second)
	s.expect("readers", len(s.run.states), 1)
	s.expect("in sync", *s.run.states[5].Sync, api.SyncState{Stored: new(1), Wanted: 1, InSync: true, People: 1, OfflinePeople: 1})
}

func TestTwoReadersWithOneIDOpenNothing(t *testing.T) {
	s := door(t, doorSettings)
	s.must(s.net.Add(s.now, sim.ReaderConfig{ID: 5, BPAN: true}))
	s.wait(6 * time.Minute)
	s.expectList("alarms", s.told(), api.AlarmDuplicateID)
	s.command(5, "open", api.CodeForbidden)
	s.do("power 5 off")
	s.wait(6 * time.Minute)
	s.expectList("problems", s.run.problems)
}

func TestBadSettingsChangeNothing(t *testing.T) {
	s := door(t, doorSettings)
	before := s.run.states[5]
	for _, settings := range []string{
		`"access":"all"`, `"pins":{"5":{}}`, `"pins":{"4":{"role":"opener"}}`, `"pins":{"4":{"role":"contact"}}`, `"pins":{"1":{"ms":0}}`,
		`"pins":{"1":{"role":"opener","ms":6000}}`, `"pins":{"1":{"active":"up"}}`, `"held_open_s":-1`, `"name":"a\nb"`,
	} {
		s.expect(settings, s.tryConfigure(5, `"forced_alarm":true,`+settings).code, api.CodeInvalid)
	}
	s.expect("a schedule", s.tryConfigure(5, `"unlock_schedule":"none"`).code, api.CodeNotFound)
	s.expect("a reader", s.tryConfigure(6, `"name":"x"`).code, api.CodeNotFound)
	s.expect("state", s.run.states[5], before)
}
