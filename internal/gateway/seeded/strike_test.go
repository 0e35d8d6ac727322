package seeded

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/sim"
)

const guest = `"until":"2027-06-30"` // so that no reader stores the tag

func TestATagThatIsNotStoredOpensThroughTheGateway(t *testing.T) {
	s := door(t, doorSettings)
	s.addTag(tagNo(1), guest)
	s.expect("unknown", s.swipe(5, tagNo(2)), api.ReasonUnknown)
	s.do("rest 5 %v", tagNo(1))
	s.wait(time.Minute)
	s.expectList("commands", s.sent(), "sio 1:1", "sio 1:0", "ap 1:1:3000")
	s.expectList("door", s.told(), "unlocked by tag", "locked by timer")
}

func TestANewStoredTagExtendsAnUnlockAndARestingOneDoesNot(t *testing.T) {
	s := door(t, doorSettings)
	s.addTag(tagNo(1), "")
	s.wait(time.Second)
	s.command(5, "open", ok)
	s.wait(2 * time.Second)
	s.do("rest 5 %v", tagNo(1))
	s.wait(2900 * time.Millisecond)
	s.expect("mode", s.pin(5, 1), sim.PinState{Mode: sim.PinOutput, Level: 1, Driven: true})
	s.wait(300 * time.Millisecond)
	s.expect("mode", s.pin(5, 1).Mode, sim.PinAutopulse)
}

func TestNoUnlockIsSentLate(t *testing.T) {
	s := door(t, `"pins":{"1":{"role":"strike"}}`)
	s.net.SetRadio(s.now, sim.Radio{Loss: 1})
	first, second := s.send(5, "open"), s.send(5, "unlock")
	s.wait(2 * time.Second)
	s.net.SetRadio(s.now, sim.Radio{})
	s.onPin = func(pin sim.PinEvent) { s.expect("level", pin.Level, 0) }
	s.wait(time.Minute)
	s.expect("codes", []string{first.code, second.code}, []string{api.CodeTimeout, api.CodeExpired})
	s.expect("mode", s.pin(5, 1).Mode, sim.PinAutopulse)
}

func TestLockOvertakesAnUnlockThatWaits(t *testing.T) {
	s := door(t, `"pins":{"1":{"role":"strike"}}`)
	s.send(5, "ctl")
	unlock := s.send(5, "unlock")
	s.command(5, "lock", ok)
	s.wait(time.Minute)
	s.expect("unlock", unlock.code, api.CodeExpired)
	s.expectList("commands", s.sent(), "ctl", "sio 1:0", "ap 1:1:3000")
}

func TestARelockIsRetriedAndRaisesAnAlarm(t *testing.T) {
	s := door(t, doorSettings)
	s.command(5, "open", ok)
	s.net.SetRadio(s.now, sim.Radio{Loss: 1})
	s.wait(10 * time.Minute)
	s.expectList("door", s.told(), "unlocked by command", api.AlarmRelockFailed)
	s.expect("problems", len(s.run.problems), 1)
	s.net.SetRadio(s.now, sim.Radio{})
	s.wait(3 * time.Second)
	s.expect("strike", []any{s.high(5, 1), s.pin(5, 1).Mode, len(s.run.problems)}, []any{false, sim.PinAutopulse, 0})
}

func TestAnUnlockOutlastsRestartsAndClockJumps(t *testing.T) {
	s := door(t, doorSettings)
	s.command(5, "unlock 4h", ok)
	s.stop()
	s.do("power 5 off")
	s.do("power 5 on")
	s.wait(time.Hour)
	s.start()
	s.wait(179 * time.Minute)
	s.expect("before its end", s.high(5, 1), true)
	s.wait(2 * time.Minute)
	s.expect("after its end", s.high(5, 1), false)

	s.command(5, "unlock 1h", ok)
	s.clockShift = 48 * time.Hour
	s.wait(59 * time.Minute)
	s.expect("after a jump", s.high(5, 1), true)
	s.kill()
	s.clockShift = -48 * time.Hour
	s.start()
	s.wait(time.Second)
	s.expect("after a restart with a wrong clock", s.high(5, 1), false)
}

func TestLockdown(t *testing.T) {
	s := door(t, doorSettings)
	s.addTag(tagNo(1), "")
	s.command(5, "unlock", ok)
	s.command(5, "lockdown", ok)
	s.kill()
	s.start()
	s.wait(2 * time.Second)
	s.expect("swipe", []any{s.swipe(5, tagNo(1)), s.high(5, 1)}, []any{api.ReasonLockdown, false})
	for _, text := range []string{"open", "unlock", "pulse 1", "sio 1:1", "ap 1:1:3000"} {
		s.command(5, text, api.CodeForbidden)
	}
	s.do("pin 5 3 1")
	s.wait(time.Second)
	s.expect("the exit button", s.high(5, 1), true)
	s.command(5, "lock", ok)
	s.wait(3 * time.Second)
	s.expect("afterwards", []any{s.swipe(5, tagNo(1)), s.high(5, 1)}, []any{api.ReasonAllowed, true})
}

func TestALockThatFailsAsOfflineKeepsTheLockdownAndSaysSo(t *testing.T) {
	s := door(t, doorSettings)
	s.addTag(tagNo(1), "")
	s.command(5, "lockdown", ok)
	s.plug(false)
	message := fmt.Sprint(s.command(5, "lock", api.CodeOffline))
	s.expect(message, strings.Contains(message, "stays in lockdown"), true)
	s.plug(true)
	s.wait(2 * time.Second)
	s.expect("swipe", s.swipe(5, tagNo(1)), api.ReasonLockdown)
}

func TestUnlockSchedule(t *testing.T) {
	s := door(t, doorSettings)
	s.must(s.run.edit(func(e *directory.Edit) error {
		return second(e.AddSchedule(decode[api.ScheduleChange](s, `{"schedule":"open","windows":[{"days":["mon","tue","wed"],"from":"13:00","to":"14:00"}]}`)))
	}))
	s.configure(5, `"unlock_schedule":"Open"`)
	at := func(sinceMondayNoon time.Duration) bool {
		s.wait(sinceMondayNoon - s.now)
		return s.high(5, 1)
	}
	s.expect("Monday", []bool{at(time.Hour - time.Second), at(time.Hour + time.Second), at(2*time.Hour + time.Second)}, []bool{false, true, false})
	s.expectList("door", s.told(), "unlocked by schedule", "locked by schedule")
	at(25*time.Hour + time.Minute)
	s.command(5, "lock", ok)
	s.kill()
	s.start()
	s.expect("after a lock, and the next day", []bool{at(25*time.Hour + 30*time.Minute), at(49*time.Hour + time.Minute)}, []bool{false, true})
	s.stop()
	s.expect("while the gateway is stopped", s.high(5, 1), false)
	s.untrusted = true
	s.start()
	s.expect("with a clock that nothing sets", at(49*time.Hour+5*time.Minute), false)
}

func TestContactAlarms(t *testing.T) {
	s := door(t, doorSettings+`,"held_open_s":30,"forced_alarm":true`)
	s.command(5, "open", ok)
	s.do("pin 5 2 1")
	s.wait(31 * time.Second)
	s.expect("alarms", s.run.states[5].Door.Alarms, []string{api.AlarmHeldOpen})
	s.do("pin 5 2 0")
	s.wait(time.Second)
	s.do("pin 5 2 1")
	s.wait(time.Second)
	s.expectList("door", s.told(), "unlocked by command", "opened by command", "locked by timer", "held_open", "closed by manual", "opened by manual", "forced")

	s.net.SetRadio(s.now, sim.Radio{Loss: 1})
	s.do("pin 5 2 0")
	s.wait(time.Second)
	s.net.SetRadio(s.now, sim.Radio{})
	s.wait(time.Minute)
	s.expectList("after a lost event", s.told(), "closed by manual")
}

func TestExternalAccess(t *testing.T) {
	s := door(t, `"access":"external","pins":{"1":{"role":"strike"},"2":{"role":"pulse"}}`)
	s.command(5, "st "+tagNo(1).String(), ok)
	s.expect("swipe", []any{s.swipe(5, tagNo(1)), s.high(5, 1), s.events[0].Granted}, []any{api.ReasonExternal, false, api.Null[bool]()})
	id := s.events[0].ID
	s.expect("answer", s.await(s.send(5, "open", id)).code, ok)
	s.wait(100 * time.Millisecond)
	s.expect("pins and log", []any{s.high(5, 1), s.high(5, 2), s.events[1].Swipe}, []any{true, true, id})
	s.expect("a second answer", s.await(s.send(5, "open", id)).code, api.CodeExpired)
	s.events = nil
	s.swipe(5, tagNo(2))
	s.wait(5 * time.Second)
	s.expect("a late answer", s.await(s.send(5, "open", s.events[0].ID)).code, api.CodeExpired)
}

func TestRawCommandsLeaveTheStrikeArmed(t *testing.T) {
	for _, text := range []string{"sio 1:1", "sio 1:0", "gio 1", "ap 1:0:60000"} {
		s := door(t, doorSettings)
		s.command(5, text, ok)
		s.wait(4 * time.Second)
		s.expect(text, s.pin(5, 1), sim.PinState{Mode: sim.PinAutopulse, Driven: true, Autopulse: sim.Autopulse{Level: 1, Length: 3 * time.Second}})
	}
}

func TestAnOpenerIsPressedOnce(t *testing.T) {
	s := door(t, `"access":"gateway","pins":{"1":{"role":"opener"}}`)
	s.addTag(tagNo(1), "")
	s.wait(time.Second)
	presses := 0
	s.onPin = func(pin sim.PinEvent) {
		if pin.Changed && pin.Level == 1 {
			presses++
		}
	}
	for range 3 {
		s.swipe(5, tagNo(1))
		s.command(5, "open", ok) // during the reader's own press
		s.wait(4 * time.Second)
	}
	s.expect("presses", presses, 3)
	s.command(5, "unlock", api.CodeInvalid)
}

func TestAStrikeIsLeftIdleWhenItsRoleOrReaderGoes(t *testing.T) {
	for _, change := range []string{`"pins":null`, `"pins":{"1":{"role":"output"}}`, `"pins":{"1":{"role":"pulse"}}`, `"pins":{"1":{"role":"opener"}}`} {
		s := door(t, doorSettings)
		s.command(5, "unlock", ok)
		s.plug(false)
		s.configure(5, change)
		s.kill()
		s.start()
		s.wait(time.Second)
		s.expect(change, s.high(5, 1), false)
	}
	s := door(t, doorSettings)
	s.command(5, "unlock", ok)
	s.expect("forget", []any{s.forget(5, false), s.high(5, 1), s.pin(5, 1).Mode, len(s.disk["readers"])}, []any{ok, false, sim.PinAutopulse, 1})
}

func TestAnEventWithoutAPrefixOpensNoDoor(t *testing.T) {
	s := running(t, sim.Config{Readers: bpanReaders(5), Quirks: sim.Quirks{EventPrefix: sim.PrefixNone}})
	s.configure(5, doorSettings)
	s.addTag(tagNo(1), guest)
	s.wait(time.Second)
	s.onPin = func(pin sim.PinEvent) { s.expect("the strike moved", pin.Pin == 1, false) }
	s.expect("swipe", s.swipe(5, tagNo(1)), api.ReasonAllowed)
	s.expect("answer", s.await(s.send(5, "open", s.events[0].ID)).code, api.CodeExpired)
	s.do("pin 5 3 1")
	s.wait(5 * time.Second)
}

func TestGarageCommandsDoNotToggle(t *testing.T) {
	s := door(t, `"pins":{"1":{"role":"opener"},"2":{"role":"contact"}}`)
	s.command(7, "garage open", api.CodeInvalid)
	s.command(5, "garage close", ok)
	s.command(5, "garage open", ok)
	s.wait(5 * time.Second)
	s.command(5, "garage open", api.CodeBusy)
	s.do("pin 5 2 1")
	s.wait(time.Second)
	s.command(5, "garage open", ok)
	s.command(5, "garage close", ok)
	s.expectList("door", s.told(), "unlocked by command", "opened by command", "unlocked by command")
}
