//go:build e2e && linux

package faults

import (
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
)

func TestAKillInAPulseAndThenADamagedDatabase(t *testing.T) {
	t.Parallel()
	s := rig.StartSite(t, []int{5})
	s.MustRun("readers", "set", "5", "--pin", "1=strike")
	s.Stop() // so that all is in the one file
	s.Up(5)
	s.MustCmd(5, "open 5m")
	s.Kill()
	damage(t, s.Gateway, "")

	s.Up(5)
	rig.Equal(t, "the strike", s.Readers.State(5).Pins[0].Level, 1)
	s.Sub.WaitLatest("redbee/bridge/state", "damaged", "may be unlocked", "role again")
	s.MustRun("readers", "set", "5", "--pin", "1=strike")
	s.Readers.WaitPin(5, 1, 0)
	s.WaitArmed(5, 1)
}
