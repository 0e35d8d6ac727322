//go:build e2e

package doors

import (
	"path/filepath"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

func TestChangesAtTheReaderReachTheDirectory(t *testing.T) {
	d := startDoor(t, api.AccessGateway)
	d.waitStored()
	ground := func(pin, event string) func(int) {
		return func(card int) {
			d.Readers.Type("%s 5", pin)
			d.Readers.Type("swipe 5 card %d", card)
			d.WaitEvent(reader, event, 1, uid(card), `"ok":true`)
		}
	}
	byNumber := func(command string) func(int) {
		return func(card int) { d.MustCmd(reader, command+" "+uid(card)) }
	}
	bySwipe := func(command string) func(int) {
		return func(card int) {
			d.Swipe(reader, card)
			d.MustCmd(reader, command)
		}
	}
	for _, way := range []struct {
		card         int
		save, delete func(int)
	}{
		{blue, ground("sav", api.EventSave), ground("del", api.EventDelete)},
		{green, byNumber("st"), byNumber("rm")},
		{red, bySwipe("sv"), bySwipe("del")},
	} {
		way.save(way.card)
		d.waitStored(way.card)
		rig.Says(t, d.MustRun("tags", "--json"), uid(way.card))
		d.opens(way.card)
		way.delete(way.card)
		d.waitStored()
		d.WaitArmed(reader, strike)
		d.refuses(way.card, api.ReasonOtherReader)
	}
	d.Kill()
	d.Up(reader)
	d.waitStored()
	rig.Equal(t, "ctl", d.Cmd(reader, "ctl").Error, api.CodeNeedsForce)
}

func TestAReplacementReaderIsRefilled(t *testing.T) {
	d := startDoor(t, api.AccessGateway)
	d.add(blue, "Blue fob")
	d.add(green, "Green fob")
	d.waitStored(blue, green)

	// The old one can't be taken out of the simulator, so it makes way under another id.
	d.Readers.With(func(now time.Duration) { d.Readers.Network.Write(now, []byte("@0/5:did 200\r")) })
	rig.Eventually(t, "the old reader to make way", func() bool { return d.Readers.Do("power 200 off") == nil })
	d.Readers.Type("add 9")
	d.WaitOnline(9)
	d.MustRun("cmd", "9", "did", "5", "--force")
	d.waitStored(blue, green)
	d.WaitArmed(reader, strike)
	rig.Equal(t, "name", d.opens(blue).ReaderName, "Front door")
	rig.Equal(t, "the id that it came with", d.Reader(9).DID, 0)
}

func TestAReaderSwappedWhileTheGatewayWasOffIsRefilled(t *testing.T) {
	d := startDoor(t, api.AccessGateway)
	d.add(blue, "Blue fob")
	d.waitStored(blue)
	d.Stop()
	d.Readers = rig.StartReaders(t, sim.Config{Readers: rig.BPAN(reader)})
	d.Settings = append(d.Settings, d.Readers.Setting())
	d.Up(reader)
	d.waitStored(blue)
	d.WaitArmed(reader, strike)
	rig.Equal(t, "stored", *d.opens(blue).Stored, true)
}

func TestAnEmptyDataFolderRemovesNoTag(t *testing.T) {
	d := startDoor(t, api.AccessGateway)
	d.add(blue, "Blue fob")
	d.add(green, "Green fob")
	d.waitStored(blue, green)
	d.Stop()
	d.Settings = append(d.Settings, "REDBEE_DATA_DIR="+t.TempDir())
	d.Up(reader)
	d.opens(blue)
	d.set("--access", "gateway", "--pin", "1=strike,300ms")
	d.waitStored(blue, green)
	d.WaitArmed(reader, strike)
	d.opens(green)
	rig.Equal(t, "adopted", d.Metric("redbee_tags"), 2)
	rig.Equal(t, "removals", d.Readers.State(reader).Writes.Rm, 0)
}

func TestARestoredBackupWaitsToBeAccepted(t *testing.T) {
	d := startDoor(t, api.AccessGateway)
	d.add(blue, "Blue fob")
	d.add(green, "Green fob")
	d.waitStored(blue, green)
	d.MustCmd(reader, "unlock")
	file := filepath.Join(t.TempDir(), "copy.db")
	d.MustRun("backup", file)
	d.MustRun("tags", "remove", "--uid", uid(blue))
	d.MustRun("tags", "remove", "--uid", uid(green))
	d.add(red, "Red fob")
	d.waitStored(red)
	d.Stop()
	rig.Equal(t, "the strike is held", d.level(), 1)
	d.MustRun("restore", file)
	before := d.Readers.State(reader).Writes

	for range 2 { // the pause outlasts a restart
		d.Up(reader)
		d.WaitArmed(reader, strike)
		d.WaitProblems("backup was restored", "redbee sync accept")
		rig.Eventually(t, "the differences", func() bool {
			diff := rig.Decode[[]api.ListDiff](t, d.MustRun("sync", "--json"))[0]
			return diff.Read && diff.Paused && len(diff.Add) == 2 && len(diff.Adopt) == 1
		})
		d.settle()
		now := d.Readers.State(reader).Writes
		rig.Equal(t, "writes to the list", now.St+now.Rm, before.St+before.Rm)
		d.Stop()
	}
	d.Up(reader)
	d.MustRun("tags", "block", "--uid", uid(blue))
	d.MustRun("sync", "accept")
	d.waitStored(green, red)
	d.WaitProblems()
	d.refuses(blue, api.ReasonBlocked)
}
