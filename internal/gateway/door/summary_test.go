package door

import (
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/directory"
)

func (f *fixture) says() string {
	summary := f.View().State().Summary
	return summary.Level + ": " + summary.State + ": " + summary.Detail
}

func (f *fixture) unlockOn(days, from, to string) {
	f.edit(func(e *directory.Edit) error {
		_, err := e.AddSchedule(decode[api.ScheduleChange](f, `{"schedule":"open","windows":[{"days":[`+days+`],"from":"`+from+`","to":"`+to+`"}]}`))
		return err
	})
	f.set(`"unlock_schedule":"open"`)
}

func TestASummaryClaimsOnlyWhatIsConfirmed(t *testing.T) {
	unplug := func(f *fixture) { f.step(Link{}) }
	for want, act := range map[string]func(*fixture){
		"good: Locked: Door closed":                                                            func(*fixture) {},
		"warn: Locked: Antenna off: no tag is read · Door closed":                              func(f *fixture) { f.hear(bpan.AntennaSwitched{}) },
		"plain: Unlocked: For a moment · Door closed":                                          func(f *fixture) { f.command("open") },
		"warn: Unlocked: Until it is locked · Door open":                                       func(f *fixture) { f.command("unlock"); f.wire(2, true); f.wait(time.Second) },
		"bad: Lockdown: No tag opens it · Door closed":                                         func(f *fixture) { f.command("lockdown") },
		"bad: No answer: The door’s state is not known":                                        unplug,
		"bad: May be unlocked: The reader has not confirmed the relock":                        func(f *fixture) { f.command("open"); unplug(f) },
		"bad: May be unlocked: No answer · It is to stay unlocked until Mon 4 Jan 12:15":       func(f *fixture) { f.command("unlock 15m"); unplug(f) },
		"bad: Lockdown not confirmed: Tags stored on the reader may still open it · No answer": func(f *fixture) { unplug(f); f.command("lockdown") },
		"warn: Unlocked: By its schedule until Mon 4 Jan 14:00 · Door closed":                  func(f *fixture) { f.unlockOn(`"mon"`, "11:00", "14:00") },
		"warn: Unlocked: Until Mon 4 Jan 14:00 · Door closed":                                  func(f *fixture) { f.unlockOn(`"mon"`, "12:10", "14:00"); f.command("unlock 15m") },
		"warn: Unlocked: Until Mon 4 Jan 15:00 · Door closed":                                  func(f *fixture) { f.unlockOn(`"mon"`, "11:00", "14:00"); f.command("unlock 3h") },
		"warn: Locked: Its unlock schedule is paused until Thu 7 Jan 00:00 · Door closed": func(f *fixture) {
			f.unlockOn(`"mon","tue","wed"`, "00:00", "24:00")
			f.command("lock")
		},
	} {
		f := withSettings(t, wiredDoor)
		act(f)
		f.expect("summary", f.says(), want)
	}
}

func TestAPausedScheduleCanBeResumed(t *testing.T) {
	f := withSettings(t, wiredDoor)
	f.expect("with none paused", f.command("resume"), api.CodeInvalid)
	f.unlockOn(`"mon"`, "11:00", "14:00")
	f.command("lockdown")
	f.expect("in a lockdown", f.command("resume"), api.CodeForbidden)
	f.command("lock")
	f.expect("paused", f.View().State().Door.SchedulePaused, true)
	f.step(Link{})
	f.expect("out of reach", f.command("resume"), api.CodeOffline)
	f.step(Link{Up: true})
	f.expect("resume", f.command("resume"), "ok")
	f.expect("summary", f.says(), "warn: Unlocked: By its schedule until Mon 4 Jan 14:00 · Door closed")
}

func TestAScheduleGoesWithItsStrike(t *testing.T) {
	f := withSettings(t, wiredDoor)
	f.unlockOn(`"mon"`, "11:00", "14:00")
	f.set(`"pins":{"1":{"role":"pulse"}}`)
	f.set(`"pins":{"1":{"role":"strike"}}`)
	f.expect("summary", f.says(), "good: Locked: Door closed")
}

func TestEventsSayThatADoorWasHeldUnlocked(t *testing.T) {
	f := withSettings(t, wiredDoor)
	for _, command := range []string{"unlock 3s", "open"} {
		f.events = nil
		f.command(command)
		f.toggle(2, 1, time.Second, 10*time.Second)
		var held []string
		for _, e := range f.events {
			if e.Held {
				held = append(held, e.Action)
			}
		}
		f.expect(command, held, map[string][]string{"unlock 3s": {"unlocked", "opened", "closed", "locked"}}[command])
	}
}

func TestAReaderWithNoListIsNotSaidToOpenByIt(t *testing.T) {
	view := Unheard(5)
	view.lockdown, view.memory.Can.Outputs = true, view.memory.Can.Outputs.With(1, true)
	if got := view.summary(); got.State != "Lockdown not confirmed" || got.Detail != "No answer" {
		t.Errorf("got %+v", got)
	}
}
