//go:build e2e

package doors

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
)

func TestTenThousandTags(t *testing.T) {
	d := startDoor(t, api.AccessGateway)
	const last, keyholder = red + 9999, red + 5000
	var sheet strings.Builder
	sheet.WriteString("uid,name,priority\n")
	for card := red; card <= last; card++ {
		fmt.Fprintf(&sheet, "%s,Member %d,%v\n", uid(card), card-red+1, card == keyholder)
	}
	imported := rig.Decode[api.ImportResult](t, d.MustRun("tags", "import", rig.WriteFile(t, "members.csv", sheet.String()), "--json"))
	rig.Equal(t, "added", imported.Added, 10_000)

	swipe := d.opens(last)
	rig.Equal(t, "person", swipe.PersonName, "Member 10000")
	rig.Equal(t, "stored", *swipe.Stored, false)
	rig.Equal(t, "the swipe behind the unlock", d.WaitEvent(reader, api.EventDoor, 1, api.DoorUnlocked, `"cause":"tag"`).Swipe, swipe.ID)
	d.lastMove(api.DoorLocked, api.CauseTimer)
	d.refuses(last+1, api.ReasonUnknown)
	d.Sub.WaitLatest("redbee/5/state", `"stored":48`, `"in_sync":true`)
	stored := d.stored()

	d.Kill()
	d.opensBy(func() { d.Readers.Type("swipe 5 card %d", keyholder) })
	before := d.pulses()
	d.Readers.Type("swipe 5 card %d", last)
	rig.Equal(t, "pulses for a tag that only the gateway knows", d.pulses()-before, 0)

	writes := d.Readers.State(reader).Writes
	d.Up(reader)
	d.waitStored(stored...)
	d.opens(last)
	after := d.Readers.State(reader).Writes
	rig.Equal(t, "writes to a list in sync", after.St+after.Rm, writes.St+writes.Rm)
	again := rig.Decode[api.ImportResult](t, d.MustRun("tags", "import", rig.WriteFile(t, "export.csv", d.MustRun("tags", "export")), "--replace", "--json"))
	rig.Equal(t, "unchanged by importing the export", again.Unchanged, 10_000)
}

func TestEnrolBySwipe(t *testing.T) {
	d := startDoor(t, api.AccessGateway)
	enrol := rig.StartProcess(t, rig.Command(t, d.Settings, "tags", "enroll", "5", "--name", "Blue fob"))
	rig.Eventually(t, "the enrolment to take a swipe", func() bool { return d.Swipe(reader, blue).PersonName == "Blue fob" })
	rig.Equal(t, "exit status", enrol.Wait(), 0)
	d.waitStored(blue)
	d.WaitArmed(reader, strike)
	rig.Equal(t, "stored", *d.opens(blue).Stored, true)
	rig.Equal(t, "with no swipe", d.Call("tags/enroll", `{"did":5,"name":"Green fob","seconds":1}`).Error, api.CodeTimeout)
}

func TestATagFromItsPrintedNumber(t *testing.T) {
	d := startDoor(t, api.AccessGateway)
	d.MustRun("tags", "add", "--card", "0040856634", "--name", "Blue fob", "--priority")
	d.Sub.WaitLatest("redbee/bridge/state", "Blue fob", "swipe the tag once")
	d.waitStored()
	rig.Equal(t, "stored", *d.opens(blue).Stored, false)
	d.Readers.Type("swipe 5 card %d", blue) // its second packet
	d.waitStored(blue)
	d.WaitProblems()
	rig.Says(t, d.MustRun("tags", "--json"), uid(blue))
}

func TestEachReason(t *testing.T) {
	d := startDoor(t, api.AccessGateway)
	d.MustRun("schedules", "add", "always", "--window", "daily")
	d.MustRun("schedules", "add", "closed", "--window", "daily", "--except", day(-1)+".."+day(1))
	d.MustRun("groups", "add", "members", "--access", "5@always")
	d.MustRun("groups", "add", "visitors", "--access", "5@closed")
	for i, c := range []struct{ reason, flags string }{
		{api.ReasonAllowed, "--groups members"}, {api.ReasonSchedule, "--groups visitors"}, {api.ReasonOtherReader, "--readers 7"},
		{api.ReasonNotYet, "--from " + day(2)}, {api.ReasonExpired, "--until " + day(-1)}, {api.ReasonAllowed, "--until " + day(1)},
	} {
		if d.add(red+i, fmt.Sprint("Member ", i), strings.Fields(c.flags)...); c.reason == api.ReasonAllowed {
			d.opens(red + i)
		} else {
			d.refuses(red+i, c.reason)
		}
	}
	d.MustRun("people", "disable", "Member 0")
	d.refuses(red, api.ReasonDisabled)
	d.waitStored() // a reader can't tell the time
}

func TestBlockALostFob(t *testing.T) {
	d := startDoor(t, api.AccessGateway)
	d.add(blue, "Blue fob")
	d.add(green, "Green fob")
	d.waitStored(blue, green)
	d.MustRun("tags", "block", "--uid", uid(blue))
	d.waitStored(green)
	d.refuses(blue, api.ReasonBlocked)

	t.Log("nothing but tags/set lets it in again")
	d.Readers.Type("sav 5")
	d.Readers.Type("swipe 5 card %d", blue)
	d.WaitEvent(reader, api.EventSave, 1)
	d.waitStored(green)
	rig.Equal(t, "st", d.Cmd(reader, "st "+uid(blue)).Error, api.CodeForbidden)
	d.MustCall("tags/import", api.Import{CSV: "uid,blocked\n" + uid(blue) + ",no\n"})
	d.refuses(blue, api.ReasonBlocked)
	d.MustRun("tags", "unblock", "--uid", uid(blue))
	d.waitStored(blue, green)
	d.opens(blue)
}

func TestARemovalThatTheReaderMissed(t *testing.T) {
	d := startDoor(t, api.AccessGateway)
	d.add(blue, "Blue fob")
	d.add(green, "Green fob")
	d.waitStored(blue, green)
	d.Readers.Type("radio loss 1")
	d.MustCall("tags/remove", api.TagNumber{UID: uid(blue)})
	rig.Equal(t, "in sync", d.Reader(reader).Sync.InSync, false)
	d.Kill()
	d.Readers.Type("radio loss 0")
	rig.Equal(t, "still stored", slices.Contains(d.stored(), blue), true)
	d.Up(reader)
	d.waitStored(green)
	d.refuses(blue, api.ReasonUnknown)
}
