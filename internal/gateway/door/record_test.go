package door

import (
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/bpan"
)

func TestARecordIsSavedWhenItChanges(t *testing.T) {
	for command, saves := range map[string]int{"fw": 0, "open": 0, "sio 4:1": 1, "rfp 0": 1, "unlock": 1, "unlock 1s": 2, "lockdown": 1} {
		f := withSettings(t, wiredDoor)
		before := len(f.saves)
		f.command(command)
		f.wait(24 * time.Hour)
		f.restart()
		f.expect(command, len(f.saves)-before, saves)
	}
}

func TestAReaderThatNeverNamedItsFirmwareIsSavedOnlyWithSettings(t *testing.T) {
	f := newFixture(t)
	f.mute = true
	f.hear(bpan.Heard{})
	if f.wait(time.Minute); len(f.saves)+len(f.events) > 0 {
		t.Fatalf("an id that noise made up left %v and %v", f.saves, f.events)
	}
	if f.set(wiredDoor); len(f.saves) == 0 {
		t.Fatal("a reader with settings was not saved")
	}
	f.restart()
	f.command("lockdown")
	f.restart()
	f.expect("lockdown", f.View().State().Door.Lockdown, true)
}
