package status

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

func TestAllIsWellOnlyIfNothingSaysOtherwise(t *testing.T) {
	board := New(api.BridgeState{})
	expect := func(level, detail string) {
		t.Helper()
		if got := board.Bridge().Summary; got.Level != level || got.Detail != detail {
			t.Errorf("got %+v, want %s: %s", got, level, detail)
		}
	}
	show := func(level, state string) {
		board.SetReader(5, &api.ReaderState{DID: 5, Name: "Shed", Online: true, Summary: api.Summary{Level: level, State: state}})
	}
	expect(api.LevelPlain, "")
	show(api.LevelGood, "Locked")
	expect(api.LevelGood, "The reader is answering.")
	show(api.LevelWarn, "Unlocked")
	expect(api.LevelWarn, "Shed: Unlocked.")
	board.SetProblems(Backup, api.Problem{Code: api.ProblemBackup, Text: "No backup."})
	expect(api.LevelWarn, "No backup.")
	show(api.LevelBad, "Forced open")
	expect(api.LevelBad, "Shed: Forced open.")
	show(api.LevelGood, "Locked")
	board.SetProblems(Backup)
	board.SetLine(0, api.LineState{Link: "down"})
	expect(api.LevelBad, "The gateway can’t reach its readers. Check that its USB adapter is plugged in.")
}

func TestAProblemKeepsItsBeginningWhileItsTextChanges(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		board, start := New(api.BridgeState{}), time.Now()
		first, second := api.Problem{Code: api.ProblemPort, Port: "a", Text: "Gone."}, api.Problem{Code: api.ProblemPort, Port: "b"}
		board.SetProblems(Port, first)
		time.Sleep(time.Minute)
		first.Text = "Busy."
		board.SetProblems(Port, second, first)
		if got := board.Bridge().ProblemDetails; got[0].Since.Sub(start) != time.Minute || !got[1].Since.Equal(start) || got[1].Text != "Busy." {
			t.Errorf("got %+v", got)
		}
	})
}
