package seeded

import (
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

func TestOnlyWhatWasChosenIsStored(t *testing.T) {
	s := door(t, sawSettings)
	s.stop()
	s.start()
	s.configure(saw, `"force":true,"pins":{"1":{"role":"strike"}}`)
	s.expect("restricted", s.run.states[saw].Settings.Restricted, false)
}

func TestSettingsThatComeDuringARenumberingAreKept(t *testing.T) {
	s := door(t, strikeOnly)
	s.amendDelay = 5 * time.Second
	moved := s.send(5, "did 9")
	s.wait(time.Second)
	s.expect("under the new id, too soon", s.tryConfigure(9, `"name":"Lost"`).code, api.CodeNotFound)
	s.configure(5, `"name":"Kept"`)
	s.command(9, "lockdown", ok)
	s.expect("did", s.await(moved).code, ok)
	s.kill()
	s.start()
	state := s.run.states[9]
	s.expect("after a kill", []any{state.Name, state.Door.Lockdown, s.run.states[5] == nil}, []any{"Kept", true, true})
}

func TestAKillBetweenTheSettingsAndTheRecordLeavesNoStrikeActive(t *testing.T) {
	s := door(t, strikeOnly)
	s.command(5, "unlock", ok)
	before := s.disk["readers"]["5"]
	s.plug(false)
	s.configure(5, `"pins":null`)
	s.kill()
	s.put("readers", "5", before)
	s.start()
	s.wait(time.Second)
	s.expect("strike", s.high(5, 1), false)
}
