package door

import (
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
)

func TestAPinThatWasAnOutputIsUnknownUntilTheReaderRestarts(t *testing.T) {
	asContact := `"pins":{"2":{"role":"contact"}}`
	for name, c := range map[string]struct{ settings, command string }{
		"an sio on the contact": {asContact, "sio 2:1"},
		"an ap on the contact":  {asContact, "ap 2:1:100"},
		"an output before":      {`"pins":{"2":{"role":"output"}}`, "sio 2:0"},
		"a strike before":       {`"pins":{"2":{"role":"strike"}}`, "fw"},
		"a pulse while unused":  {`"name":"Porch"`, "pulse 2"},
	} {
		for _, restart := range []func(*fixture){func(f *fixture) { f.command("rst") }, func(f *fixture) { f.hear(bpan.Booted{Identity: identity}) }} {
			f := withSettings(t, c.settings)
			known := func() []bool {
				state := f.View().State()
				return []bool{state.Pins["2"] != nil, state.Door.Open != nil, !f.hasProblem("was an output")}
			}
			f.command(c.command)
			f.set(asContact)
			f.wire(2, true)
			f.wait(2 * time.Minute)
			f.expect(name, known(), "[false false false]")
			f.restart()
			f.expect(name+", after the gateway's restart", known(), "[false false false]")
			restart(f)
			f.expect(name+", after the reader's", known(), "[true true true]")
			f.expect(name+": events", f.told(api.EventDoor, api.EventAlarm), "")
		}
	}
}

func TestAStopLeavesNoDoorWorseOff(t *testing.T) {
	for name, c := range map[string]struct{ command, sends string }{
		"idle and armed": {"fw", "[]"},
		"in a pulse":     {"open", "[sio 1:0 ap 1:1:3000]"},
		"held":           {"unlock", "[]"},
		"in lockdown":    {"lockdown", "[]"},
	} {
		f := withSettings(t, wiredDoor)
		f.command(c.command)
		f.sent = nil
		f.step(Stop{})
		f.expect(name, []any{f.sent, f.Settled()}, []any{c.sends, true})
	}
}

func TestAReaderThatBrownsOutIsLeftAlone(t *testing.T) {
	f := withSettings(t, wiredDoor)
	for range 30 {
		f.hear(bpan.Booted{Identity: identity})
		f.wait(500 * ms)
	}
	f.expect("ap, ls, problem", []any{f.count("ap"), f.count("ls"), f.hasProblem("power supply")}, "[3 3 true]")
	f.wait(30 * time.Second)
	f.expect("once it stays up", []any{f.count("ap"), f.count("ls")}, "[4 4]")
	f.wait(time.Minute)
	f.expect("problems", f.View().Problems(), "[]")

	f.command("lockdown")
	f.sent = nil
	for range 10 {
		f.hear(bpan.Booted{Identity: identity})
	}
	f.expect("disarmed in a lockdown", f.count("sio 1:0"), 10)
}

func TestAnInputsEventWaitsUntilItsLevelHasHeld(t *testing.T) {
	f := withSettings(t, `"pins":{"2":{"role":"input","debounce_ms":1000}}`)
	f.toggle(2, 5, 300*ms, 300*ms)
	f.move(2, true, 900*ms)
	f.expect("before", []any{f.told(api.EventPin), *f.View().State().Pins["2"]}, []any{"", 0})
	f.wait(200 * ms)
	f.expect("after", []any{f.told(api.EventPin), *f.View().State().Pins["2"]}, []any{"pin", 1})
}

func TestADebounceDoesNotSlowADoor(t *testing.T) {
	f := withSettings(t, alarmedDoor)
	f.set(`"pins":{"2":{"debounce_ms":60000},"3":{"debounce_ms":60000}}`)
	f.move(contactPin, true, time.Second)
	f.move(exitPin, true, 0)
	f.expect("events", f.told(api.EventDoor, api.EventAlarm, api.EventPin), "opened forced unlocked")
}

func TestToggle(t *testing.T) {
	f := withSettings(t, wiredDoor)
	for range 3 {
		f.expect("answer", f.command("toggle 4"), "ok")
		f.wait(2 * time.Minute)
	}
	f.expect("on, off", []int{f.count("sio 4:1"), f.count("sio 4:0")}, "[2 1]")
	f.expect("a strike", f.command("toggle 1"), api.CodeInvalid)
	f.hear(bpan.Booted{Identity: identity})
	f.expect("after a restart of the reader", f.count("sio 4:1"), 3)
}

func TestAnOutputThatIsNotRestoredIsNeverSwitchedOnAgain(t *testing.T) {
	for name, c := range map[string]struct {
		upset func(*fixture)
		sends string
	}{
		"the reader restarts":  {func(f *fixture) { f.hear(bpan.Booted{Identity: identity}) }, "[0 1]"},
		"the gateway restarts": {(*fixture).restart, "[0 0]"},
	} {
		f := withSettings(t, `"pins":{"4":{"role":"output","restore":false}}`)
		f.command("toggle 4")
		f.sent = nil
		c.upset(f)
		f.wait(5 * time.Minute)
		f.expect(name, []int{f.count("sio 4:1"), f.count("sio 4:0")}, c.sends)
	}
}

func TestNoTagPressesAButton(t *testing.T) {
	f := withSettings(t, `"access":"gateway","pins":{"2":{"role":"pulse"}}`)
	f.addTag(`"uid":"01026F6C3A"`)
	f.sent = nil
	f.set(`"pins":{"2":{"role":"button"}}`)
	f.swipe(fob)
	f.wait(time.Second)
	f.expect("disarmed, pressed, armed", []int{f.count("sio 2:0"), f.count("sio 2:1"), f.count("ap")}, "[1 0 0]")
	f.expect("a command, a lockdown", []string{f.command("pulse 2"), f.command("lockdown")}, []string{"ok", api.CodeInvalid})
}
