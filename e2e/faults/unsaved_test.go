//go:build e2e && linux

package faults

import (
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
)

func TestAnUnlockThatAFullDiskCouldNotEndIsNotResumed(t *testing.T) {
	t.Parallel()
	for name, end := range map[string]func(*rig.Site){"a stop": func(s *rig.Site) { s.Stop(); s.WaitLog("could not be saved") }, "a kill": func(s *rig.Site) { s.Kill() }} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := rig.StartSite(t, []int{5})
			s.MustRun("readers", "set", "5", "--pin", "1=strike,high")
			s.MustCmd(5, "unlock")
			limitFiles(t, s.PID(), 0)
			rig.Equal(t, "the lockdown's answer", s.Cmd(5, "lockdown").Error, api.CodeStorage)
			end(s)

			s.Up(5)
			s.WaitProblems("latest changes are lost")
			s.WaitArmed(5, 1)
			rig.Equal(t, "unlocks", s.Readers.Rises(5, 1), 1)

			s.MustCmd(5, "unlock")
			s.Kill()
			s.Up(5)
			s.Sub.WaitLatest("redbee/5/state", `"locked":false`, `"held":true`)
			rig.Equal(t, "problems, once the disk has kept up", s.Problems(), "")
		})
	}
}
