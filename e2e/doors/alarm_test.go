//go:build e2e

package doors

import (
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

func TestContactAndExitButton(t *testing.T) {
	d := startDoor(t, api.AccessGateway)
	d.Readers.Type("pin 5 3 1")
	d.set("--pin", "1=strike,2s", "--pin", "2=contact", "--pin", "3=exit,low", "--forced-alarm")
	d.Sub.WaitLatest("redbee/5/state", `"open":false`, `"3":1`)

	d.Readers.Type("pin 5 2 1")
	d.lastMove(api.DoorOpened, api.CauseManual)
	d.Sub.WaitLatest("redbee/5/state", `"open":true`, `"alarms":["forced"]`)
	d.Readers.Type("pin 5 2 0")
	d.Sub.WaitLatest("redbee/5/state", `"open":false`, `"alarms":[]`)
	rig.Equal(t, "pulses", d.pulses(), 0)

	d.set("--held-open", "1s")
	d.opensBy(func() {
		d.Readers.Type("pin 5 3 0")
		d.Readers.Type("pin 5 3 1")
		d.Readers.Type("pin 5 2 1")
	})
	d.WaitEvent(reader, api.EventDoor, 1, api.DoorUnlocked, `"cause":"exit"`)
	d.WaitEvent(reader, api.EventDoor, 1, api.DoorOpened, `"cause":"exit"`)
	d.Sub.WaitLatest("redbee/5/state", `"alarms":["held_open"]`)
	d.Readers.Type("pin 5 2 0")
	d.WaitEvent(reader, api.EventDoor, 2, api.DoorClosed)
	d.Sub.WaitLatest("redbee/5/state", `"open":false`, `"alarms":[]`)
	rig.Equal(t, "forced alarms", d.alarms(api.AlarmForced), 1)
	rig.Equal(t, "held-open alarms", d.alarms(api.AlarmHeldOpen), 1)
}

func TestARelockThatFails(t *testing.T) {
	d := startDoor(t, api.AccessGateway)
	d.MustCmd(reader, "open 3s")
	d.Readers.Type("radio loss 1")
	d.WaitEvent(reader, api.EventAlarm, 1, api.AlarmRelockFailed)
	d.Sub.WaitLatest("redbee/bridge/state", "Front door may be unlocked")
	rig.Equal(t, "the strike", d.level(), 1)
	d.Readers.Type("radio loss 0")
	d.WaitArmed(reader, strike)
	d.WaitProblems("Alarm: Front door did not confirm")
	d.MustRun("alarms", "dismiss", "--all")
	d.WaitProblems()
	d.Sub.WaitLatest("redbee/5/state", `"locked":true`, `"alarms":[]`)
	rig.Equal(t, "alarms", d.alarms(api.AlarmRelockFailed), 1)
}

func TestAStaleTag(t *testing.T) {
	d := startDoor(t, api.AccessGateway)
	d.add(blue, "Blue fob")
	d.waitStored(blue)
	d.Readers.Type("radio loss 1")
	d.MustCall("tags/set", `{"uid":"`+uid(blue)+`","blocked":true}`)
	d.opensBy(func() {
		d.Readers.With(func(now time.Duration) { // at once, so that the swipe beats the removal
			d.Readers.Network.SetRadio(now, sim.Radio{})
			rig.Must(t, d.Readers.Network.Do(now, "swipe 5 "+uid(blue)))
		})
	})
	alarm := d.WaitEvent(reader, api.EventAlarm, 1, api.AlarmStaleTag)
	swipe := d.WaitEvent(reader, api.EventSwipe, 1, `"stored":true`, `"granted":false`, `"reason":"blocked"`)
	rig.Equal(t, "the swipe behind the alarm", alarm.Swipe, swipe.ID)
	d.WaitEvent(reader, api.EventLift, 1)
	d.waitStored()
	d.refuses(blue, api.ReasonBlocked)
}

func TestASecondReaderWithTheDoorsID(t *testing.T) {
	d := startDoor(t, api.AccessGateway)
	d.Readers.Type("add 5")
	// Its boot has the gateway set the reader up again, and a busy reader drops a ping.
	d.WaitEvent(reader, api.EventBoot, 1)
	rig.Eventually(t, "a quiet line", func() bool {
		sent := d.Readers.FromHost()
		time.Sleep(time.Second)
		return d.Readers.FromHost() == sent
	})
	d.MustRun("scan")
	d.WaitEvent(reader, api.EventAlarm, 1, api.AlarmDuplicateID)
	rig.Equal(t, "open", d.Cmd(reader, "open").Error, api.CodeForbidden)
	rig.Equal(t, "pulses", d.pulses(), 0)
}

func TestAnOpenerIsOnlyEverPressed(t *testing.T) {
	d := startDoor(t, api.AccessGateway)
	d.set("--pin", "1=opener,300ms")
	d.add(blue, "Blue fob", "--until", day(2))
	d.opens(blue)
	d.opensBy(func() { d.MustCmd(reader, "open") })
	rig.Equal(t, "unlock", d.Cmd(reader, "unlock").Error, api.CodeInvalid)
	rig.Equal(t, "presses", d.pulses(), 2)
}
