package seeded

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	rules "github.com/redbee-rfid/redbee/internal/gateway/door"
	"github.com/redbee-rfid/redbee/internal/sim"
)

func direct(id int) sim.Config {
	return sim.Config{Readers: []sim.ReaderConfig{{ID: id, BootPrompt: true}}}
}

// frontDoor returns a site with one line, whose reader 1 is a door that tag 1 opens.
func frontDoor(t *testing.T) *site {
	s := running(t, direct(1))
	s.configure(1, `"name":"Front door","access":"gateway","pins":{"1":{"role":"strike"}}`)
	s.addTag(tagNo(1), "")
	s.wait(5 * time.Second)
	return s
}

// rewire restarts the gateway on other lines.
func (s *site) rewire(change func()) {
	s.stop()
	change()
	s.start()
	s.wait(20 * time.Second)
}

func (s *site) onLine(line, did int) sim.ReaderState {
	state, _ := s.wires[line].net.Reader(did)
	return state
}

// untouched reports whether a reader is as it came from the factory.
func untouched(r sim.ReaderState) bool { return r.Writes == sim.Writes{} && !r.Pins[0].Driven }

func (s *site) hasProblem(parts ...string) bool {
	return slices.ContainsFunc(s.run.problems, func(problem string) bool {
		return !slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(problem, part) })
	})
}

func (s *site) move(did int, port string) string {
	o := &outcome{}
	s.run.core.Move(s.clocks(), api.ReaderMove{DID: did, Port: port}, s.responder("move", o))
	return s.await(o).code
}

func (s *site) renumber(did int, port string, to int) string {
	o := &outcome{}
	s.run.core.Renumber(api.ReaderRenumbering{DID: did, Port: port, To: to}, s.responder("renumber", o))
	return s.await(o).code
}

func TestASecondReaderUnderAKnownIDGetsNothing(t *testing.T) {
	s := frontDoor(t)
	s.rewire(func() {
		s.addWire(direct(1))
		slices.Reverse(s.wires) // the new line is heard first
	})
	s.expect("problem", s.hasProblem("line2", "Front door on line1", "renumber 1 NEW --port line2"), true)
	s.events = nil
	s.expect("a swipe at the new reader", s.swipe(1, tagNo(1)), api.ReasonExternal)
	s.expect("its reader, the front door", []any{s.events[0].DID, s.onLine(1, 1).Pins[0].Level}, []any{(*int)(nil), 0})
	s.command(1, "open", ok)
	s.expect("front door, new reader", []any{s.onLine(1, 1).Pins[0].Level, untouched(s.onLine(0, 1))}, []any{1, true})

	s.expect("move", s.move(1, "line2"), api.CodeInvalid)
	s.expect("the known one", s.renumber(1, "line1", 2), api.CodeInvalid)
	s.expect("a taken id", s.renumber(1, "line2", 1), api.CodeExists)
	s.expect("renumber", s.renumber(1, "line2", 2), ok)
	s.wait(20 * time.Second)
	s.expect("afterwards", []any{len(s.run.problems), s.run.states[2].Port, s.run.states[2].Settings.Access}, []any{0, "line2", api.AccessReader})
}

func TestAnIDStaysWithItsLineUntilAKeeperMovesIt(t *testing.T) {
	s := frontDoor(t)
	s.rewire(func() { s.addWire(direct(1)) })
	s.rewire(func() { s.wires = s.wires[1:] }) // one port is left, and it is no new name
	s.command(1, "open", api.CodeOffline)
	s.expect("before", []any{untouched(s.onLine(0, 1)), s.hasProblem("Front door", "readers move 1")}, []any{true, true})
	s.expect("move", s.move(1, "line2"), ok)
	s.kill()
	s.start()
	s.wait(10 * time.Second)
	s.expect("after", []any{s.stores(1, tagNo(1)), len(s.run.problems)}, []any{true, 0})
}

func TestARenamedLineOrAnUpgradeNeedsNoKeeper(t *testing.T) {
	forgetPorts := func(s *site) {
		s.disk["readers"]["1"] = []byte(strings.Replace(string(s.disk["readers"]["1"]), `"port":"line1",`, "", 1))
	}
	for name, change := range map[string]func(*site){
		"renamed":           func(s *site) { s.wires[0].port = "by-id" },
		"renamed and added": func(s *site) { s.wires[0].port = "by-id"; s.addWire(direct(2)) },
		"upgraded":          forgetPorts,
		"upgraded and added": func(s *site) {
			forgetPorts(s)
			s.addWire(direct(2))
			slices.Reverse(s.wires)
		},
	} {
		s := frontDoor(t)
		s.rewire(func() { change(s) })
		s.command(1, "open", ok)
		s.expect(name, []any{s.high(1, 1), len(s.run.problems)}, []any{true, 0})
	}
}

func TestTwoNewLinesWithOneIDWaitForAKeeper(t *testing.T) {
	s := frontDoor(t)
	s.rewire(func() {
		s.wires[0].port = "by-id"
		s.addWire(direct(1))
	})
	s.command(1, "open", api.CodeOffline)
	s.expect("waiting", []any{untouched(s.onLine(1, 1)), s.hasProblem("can't tell", "Front door")}, []any{true, true})
	s.expect("move", s.move(1, "by-id"), ok)
	s.command(1, "open", ok)
	s.expect("moved", []any{s.high(1, 1), untouched(s.onLine(1, 1)), s.hasProblem("renumber")}, []any{true, true, true})
}

func (s *site) commandAll(text string) (outcomes []string) {
	command, err := rules.ParseForAll(text)
	s.must(err)
	o := &outcome{}
	s.run.core.CommandAll(s.clocks(), command, func(doors []api.DoorOutcome) {
		for _, door := range doors {
			outcomes = append(outcomes, strings.TrimSpace(door.Name+" "+door.Error))
		}
		o.code = ok
	})
	s.await(o)
	return outcomes
}

func TestAllDoorsAnswerOneByOne(t *testing.T) {
	s := running(t, sim.Config{Readers: bpanReaders(5, 7, 9)}, direct(1))
	s.configure(1, strikeOnly)
	s.configure(5, strikeOnly)
	s.configure(7, `"pins":{"1":{"role":"opener"}}`)
	s.wait(time.Second)
	s.expectList("unlock", s.commandAll("unlock"), "Reader 1", "Reader 5")
	s.plugLine(1, false)
	s.expectList("lockdown", s.commandAll("lockdown"), "Reader 1 offline", "Reader 5", "Reader 7")
	s.expect("strikes", []bool{s.high(1, 1), s.high(5, 1)}, []bool{true, false})
	s.plugLine(1, true)
	s.wait(3 * time.Second)
	s.expect("once it is back", s.high(1, 1), false)
	s.expectList("lock", s.commandAll("lock"), "Reader 1", "Reader 5", "Reader 7")
}

func TestWhatPiledUpInAPauseOpensNothing(t *testing.T) {
	s := door(t, doorSettings)
	s.addTag(tagNo(1), `"until":"2027-06-30"`)
	s.wait(time.Second)
	s.sent()
	began := s.time()
	s.pause(func() {
		s.do("rest 5 %v", tagNo(1))
		s.wait(5 * time.Second)
		s.do("lift 5")
		s.do("pin 5 3 1")
		s.wait(25 * time.Second)
	})
	s.command(5, "open", api.CodeExpired)
	s.command(5, "unlock", api.CodeExpired)
	s.wait(2 * time.Second)
	s.expect("unlocks", slices.Contains(s.sent(), "sio 1:1"), false)
	s.expect("late, time", []any{s.late, s.events[0].Time.Equal(began)}, []any{[]string{api.EventSwipe, api.EventLift, api.EventPin}, true})
	s.expect("a fresh swipe", []any{s.swipe(5, tagNo(1)), s.high(5, 1)}, []any{api.ReasonAllowed, true})

	s.wait(10 * time.Second)
	s.pause(func() {
		s.do("swipe 5 %v", tagNo(1))
		s.wait(1200 * time.Millisecond)
	})
	s.wait(200 * time.Millisecond)
	s.expect("after a short pause", s.high(5, 1), true)
}

func TestATagThatComesJustAfterAPauseOpensOnceTheGatewayHasCaughtUp(t *testing.T) {
	s := door(t, doorSettings)
	s.addTag(tagNo(1), `"until":"2027-06-30"`)
	s.wait(time.Second)
	s.pause(func() { s.wait(5 * time.Second) })
	s.do("rest 5 %v", tagNo(1))
	s.wait(900 * time.Millisecond)
	s.expect("while it may have piled up", []any{s.late, s.high(5, 1)}, []any{[]string{api.EventSwipe, api.EventLift}, false})
	s.wait(time.Second)
	s.expect("afterwards", s.high(5, 1), true)
}

func TestEachSleepOfTheMachineKeepsItsSwipe(t *testing.T) {
	s := door(t, doorSettings)
	s.addTag(tagNo(1), `"until":"2027-06-30"`)
	s.wait(time.Hour)
	for _, slept := range []time.Duration{20 * time.Minute, 20 * time.Minute, 40 * time.Minute, 24 * time.Hour} {
		s.late = nil
		s.run.core.Paused(s.clocks(), slept) // the Mono clock has stood still
		s.do("swipe 5 %v", tagNo(1))
		s.wait(900 * time.Millisecond)
		s.expect("late, strike", []any{s.late, s.high(5, 1)}, []any{[]string{api.EventSwipe, api.EventLift}, false})
		s.wait(time.Minute)
	}
}
