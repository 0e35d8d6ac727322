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
