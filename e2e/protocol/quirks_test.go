//go:build e2e

package protocol

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

// quirkMixes returns the likeliest answers, and then as few mixes as hold every other answer.
func quirkMixes(t *testing.T) []sim.Quirks {
	most := 0
	for _, quirk := range sim.AllQuirks() {
		most = max(most, len(quirk.Values))
	}
	mixes := make([]sim.Quirks, most)
	for i := 1; i < most; i++ {
		for q, quirk := range sim.AllQuirks() {
			value := i % len(quirk.Values)
			if len(quirk.Values) == 2 && i > 1 {
				value = (i + q) % 2 // so that they don't always change together
			}
			rig.Must(t, mixes[i].Set(quirk.Name+"="+quirk.Values[value]))
		}
	}
	return mixes
}

func TestEveryCommandAndEventUnderEveryQuirk(t *testing.T) {
	t.Parallel()
	inBothModes(t, func(t *testing.T, mode string, readers []sim.ReaderConfig) {
		var covered []string
		for i, quirks := range quirkMixes(t) {
			covered = append(covered, strings.Split(quirks.String(), ",")...)
			t.Run(fmt.Sprint("mix", i), func(t *testing.T) {
				t.Parallel()
				t.Log("quirks:", quirks)
				tour{startSite(t, sim.Config{Readers: readers, Quirks: quirks}), mode, quirks}.run()
			})
		}
		if !slices.Contains(covered, "") {
			t.Error("no run has the default of every quirk")
		}
		for _, quirk := range sim.AllQuirks() {
			for _, value := range quirk.Values[1:] {
				if !slices.Contains(covered, quirk.Name+"="+value) {
					t.Errorf("no run has %s=%s", quirk.Name, value)
				}
			}
		}
	})
}

// tour takes reader 5 through the whole protocol, and checks each step at both ends.
type tour struct {
	*site
	mode   string
	quirks sim.Quirks
}

func (s tour) run() {
	s.sub.WaitLatest("redbee/bridge/state", `"link":"up"`, `"mode":"`+s.mode+`"`, `"readers":[5]`)
	s.expect(5, "fw", `"1.0.0"`)
	s.expect(5, "did", "5")
	identity := rig.Decode[api.Identity](s.t, s.ask(5, "ping").Result)
	equal(s.t, "the firmware of ping", identity.Firmware, "1.0.0")

	s.editList()
	s.swipe()
	s.saveAndDeleteByPin()
	s.movePins()
	s.switchAntenna()
	s.restart()
	s.renumber(9)
	s.changeRate(9)
	s.changeMode(9)
	s.factoryReset(9)

	s.count(responses, len(s.sub.Messages("redbee/+/cmd")))
	s.count("redbee/+/late/#", 0)
	s.count("redbee/unknown/#", 0)
	s.count("redbee/+/events/alarm", 0)
}

func (s tour) holds(tags ...string) {
	s.t.Helper()
	equal(s.t, "the reader's list", fmt.Sprint(s.readers.State(5).Tags), fmt.Sprint(tags))
}

func (s tour) either(command string, nack bool) {
	s.t.Helper()
	if nack {
		s.refused(5, command, api.CodeNack)
	} else {
		s.do(5, command)
	}
}

func (s tour) editList() {
	s.expect(5, "ls", "[]")
	s.do(5, "st "+blueFob)
	s.either("st "+blueFob, s.quirks.StListedNack)
	s.do(5, "st F02A244870")
	s.holds(blueFob, redFob)
	s.expect(5, "ls", "[{"+blueFobJSON+"},{"+redFobJSON+"}]")
	s.sub.WaitLatest("redbee/5/state", `"tag_count":2`)
	s.do(5, "ctl")
	s.holds()
	s.do(5, "st "+blueFob)
	s.do(5, "st "+redFob)
	s.do(5, "rm "+redFob)
	s.either("rm "+redFob, !s.quirks.RmUnlistedAck)
	s.holds(blueFob)
}

func (s tour) swipe() {
	s.do(5, "ap 1:1:100")
	s.readers.Type("rest 5 %s", blueFob)
	s.event(5, "swipe", blueFobJSON, `"did":5,"reader_name":"Reader 5"`, `"stored":true,"granted":true,"reason":"allowed"`)
	rig.Eventually(s.t, "the tag to be read again", func() bool { return len(s.readers.SwipeEvents(5)) >= 3 })
	s.expect(5, "ls", "[{"+blueFobJSON+"}]")
	s.readers.Type("lift 5")
	equal(s.t, "the autopulse fired", s.readers.SwipeEvents(5)[0].Fired, true)

	s.readers.Type("swipe 5 %s", card)
	s.event(5, "swipe", cardJSON, `"stored":false,"granted":false,"reason":"unknown"`)
	s.do(5, "sv")
	s.holds(blueFob, card)
	s.do(5, "del")
	s.refused(5, "del", api.CodeNack, "not on its list")
	s.holds(blueFob)

	if held := *s.event(5, "lift", blueFobJSON).HeldMS; held == 0 {
		s.t.Error("the resting tag was held for 0 ms")
	}
	s.event(5, "lift", cardJSON, `"held_ms":0`)
	s.count("redbee/5/events/swipe", 2)
}

func (s tour) saveAndDeleteByPin() {
	for _, step := range []struct{ pin, kind, ok string }{{"sav", "save", "true"}, {"del", "delete", "true"}, {"del", "delete", "false"}} {
		s.readers.Type("%s 5", step.pin)
		s.readers.Type("swipe 5 %s", greenFob)
		s.event(5, step.kind, greenFobJSON, `"ok":`+step.ok)
	}
	s.holds(blueFob)
}

func (s tour) movePins() {
	s.readers.Type("pin 5 3 1")
	if s.quirks.UnsetPinsReport {
		s.event(5, "pin", `"pin":3,"value":1`)
	}
	s.expect(5, "gio 3 2", `{"2":0,"3":1}`)
	s.readers.Type("pin 5 3 0")
	s.event(5, "pin", `"pin":3,"value":0`)

	s.do(5, "sio 1:1 2:0")
	s.readers.WaitPin(5, 1, 1)
	s.readers.WaitPin(5, 2, 0)
	s.sub.WaitLatest("redbee/5/state", `"pins":{"1":1,"2":0,"3":0,"4":null}`)

	s.do(5, "pulse 4 50ms")
	s.readers.WaitPin(5, 4, 0)
	equal(s.t, "the first level of the pulse", s.readers.PinEvents(5, 4)[0].Level, 1)
}

func (s tour) switchAntenna() {
	for level, on := range []bool{false, true} {
		s.do(5, fmt.Sprint("rfp ", level))
		equal(s.t, "the antenna", s.readers.State(5).Antenna, on)
		s.sub.WaitLatest("redbee/5/state", fmt.Sprint(`"rf":`, on))
	}
	for level, on := range []bool{false, true} {
		s.readers.Type("rfp 5 %d", level)
		s.event(5, "rf", fmt.Sprint(`"on":`, on))
	}
}

func (s tour) restart() {
	s.do(5, "bp 0")
	equal(s.t, "the boot prompt", s.readers.State(5).BootPrompt, false)
	s.do(5, "rst")
	equal(s.t, "pin 2 after a restart", s.readers.State(5).Pins[1].Mode, sim.PinUnset)
	s.sub.WaitLatest("redbee/5/state", `"pins":{"1":null,"2":null,"3":null,"4":null}`)

	s.do(5, "bp 1")
	s.do(5, "rst")
	s.event(5, "boot", `"firmware":"1.0.0"`)
	s.readers.Type("power 5 off")
	s.readers.Type("power 5 on")
	s.event(5, "boot", `"firmware":"1.0.0"`)
	s.count("redbee/5/events/boot", 2)
}

func (s tour) renumber(to int) {
	s.do(5, fmt.Sprint("did ", to))
	s.inTouch(to)
	s.sub.WaitLatest("redbee/bridge/state", fmt.Sprintf(`"readers":[%d]`, to))
	for _, old := range []string{"redbee/5/status", "redbee/5/state"} {
		rig.Eventually(s.t, old+" to be cleared", func() bool { return s.sub.WaitLatest(old).Payload == "" })
	}
}

func (s tour) changeRate(did int) {
	for _, code := range []string{"3", "2"} {
		before := s.readers.State(did).Baud
		s.do(did, forced("cb "+code))
		if s.readers.State(did).Baud == before {
			s.t.Errorf("cb %s left the reader at %d baud", code, before)
		}
		s.sub.WaitLatest("redbee/bridge/state", fmt.Sprintf(`"baud":%d,`, s.readers.State(did).Baud))
		s.inTouch(did)
	}
}

func (s tour) changeMode(did int) {
	steps := [][2]string{{"xb 1", "bpan"}, {"xb 0", "direct"}}
	if s.mode == "bpan" {
		slices.Reverse(steps)
	}
	for _, step := range steps {
		s.do(did, forced(step[0]))
		equal(s.t, "the reader is in BPAN mode", s.readers.State(did).BPAN, step[1] == "bpan")
		s.sub.WaitLatest("redbee/bridge/state", `"mode":"`+step[1]+`"`)
		s.inTouch(did)
	}
}

func (s tour) factoryReset(did int) {
	s.do(did, forced("rtr"))
	s.inTouch(1)
	s.expect(1, "ls", "[]")
	s.sub.WaitLatest("redbee/bridge/state", `"mode":"direct"`)
	s.sub.WaitLatest(topic(did, "status"), "offline")
}

// inTouch wants commands and events to pass under an id.
func (s *site) inTouch(did int) {
	s.t.Helper()
	s.sub.WaitLatest(topic(did, "status"), "online")
	s.expect(did, "did", fmt.Sprint(did))
	tag := fmt.Sprintf("%d 0 0 0 %d", did, len(s.readers.SwipeEvents(did)))
	s.readers.Type("swipe %d %s", did, tag)
	s.sub.Wait(topic(did, "events/swipe"), `"tag":"`+tag+`"`)
}
