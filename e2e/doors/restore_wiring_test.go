//go:build e2e

package doors

import (
	"fmt"
	"path/filepath"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
)

// startBare is startDoor with no pin set.
func startBare(t *testing.T) door {
	t.Parallel()
	return door{rig.StartSite(t, []int{reader}), t}
}

func (d door) backUp() (file string) {
	file = filepath.Join(d.t.TempDir(), "copy.db")
	d.MustRun("backup", file)
	return file
}

func (d door) waitMachineOff() {
	d.t.Helper()
	rig.Eventually(d.t, "the machine to be off", func() bool {
		machine := d.Reader(reader).Machine
		return machine != nil && machine.On != nil && !*machine.On
	})
}

// levelsSince returns each level that the relay's pin was driven to after so many of its events.
func (d door) levelsSince(events int) string {
	var levels []int
	for _, event := range d.Readers.PinEvents(reader, strike)[events:] {
		if event.Driven && (len(levels) == 0 || event.Changed) {
			levels = append(levels, event.Level)
		}
	}
	return fmt.Sprint(levels)
}

func (d door) pinEvents() int { return len(d.Readers.PinEvents(reader, strike)) }

func TestARestoreLocksAStrikeThatTheBackupLacks(t *testing.T) {
	d := startBare(t)
	file := d.backUp()
	d.set("--name", "Front door", "--access", "gateway", "--pin", "1=strike")
	d.MustCmd(reader, "unlock 1h")
	d.Stop()
	rig.Equal(t, "the strike is held", d.level(), 1)
	rig.Says(t, d.MustRun("restore", file), "The backup holds: people 0", "readers 1", "Front door keeps its wiring")
	d.Up(reader)
	d.Readers.WaitPin(reader, strike, 0)
	d.MustRun("sync", "accept")
	d.MustCmd(reader, "lock")
}

func TestARestoreWithItsWiringFirstLocksWhatItDrops(t *testing.T) {
	d := startBare(t)
	file := d.backUp()
	d.set("--access", "gateway", "--pin", "1=strike")
	d.MustCmd(reader, "unlock 1h")
	d.Stop()
	rig.Says(t, d.MustRun("restore", "--wiring", file), "is the backup's", "strike")
	d.Up(reader)
	d.Readers.WaitPin(reader, strike, 0)
	rig.Equal(t, "the role", d.Reader(reader).Settings.Pins["1"].Role, api.RoleUnused)
}

func TestARestoreAfterAKillStopsAMachineAndGivesItToNoOne(t *testing.T) {
	d := startBare(t)
	d.set("--access", "gateway")
	d.MustCall("groups/add", `{"group":"members","access":[{"readers":[5]}]}`)
	d.add(blue, "Inducted", "--person", "blue")
	d.add(green, "Never inducted", "--person", "green")
	d.MustCall("people/set", `{"person":"blue","readers":[5],"groups":[]}`)
	d.MustCall("people/set", `{"person":"green","readers":[5],"groups":["members"]}`)
	file := d.backUp()
	d.MustCall("groups/set", `{"group":"members","access":[]}`)
	d.MustCall("people/set", `{"person":"green","readers":[]}`)
	d.set("--pin", "1=machine")
	swipeAtMachine(t, d.Site, reader, blue)
	d.Readers.WaitPin(reader, strike, 1)
	rig.Eventually(t, "the session to be stored", func() bool { return rig.Contains(string(d.MustCall("sessions/list", nil)), "blue") })
	d.Kill()
	rig.Says(t, d.MustRun("restore", file), "has become a machine", "gained by no one")

	d.Up(reader)
	d.Readers.WaitPin(reader, strike, 0)
	for range 2 {
		d.refuses(green, api.ReasonOtherReader)
		d.MustRun("sync", "accept")
		time.Sleep(time.Second) // for the tag to count as lifted
	}
	swipeAtMachine(t, d.Site, reader, blue)
	d.Readers.WaitPin(reader, strike, 1)
}

func TestARestoreSwitchesNoMachineOn(t *testing.T) {
	d := startBare(t)
	d.set("--name", "Saw", "--access", "gateway", "--pin", "1=machine")
	d.MustCall("tags/add", `{"uid":"`+uid(blue)+`","name":"Inducted","readers":[5]}`)
	file := d.backUp()
	d.MustCall("readers/set", `{"did":5,"pins":{"1":{"active":"low"}},"force":true}`)
	d.Readers.WaitPin(reader, strike, 1)
	d.Stop()

	before := d.pinEvents()
	d.MustRun("restore", file)
	d.Up(reader)
	d.waitMachineOff()
	d.Stop()
	rig.Equal(t, "the levels with the wiring kept", d.levelsSince(before), "[1]")

	before = d.pinEvents()
	rig.Says(t, d.MustRun("restore", "--wiring", file), "The wiring of Saw is the backup's", "left alone until you accept")
	for range 2 { // that outlasts a restart
		d.Up(reader)
		d.refuses(blue, api.ReasonRestored)
		rig.Equal(t, "the answer to stop", d.Cmd(reader, "stop").Error, api.CodeForbidden)
		rig.Equal(t, "its state", d.Reader(reader).Machine.On, nil)
		time.Sleep(time.Second) // for the tag to count as lifted
		d.Stop()
	}
	rig.Equal(t, "the levels with the backup's wiring", d.levelsSince(before), "[]")
	d.Up(reader)
	d.MustRun("sync", "accept")
	d.waitMachineOff()
	rig.Equal(t, "the levels once it is accepted", d.levelsSince(before), "[0]")
}

func TestANewInstallGetsEveryDoorBack(t *testing.T) {
	t.Parallel()
	const saw = 7
	d := door{rig.StartSite(t, []int{reader, saw}), t}
	d.set("--name", "Front door", "--access", "gateway", "--pin", "1=strike,300ms")
	d.MustRun("readers", "set", "7", "--name", "Saw", "--access", "gateway", "--pin", "1=machine")
	d.add(blue, "Blue fob")
	file := d.backUp()
	d.Stop()
	d.Settings = append(d.Settings, "REDBEE_DATA_DIR="+t.TempDir())
	d.Up(reader, saw) // which finds them, and sets nothing
	d.Stop()

	before := len(d.Readers.PinEvents(saw, 1))
	rig.Says(t, d.MustRun("restore", file), "The wiring of Front door is the backup's", "The wiring of Saw is the backup's", "is lost")
	d.Up(reader, saw)
	d.opens(blue)
	rig.Equal(t, "the saw's pin was driven", len(d.Readers.PinEvents(saw, 1)), before)
	d.MustRun("sync", "accept")
	rig.Eventually(t, "the saw to be set off", func() bool { return len(d.Readers.PinEvents(saw, 1)) > before })
	rig.Equal(t, "its starts", d.Readers.Rises(saw, 1), 0)
}

func TestTheReviewIsWhatAcceptDoes(t *testing.T) {
	d := startDoor(t, api.AccessGateway)
	d.MustCall("readers/set", `{"did":5,"store_dated":true}`)
	d.add(blue, "Blue fob")
	file := d.backUp()
	d.add(red, "Member 2")
	d.add(green, "A guest", "--until", time.Now().AddDate(0, 2, 0).Format(time.DateOnly))
	d.waitStored(blue, green, red)
	d.Stop()
	rig.Says(t, d.MustRun("restore", file), "A guest", "never", "Member 2", "by a stored tag, unless refused")

	d.Up(reader)
	diff := rig.Decode[[]api.ListDiff](t, d.MustRun("sync", "--json"))[0]
	rig.Equal(t, "to adopt and to remove", [2]int{len(diff.Adopt), len(diff.Remove)}, [2]int{1, 1})
	rig.Equal(t, "whose it is", diff.Adopt[0].PersonName, "Member 2")
	d.MustRun("sync", "accept")
	d.waitStored(blue, red)
	d.refuses(green, api.ReasonUnknown)
	rig.Says(t, d.opens(red).PersonName, "Member 2")
}

func TestLockdownsAndAlarmsAreTheBuildings(t *testing.T) {
	d := startDoor(t, api.AccessGateway)
	d.set("--pin", "2=contact", "--forced-alarm", "--held-open", "1s")
	alarms := func() []api.Alarm { return rig.Decode[api.List[api.Alarm]](t, d.MustCall("alarms/list", nil)).Items }
	force := func() {
		d.Readers.Type("pin 5 2 1")
		rig.Eventually(t, "both alarms", func() bool { return len(alarms()) == 2 })
		d.Readers.Type("pin 5 2 0")
	}
	d.Readers.Type("pin 5 2 0")
	d.Sub.WaitLatest("redbee/5/state", `"open":false`)
	d.MustCmd(reader, "lockdown")
	force()
	file := d.backUp()

	d.set("--name", "Main door")
	d.MustCmd(reader, "lock")
	d.Sub.WaitLatest("redbee/5/state", `"open":false`)
	for _, alarm := range alarms() {
		if alarm.Alarm == api.AlarmHeldOpen {
			d.MustCall("alarms/dismiss", `{"alarm_id":"`+alarm.ID+`"}`)
		}
	}
	kept := alarms()[0].ID
	d.Stop()
	rig.Says(t, d.MustRun("restore", file), "name: Main door → Front door")
	d.Up(reader)
	rig.Equal(t, "the alarms", len(alarms()), 1)
	rig.Equal(t, "the alarm", alarms()[0].ID, kept)
	rig.Equal(t, "the lockdown", d.Reader(reader).Door.Lockdown, false)
	d.opensBy(func() { d.MustCmd(reader, "open") })
}
