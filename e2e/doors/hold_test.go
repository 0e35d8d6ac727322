//go:build e2e

package doors

import (
	"fmt"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

func (d door) reboot() {
	d.t.Helper()
	boots := len(d.Events(reader, api.EventBoot))
	d.Readers.Type("power 5 off")
	d.Readers.Type("power 5 on")
	d.WaitEvent(reader, api.EventBoot, boots+1)
}

func TestOpenEndsEvenAfterAKill(t *testing.T) {
	d := startDoor(t, api.AccessGateway)
	d.opensBy(func() { d.MustCmd(reader, "open") })
	d.WaitEvent(reader, api.EventDoor, 1, api.DoorUnlocked, `"cause":"command"`)
	d.lastMove(api.DoorLocked, api.CauseTimer)

	d.MustCmd(reader, "open 4m")
	d.Stop()
	d.WaitArmed(reader, strike)

	d.Up(reader)
	d.MustCmd(reader, "open 4m")
	d.Kill()
	rig.Equal(t, "the strike, with no gateway", d.level(), 1)
	d.Up(reader)
	d.WaitArmed(reader, strike)
	rig.Equal(t, "pulses", d.pulses(), 3)
}

func TestUnlockOutlastsRestarts(t *testing.T) {
	d := startDoor(t, api.AccessGateway)
	d.MustCmd(reader, "unlock 4h")
	d.Kill()
	d.Up(reader)
	d.Sub.WaitLatest("redbee/5/state", `"locked":false`, `"held":true`)
	d.settle()
	rig.Equal(t, "the strike", d.level(), 1)
	rig.Equal(t, "unlocks, with no blink at the restart", d.pulses(), 1)
	d.reboot()
	d.Readers.WaitPin(reader, strike, 1)

	d.MustCmd(reader, "lock")
	rig.Equal(t, "the strike", d.level(), 0)
	d.lastMove(api.DoorLocked, api.CauseCommand)
	before := d.pulses()
	d.Kill()
	d.Up(reader)
	d.WaitArmed(reader, strike)
	d.settle()
	rig.Equal(t, "unlocks after the lock", d.pulses()-before, 0)

	d.MustCmd(reader, "unlock 2s")
	d.Kill()
	d.Up(reader)
	d.WaitArmed(reader, strike)
}

func TestLockdownOutlastsRestarts(t *testing.T) {
	d := startDoor(t, api.AccessGateway)
	d.set("--pin", "3=exit")
	d.add(blue, "Blue fob")
	d.add(green, "Green fob", "--until", day(2))
	d.waitStored(blue)
	d.MustCmd(reader, "unlock")
	d.MustCmd(reader, "lockdown")
	d.lastMove(api.DoorLocked, api.CauseLockdown)
	for _, restart := range []func(){func() {}, func() { d.Kill(); d.Up(reader) }, d.reboot} {
		restart()
		rig.Eventually(t, "the strike to be idle and disarmed, and the button read", func() bool {
			pins := d.Readers.State(reader).Pins
			return pins[strike-1].Mode == sim.PinOutput && pins[strike-1].Level == 0 && pins[2].Mode == sim.PinInput
		})
		d.refuses(blue, api.ReasonLockdown)
		d.refuses(green, api.ReasonLockdown)
		rig.Equal(t, "open", d.Cmd(reader, "open").Error, api.CodeForbidden)
	}
	before := d.pulses()
	d.Readers.Type("pin 5 3 1")
	rig.Eventually(t, "the exit button to work", func() bool { return d.pulses() > before && d.level() == 0 })

	d.Stop()
	d.Readers.Type("swipe 5 card %d", blue)
	rig.Equal(t, "pulses with the gateway stopped", d.pulses()-before, 1)
	d.Up(reader)
	d.MustCmd(reader, "lock")
	d.WaitArmed(reader, strike)
	d.opens(green)
}

func TestUnlockSchedule(t *testing.T) {
	d := startDoor(t, api.AccessGateway)
	d.MustRun("schedules", "add", "open", "--window", "daily")
	d.set("--unlock-schedule", "open")
	d.lastMove(api.DoorUnlocked, api.CauseSchedule)
	rig.Equal(t, "the strike", d.level(), 1)

	d.Stop() // it could not lock at the window's end
	d.WaitArmed(reader, strike)
	d.Up(reader)
	d.Readers.WaitPin(reader, strike, 1)

	closeToday := func(closed bool) {
		days := map[bool]string{true: fmt.Sprintf("%q,%q", day(0), day(1))}[closed]
		d.MustCall("schedules/set", `{"schedule":"open","except":[`+days+`]}`)
	}
	closeToday(true)
	d.lastMove(api.DoorLocked, api.CauseSchedule)
	d.WaitArmed(reader, strike)
	closeToday(false)
	d.Readers.WaitPin(reader, strike, 1)

	d.MustCmd(reader, "lock") // for the rest of this window
	before := d.pulses()
	d.Kill()
	d.Up(reader)
	d.WaitArmed(reader, strike)
	d.settle()
	rig.Equal(t, "unlocks after the lock", d.pulses()-before, 0)
}

func TestRawCommandsLeaveTheStrikeArmed(t *testing.T) {
	d := startDoor(t, api.AccessGateway)
	d.add(blue, "Blue fob")
	d.waitStored(blue)
	for _, command := range []string{"gio 1", "sio 1:0", "ap 1:0:9000"} {
		d.MustCmd(reader, command)
		d.WaitArmed(reader, strike)
	}
	d.opensBy(func() { d.MustCmd(reader, "sio 1:1") })
	d.Kill()
	d.opensBy(func() { d.Readers.Type("swipe 5 card %d", blue) })
}

func TestAnExternalFlowDecides(t *testing.T) {
	d := startDoor(t, api.AccessExternal)
	d.MustCmd(reader, "st "+uid(blue))
	answer := func(id string) api.Response { return d.Ask("5/cmd", "5/response", `{"cmd":"open","swipe":"`+id+`"}`) }
	unanswered := d.Swipe(reader, blue)
	d.settle()
	rig.Equal(t, "granted", unanswered.Granted, api.Null[bool]())
	rig.Equal(t, "pulses for a stored tag", d.pulses(), 0)

	swipe := d.Swipe(reader, green)
	rig.Equal(t, "the answer", answer(swipe.ID).Error, "")
	unlocked := d.WaitEvent(reader, api.EventDoor, 1, api.DoorUnlocked)
	rig.Equal(t, "the swipe behind the unlock", unlocked.Swipe+unlocked.Card, swipe.ID+swipe.Card)
	d.lastMove(api.DoorLocked, api.CauseTimer)
	rig.Equal(t, "a second answer", answer(swipe.ID).Error, api.CodeExpired)
	rig.Equal(t, "an answer to no swipe", answer("made-up").Error, api.CodeExpired)
	rig.Equal(t, "pulses", d.pulses(), 1)
	rig.Equal(t, "the strike's mode", d.Readers.State(reader).Pins[strike-1].Mode, sim.PinOutput)
	rig.Equal(t, "the list is left alone", len(d.stored()), 1)
}
