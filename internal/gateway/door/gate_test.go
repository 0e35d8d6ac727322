package door

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
)

// TestEachCauseAgainstEachBar watches what is sent, so it fails for a path that goes round the gate.
func TestEachCauseAgainstEachBar(t *testing.T) {
	bars := map[string]func(*fixture){
		"none":      func(*fixture) {},
		"duplicate": func(f *fixture) { f.hear(bpan.Found{Identity: identity, Duplicate: true}) },
		"lockdown":  func(f *fixture) { f.command("lockdown") },
		"offline":   func(f *fixture) { f.step(Link{Up: false}) },
		"stopping":  func(f *fixture) { f.step(Stop{}) },
		"role":      func(f *fixture) { f.set(`"pins":{"1":{"role":"input"},"4":{"role":"input"}}`) },
	}
	command := func(text string) func(*fixture) { return func(f *fixture) { f.command(text) } }
	boot := func(f *fixture) { f.hear(bpan.Booted{Identity: identity}) }
	for name, c := range map[string]struct {
		before, act func(*fixture)
		sends       string
		passes      string // the bars that don't stop it
	}{
		"swipe":       {nil, func(f *fixture) { f.swipe(fob) }, "sio 1:1", ""},
		"open":        {nil, command("open"), "sio 1:1", ""},
		"unlock":      {nil, command("unlock"), "sio 1:1", ""},
		"other pulse": {nil, command("pulse 4"), "sio 4:1", "lockdown"},
		"exit button": {nil, func(f *fixture) { f.wire(3, true) }, "sio 1:1", "lockdown"},
		"raw sio":     {nil, command("sio 1:1"), "sio 1:1", "role"},
		"raw ap":      {nil, command("ap 1:0:9"), "ap 1:0:9", "role"},
		"hold":        {command("unlock"), boot, "sio 1:1", "stopping"},
		"output":      {command("sio 4:1"), boot, "sio 4:1", "stopping lockdown"},
		"schedule":    {func(f *fixture) { f.unlockOn(`"mon"`, "13:00", "14:00") }, func(f *fixture) { f.wait(time.Hour) }, "sio 1:1", ""},
		"arming":      {nil, func(f *fixture) { f.set(`"pins":{"1":{"ms":700}}`) }, "ap 1:1:700", "stopping duplicate"},
	} {
		for bar, raise := range bars {
			t.Run(name+"/"+bar, func(t *testing.T) {
				f := withSettings(t, wiredDoor)
				f.addTag(`"card":"0040856634"`)
				if c.before != nil {
					c.before(f)
				}
				raise(f)
				f.sent = nil
				c.act(f)
				f.expect(c.sends, slices.Contains(f.sent, c.sends), bar == "none" || strings.Contains(c.passes, bar))
			})
		}
	}
}

func TestADuplicateIDEndsAnUnlockForGood(t *testing.T) {
	for _, command := range []string{"unlock", "open 5m"} {
		f := withSettings(t, wiredDoor)
		f.command(command)
		f.hear(bpan.Found{Identity: identity, Duplicate: true})
		f.expect("at once", f.told(api.EventDoor), "unlocked locked")
		f.hear(bpan.RoundOver{})
		f.hear(bpan.RoundOver{})
		f.expect("once it is over", []any{f.count("sio 1:1"), f.View().State().Door.Held, f.View().Problems()}, "[1 false []]")
	}
}
