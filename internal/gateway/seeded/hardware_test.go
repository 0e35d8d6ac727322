package seeded

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/sim"
)

// wornDoor is a door with every alarm on, behind a radio that has some jitter.
func wornDoor(t *testing.T, seed uint64) (*site, *rand.Rand) {
	s, rng := door(t, doorSettings+`,"forced_alarm":true,"held_open_s":30`), rand.New(rand.NewPCG(seed, 1))
	s.net.SetRadio(s.now, sim.Radio{Jitter: pick(rng, 0, 30*time.Millisecond)})
	return s, rng
}

// blip takes a wire from its level for a moment, and then waits.
func (s *site) blip(pin, level int, length, pause time.Duration) {
	s.do("pin 5 %d %d", pin, 1-level)
	s.wait(length)
	s.do("pin 5 %d %d", pin, level)
	s.wait(pause)
}

func TestChatterIsNamedAndFloodsNothing(t *testing.T) {
	eachSeed(t, *runs/10, func(t *testing.T, seed uint64) {
		s, rng := wornDoor(t, seed)
		s.command(5, "lockdown", ok)
		pin := pick(rng, 2, 3)
		for range 500 {
			s.blip(pin, 0, time.Duration(12+rng.IntN(50))*time.Millisecond, time.Duration(20+rng.IntN(50))*time.Millisecond)
		}
		s.expect("problem, strike", []bool{s.hasProblem("chatters"), s.high(5, 1)}, []bool{true, false})
		s.wait(time.Minute)
		told := slices.DeleteFunc(s.told(), func(word string) bool { return word == api.AlarmHeldOpen })
		s.expectList("door", told, map[int][]string{
			2: {"opened by manual", api.AlarmForced, "closed by manual"}, 3: {"unlocked by exit", "locked by timer"},
		}[pin]...)
		s.expectList("problems", s.run.problems)
	})
}

func TestBlipsDoNotHideAnOpenDoor(t *testing.T) {
	eachSeed(t, *runs/10, func(t *testing.T, seed uint64) {
		s, rng := wornDoor(t, seed)
		s.command(5, "open", ok)
		s.do("pin 5 2 1")
		s.wait(time.Second)
		for end := s.now + 31*time.Second; s.now < end; {
			s.blip(2, 1, 12*time.Millisecond, time.Duration(300+rng.IntN(3000))*time.Millisecond)
		}
		s.expectList("door", s.told(), "unlocked by command", "opened by command", "locked by timer", api.AlarmHeldOpen)
	})
}

func TestABrownOutWearsNoReader(t *testing.T) {
	eachSeed(t, *runs/10, func(t *testing.T, seed uint64) {
		s, rng := wornDoor(t, seed)
		s.addTag(tagNo(1), "")
		s.wait(time.Second)
		before := s.reader(5).Writes.Ap
		for range 30 {
			s.do("power 5 off")
			s.do("power 5 on")
			s.wait(time.Duration(300+rng.IntN(3000)) * time.Millisecond)
		}
		s.expect("few writes, problem", []bool{s.reader(5).Writes.Ap-before <= 3, s.hasProblem("power supply")}, []bool{true, true})
		s.expect("a swipe meanwhile", []any{s.swipe(5, tagNo(1)), s.high(5, 1)}, []any{api.ReasonAllowed, true})
		s.wait(90 * time.Second)
		s.expect("afterwards", []any{s.pin(5, 1).Mode, s.run.states[5].Sync.InSync, len(s.run.problems)}, []any{sim.PinAutopulse, true, 0})
	})
}

func TestALostDigitTeachesNothing(t *testing.T) {
	fob := sim.Tag{128, 64, 246, 54, 92}
	for _, how := range []string{"T:NACK", "ST:ACK"} {
		for at, digit := range fob.String() {
			if digit == ' ' {
				continue
			}
			s, garbled := door(t, doorSettings), fob.String()[:at]+fob.String()[at+1:]
			s.must(s.run.edit(func(e *directory.Edit) error {
				return second(e.AddTag(decode[api.TagChange](s, `{"card":"0040856634"}`)))
			}))
			s.garble = func([]byte) []byte { return nil } // the packet as it was sent
			if how == "ST:ACK" {
				s.do("sav 5")
			}
			s.swipe(5, fob)
			s.garble = nil
			s.do(`raw "@5/0:%s %s\r\n>"`, how, garbled)
			s.wait(time.Second)
			s.expect("heard", len(s.events) > 0, true)
			s.wait(5 * time.Second)
			s.do("rest 5 %v", fob)
			s.wait(5 * time.Second)
			s.expect(how+" "+garbled, s.reader(5).Tags, []sim.Tag{fob})
		}
	}
}

func TestAContactThatWasAnOutputIsReadAfterARestart(t *testing.T) {
	s := door(t, doorSettings+`,"forced_alarm":true`)
	s.command(5, "sio 2:1", ok)
	s.wait(5 * time.Minute)
	s.expect("unknown, problem", []bool{s.run.states[5].Door.Open == nil, s.hasProblem("was an output")}, []bool{true, true})
	s.command(5, "rst", ok)
	s.wait(5 * time.Second)
	s.expect("open, problems, events", []any{s.run.states[5].Door.Open, len(s.run.problems), len(s.told())}, []any{new(false), 0, 0})
}

func TestADuplicateIDLeavesNeitherStrikeHeld(t *testing.T) {
	s := door(t, doorSettings)
	s.command(5, "unlock", ok)
	s.must(s.net.Add(s.now, sim.ReaderConfig{ID: 5, BPAN: true, BootPrompt: true}))
	active := 0
	s.onPin = func(pin sim.PinEvent) {
		if pin.Pin == 1 && pin.Cause == sim.CauseSio {
			active = max(0, active+2*pin.Level-1)
		}
	}
	s.wait(6 * time.Minute)
	s.command(5, "sio 1:1", api.CodeForbidden)
	s.expect("strikes, held", []any{active, s.high(5, 1), s.run.states[5].Door.Held}, []any{0, false, false})
}
