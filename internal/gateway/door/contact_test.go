package door

import (
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

const alarmedDoor = wiredDoor + `,"forced_alarm":true,"held_open_s":30`

func TestAContactIsDebounced(t *testing.T) {
	for name, c := range map[string]struct {
		open       bool // at first
		times      int
		away, back time.Duration
		told       string
		chatters   bool
	}{
		"one opening":            {false, 1, time.Second, time.Second, "opened forced closed", false},
		"a knock":                {false, 3, 12 * ms, 12 * ms, "", false},
		"1,000 bounces":          {false, 500, 15 * ms, 15 * ms, "opened forced", true},
		"blips on a closed door": {false, 20, 12 * ms, 2 * time.Second, "", true},
		"blips on an open door":  {true, 20, 12 * ms, 2 * time.Second, "held_open", true},
		"slow chatter":           {false, 20, 400 * ms, 400 * ms, "opened closed forced opened closed forced opened closed forced opened forced", true},
	} {
		t.Run(name, func(t *testing.T) {
			f := withSettings(t, alarmedDoor)
			f.wire(2, c.open)
			f.wait(2 * time.Second)
			f.events = nil
			f.toggle(2, c.times, c.away, c.back)
			f.expect("events", f.told(api.EventDoor, api.EventAlarm), c.told)
			f.expect("raw events", len(f.told(api.EventPin))+1, 2*c.times*len("pin "))
			f.expect("problem", f.hasProblem("Pin 2 of Reader 5 chatters"), c.chatters)
			f.wait(time.Minute)
			f.expect("afterwards", []any{*f.View().State().Door.Open, f.hasProblem("chatters")}, []any{c.open, false})
		})
	}
}

func TestAnExitButtonIsDebounced(t *testing.T) {
	for name, c := range map[string]struct {
		times      int
		away, back time.Duration
		unlocks    int
		chatters   bool
	}{
		"a press that bounces": {3, 12 * ms, 12 * ms, 1, false},
		"a queue of people":    {50, 300 * ms, 5 * time.Second, 50, false},
		"fast chatter":         {500, 15 * ms, 15 * ms, 1, true},
		"a blip each second":   {30, 12 * ms, time.Second, 7, true},
	} {
		t.Run(name, func(t *testing.T) {
			f := withSettings(t, wiredDoor)
			f.command("lockdown")
			f.toggle(3, c.times, c.away, c.back)
			unlocks := 0
			for _, event := range f.events {
				unlocks += bit(event.Action == api.DoorUnlocked)
			}
			f.expect("unlocks, problem", []any{unlocks, f.hasProblem("Pin 3 of Reader 5 chatters")}, []any{c.unlocks, c.chatters})
		})
	}
}

func TestADoorThatIsFoundOpenAtAStart(t *testing.T) {
	for name, c := range map[string]struct{ settings, command, alarms string }{
		"locked":               {alarmedDoor, "lock", "forced"},
		"held unlocked":        {alarmedDoor, "unlock", ""},
		"without forced_alarm": {wiredDoor, "lock", ""},
	} {
		f := withSettings(t, c.settings)
		f.command(c.command)
		f.wires[2] = true
		f.restart()
		f.wait(time.Second)
		f.expect(name, f.told(api.EventAlarm), c.alarms)
	}
	f := withSettings(t, `"name":"New door"`)
	f.restart()
	f.wires[2] = true
	f.set(alarmedDoor)
	f.wait(time.Second)
	f.expect("a contact that has just been set up", f.told(api.EventAlarm), "")
}
