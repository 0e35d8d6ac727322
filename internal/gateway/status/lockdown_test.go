package status

import (
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
)

func TestLockdownOfAllDoors(t *testing.T) {
	// Each word is a reader's role, with ! in lockdown, ~ until that is confirmed, and ? while silent.
	for readers, want := range map[string]string{
		"strike! pulse! machine":   "",
		"strike opener":            api.LockdownNone,
		"strike? opener":           api.LockdownNone,
		"strike! opener":           api.LockdownSome,
		"strike! opener!?":         api.LockdownSome,
		"strike! strike!~":         api.LockdownSome,
		"strike opener unused!":    api.LockdownSome,
		"strike! opener! pulse":    api.LockdownSome,
		"strike! opener! contact":  api.LockdownAll,
		"strike! strike! machine?": api.LockdownAll,
	} {
		board := New(api.BridgeState{})
		for i, word := range strings.Fields(readers) {
			role := strings.TrimRight(word, "!?~")
			state := &api.ReaderState{DID: i + 1, Online: !strings.Contains(word, "?"), Door: &api.DoorState{Lockdown: strings.Contains(word, "!")}}
			state.Door.LockdownConfirmed = state.Door.Lockdown && !strings.Contains(word, "~")
			if state.Settings.Pins = (map[string]api.PinSettings{"1": {Role: role}}); role == api.RoleMachine {
				state.Door, state.Machine = nil, &api.MachineState{}
			}
			board.SetReader(state.DID, state)
		}
		if got := board.Bridge().Lockdown; got != want {
			t.Errorf("%s: got %q, want %q", readers, got, want)
		}
	}
}
