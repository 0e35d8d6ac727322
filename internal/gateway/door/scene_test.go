package door

import (
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
)

// rest has a tag lie on the reader for some time.
func (f *fixture) rest(tag bpan.Tag, length time.Duration) {
	for end := f.elapsed + length; f.elapsed < end; f.wait(200 * ms) {
		f.swipe(tag)
	}
}

func TestARestartIsNoSwipeAndHidesNoLift(t *testing.T) {
	f := withSettings(t, `"name":"Desk"`)
	f.addTag(`"uid":"01026F6C3A","name":"Jazz"`)
	f.rest(fob, 5*time.Second)
	present := *f.View().State().Present
	f.restart()
	f.expect("at once", *f.View().State().Present, present)
	f.rest(fob, 5*time.Second)
	f.expect("still there", []any{f.told(api.EventSwipe, api.EventLift), present.PersonName}, []any{"swipe", "Jazz"})
	f.restart()
	f.wait(3 * time.Second)
	lift := f.events[len(f.events)-1]
	f.expect("gone meanwhile", []any{f.told(api.EventSwipe, api.EventLift), lift.PersonName, lift.Swipe, f.View().State().Present},
		[]any{"swipe lift", "Jazz", f.events[0].ID, nil})
}

func TestPresenceGivesAwayNoNumber(t *testing.T) {
	f := withSettings(t, `"name":"Desk"`)
	f.addTag(`"uid":"01026F6C3A","person":"0040856634","name":"Fob 01026f6c3a"`)
	f.swipe(fob)
	present := f.View().State().Present
	f.expect("names", present.Person+present.PersonName, "")
}

func TestAReadersOwnHoldTime(t *testing.T) {
	for hold, want := range map[string]string{"500": "swipe lift swipe lift", "null": "swipe lift", "30000": "swipe", "0": "swipe swipe"} {
		f := withSettings(t, `"hold_ms":`+hold)
		f.swipe(fob)
		f.wait(time.Second)
		f.swipe(fob)
		f.wait(10 * time.Second)
		f.expect(hold, f.told(api.EventSwipe, api.EventLift), want)
	}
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
