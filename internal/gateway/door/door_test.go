package door

import (
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

func TestAnEventSaysWhoseCommandCausedIt(t *testing.T) {
	for commands, want := range map[string]string{
		"open":            "[unlocked command desk locked timer]",
		"unlock,lock":     "[unlocked command desk locked command desk]",
		"sio 1:1,sio 1:0": "[unlocked command desk locked command desk]",
		"open,lockdown":   "[unlocked command desk desk locked lockdown desk]",
	} {
		f := withSettings(t, wiredDoor)
		for command := range strings.SplitSeq(commands, ",") {
			f.command(command)
		}
		f.wait(time.Minute)
		var words []string
		for _, e := range f.events {
			if e.Type == api.EventDoor || e.Type == api.EventLockdown {
				words = append(words, strings.Fields(e.Action+" "+e.Cause+" "+e.By)...)
			}
		}
		f.expect(commands, words, want)
	}
}

func TestAConfirmationThatIsReadLateKeepsNoDoorOpen(t *testing.T) {
	for _, text := range []string{"open 6s", "unlock 6s"} {
		f := withSettings(t, wiredDoor)
		f.Step(f.clocks(), Request{Command: f.parse(text)}, f.people)
		f.elapsed += 30 * time.Second
		f.step(Tick{})
		f.expect(text, f.told(api.EventDoor), "unlocked locked")
	}
}
