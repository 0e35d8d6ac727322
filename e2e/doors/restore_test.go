//go:build e2e

package doors

import (
	"path/filepath"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
)

func TestARestoreUndoesNoBlock(t *testing.T) {
	const late, found, gone = 901, 902, 903
	d := startDoor(t, api.AccessGateway)
	d.add(blue, "Blue fob")
	d.add(green, "Green fob", "--person", "green")
	d.add(gone, "Member 3", "--person", "gone")
	file := filepath.Join(t.TempDir(), "copy.db")
	d.MustRun("backup", file)

	d.MustRun("tags", "block", "--uid", uid(blue))
	d.MustCall("people/set", `{"person":"green","banned":true}`)
	d.MustCall("people/remove", `{"person":"gone"}`)
	d.add(late, "Member 1", "--person", "late")
	d.MustRun("tags", "block", "--uid", uid(late))
	d.MustCall("people/remove", `{"person":"late"}`)
	d.add(found, "Member 2")
	d.waitStored(found)
	d.MustCmd(reader, "lockdown")
	rig.Says(t, d.MustRun("restore", "--dry-run", file), "gained  gone", "gained by 1 person, lost by 1 person", "blocks 2, bans 1, lockdowns 1", "dry run")
	d.Stop()
	d.MustRun("restore", file)

	d.Up(reader)
	rig.Equal(t, "lockdown", d.Reader(reader).Door.Lockdown, true)
	d.MustCmd(reader, "lock")
	rig.Says(t, d.MustRun("sync"), "Member 3", "blocks 2, bans 1, lockdowns 1")
	rig.Eventually(t, "the found tag to be listed", func() bool { return rig.Contains(d.MustRun("sync"), "adopt  ") })
	rig.Says(t, d.MustRun("sync", "accept", "--dry-run"), "Tag from reader", "gained by 1 person")
	rig.Says(t, d.MustRun("sync", "accept", "--dry-run", "--refuse", uid(found)), "gained by no one")
	d.MustRun("sync", "accept", "--refuse", uid(found))
	rig.Equal(t, "a refusal after the acceptance", d.Call("sync/accept", `{"refuse":[{"card":"1"}]}`).Error, api.CodeInvalid)
	d.waitStored(gone)
	d.refuses(blue, api.ReasonBlocked)
	d.refuses(green, api.ReasonBanned)
	d.refuses(late, api.ReasonBlocked)
	d.refuses(found, api.ReasonBlocked)
}

func TestARestoreSaysWhatIsLostWithoutTheOldDatabase(t *testing.T) {
	d := startDoor(t, api.AccessGateway)
	d.add(blue, "Blue fob")
	file := filepath.Join(t.TempDir(), "copy.db")
	d.MustRun("backup", file)
	spare := rig.NewGateway(t)
	rig.Says(t, spare.MustRun("restore", file), "every block, ban and lockdown", "since 20", "is lost")
	spare.Start()
	rig.Says(t, spare.MustRun("sync"), "is lost")
}
