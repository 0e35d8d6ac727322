package door

import (
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

const contactPin, exitPin = 2, 3

// move sets a wire, and waits.
func (f *fixture) move(pin int, high bool, then time.Duration) {
	f.wire(pin, high)
	f.wait(then)
}

func TestOnlyAnOpeningWithNoCauseIsForced(t *testing.T) {
	walkThrough := func(f *fixture) {
		f.command("open")
		f.move(contactPin, true, 10*time.Second)
	}
	for name, c := range map[string]struct {
		act    func(*fixture)
		alarms string
	}{
		"a break-in":             {func(f *fixture) { f.move(contactPin, true, 0) }, "forced"},
		"one that shuts at once": {func(f *fixture) { f.move(contactPin, true, 300*ms); f.move(contactPin, false, 0) }, "forced"},
		"a rebound": {func(f *fixture) {
			walkThrough(f)
			f.move(contactPin, false, 400*ms)
			f.move(contactPin, true, 400*ms)
			f.move(contactPin, false, 0)
		}, ""},
		"a break-in behind someone":            {func(f *fixture) { walkThrough(f); f.move(contactPin, false, time.Second); f.move(contactPin, true, 0) }, "forced"},
		"a motion sensor that is still active": {func(f *fixture) { f.move(exitPin, true, 20*time.Second); f.move(contactPin, true, 0) }, ""},
		"one that has just let go": {func(f *fixture) {
			f.move(exitPin, true, 20*time.Second)
			f.move(exitPin, false, 400*ms)
			f.move(contactPin, true, 0)
		}, ""},
		"one that is stuck":    {func(f *fixture) { f.move(exitPin, true, 61*time.Second); f.move(contactPin, true, 0) }, "forced"},
		"a handle's switch":    {func(f *fixture) { f.move(contactPin, true, 400*ms); f.move(exitPin, true, 0) }, ""},
		"a press from inside":  {func(f *fixture) { f.move(contactPin, true, time.Second); f.move(exitPin, true, 0) }, "forced"},
		"a restart while open": {func(f *fixture) { walkThrough(f); f.restart() }, ""},
		"a restart while forced": {func(f *fixture) {
			f.move(contactPin, true, time.Second)
			f.restart()
			f.wait(time.Second)
			f.expect("still forced", f.View().ActiveAlarms(), "[forced]")
		}, "forced"},
	} {
		f := withSettings(t, alarmedDoor)
		c.act(f)
		f.wait(1400 * ms)
		f.expect(name, f.told(api.EventAlarm), c.alarms)
	}
}

func TestAStuckExitButtonIsAProblem(t *testing.T) {
	f := withSettings(t, wiredDoor)
	f.move(exitPin, true, 59*time.Second)
	f.expect("held", f.View().Problems(), "[]")
	f.wait(2 * time.Second)
	f.expect("stuck", f.hasProblem("exit button"), true)
	f.move(exitPin, false, 0)
	f.expect("free again", f.View().Problems(), "[]")
}

func TestARelockThatWasNotConfirmedOutlastsARestart(t *testing.T) {
	f := withSettings(t, wiredDoor)
	f.command("unlock")
	f.mute = true
	f.command("lock")
	f.restart()
	f.wait(time.Minute)
	f.expect("unconfirmed", []any{f.says(), f.told(api.EventDoor, api.EventAlarm)},
		[]any{"bad: May be unlocked: The reader has not confirmed the relock", "unlocked relock_failed"})
	f.mute = false
	f.wait(time.Minute)
	f.expect("confirmed", []any{f.says(), f.told(api.EventDoor)}, []any{"good: Locked: Door closed", "unlocked locked"})
}

func TestAWindowThatEndedWhileTheGatewayWasDownIsLogged(t *testing.T) {
	f := withSettings(t, wiredDoor)
	f.unlockOn(`"mon"`, "11:00", "13:00")
	f.elapsed += 2 * time.Hour
	f.restart()
	f.wait(time.Second)
	last := f.events[len(f.events)-1]
	f.expect("history", []any{f.told(api.EventDoor), last.Cause, last.Held}, []any{"unlocked locked", api.CauseRestart, true})
}

func TestAnAntennaThatIsOffIsAProblemWithNoDoor(t *testing.T) {
	f := withSettings(t, `"name":"Desk"`)
	f.command("rfp 0")
	f.expect("code", f.View().Problems()[0].Code, api.ProblemAntennaOff)
}
