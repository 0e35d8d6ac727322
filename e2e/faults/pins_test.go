//go:build e2e && linux

package faults

import (
	"fmt"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

func TestSettingsArePutBack(t *testing.T) {
	t.Parallel()
	quirks := sim.Quirks{}
	rig.Must(t, quirks.Set("ap-survives=no"))
	s := rig.NewSite(t, sim.Config{Readers: rig.BPAN(5), Quirks: quirks}, "REDBEE_CHECK_INTERVAL=1s")
	s.Up(5)
	s.MustRun("readers", "set", "5", "--name", "Porch", "--pin", "1=pulse,700ms", "--pin", "2=output", "--pin", "3=input")
	s.MustCmd(5, "sio 2:1")
	changes := 0
	expectSetUp := func() {
		t.Helper()
		s.WaitArmed(5, 1)
		s.Readers.WaitPin(5, 2, 1)
		rig.Eventually(t, "pin 3 to be an input", func() bool { return s.Readers.State(5).Pins[2].Mode == sim.PinInput })
		rig.Equal(t, "the pulse", s.Readers.State(5).Pins[0].Autopulse.Length.String(), "700ms")
		changes++
		s.Readers.Type("pin 5 3 %d", changes%2)
		rig.Equal(t, "name", s.WaitEvent(5, api.EventPin, changes, `"pin":3`).ReaderName, "Porch")
	}
	expectSetUp()

	t.Log("a boot")
	s.Readers.Type("power 5 off")
	s.Readers.Type("power 5 on")
	s.WaitEvent(5, api.EventBoot, 1)
	expectSetUp()

	t.Log("a return, with the boot prompt lost")
	s.Readers.Type("radio loss 1")
	s.Readers.Type("power 5 off")
	s.Readers.Type("power 5 on")
	s.Sub.WaitLatest("redbee/5/status", "offline")
	s.Readers.Type("radio loss 0")
	expectSetUp()

	t.Log("a restart, before the reader is back")
	s.Kill()
	s.Readers.Type("power 5 off")
	s.Start()
	known := s.Reader(5)
	rig.Equal(t, "at once", fmt.Sprint(known.Name, known.Online, known.Settings.Pins["2"].Role), fmt.Sprint("Porch", false, api.RoleOutput))
	s.Readers.Type("power 5 on")
	expectSetUp()
	rig.Equal(t, "pulses that no one asked for", s.Readers.Rises(5, 1), 0)
	rig.Equal(t, "the unused pin", s.Readers.State(5).Pins[3].Mode, sim.PinUnset)
}

func TestAPulseAlwaysEnds(t *testing.T) {
	t.Parallel()
	for _, role := range []string{api.RoleUnused, api.RoleOutput, api.RolePulse} {
		t.Run(role, func(t *testing.T) {
			t.Parallel()
			s := rig.StartSite(t, []int{5})
			s.MustRun("readers", "set", "5", "--pin", "2="+role)
			s.MustCmd(5, "pulse 2 200ms")
			s.Readers.WaitPin(5, 2, 0)

			s.MustCmd(5, "pulse 2 10m")
			rig.Equal(t, "exit status", s.Stop(), 0)
			rig.Equal(t, "level after a stop", s.Readers.State(5).Pins[1].Level, 0)

			s.Up(5)
			s.Broker.Publish(t, "redbee/5/cmd", "pulse 2 10m")
			s.Readers.WaitPin(5, 2, 1)
			s.Kill()
			rig.Equal(t, "level after a kill", s.Readers.State(5).Pins[1].Level, 1)
			s.Up(5)
			s.Readers.WaitPin(5, 2, 0)
			if role == api.RolePulse {
				s.WaitArmed(5, 2)
			}
			rig.Equal(t, "pulses", s.Readers.Rises(5, 2), 3)
		})
	}
}
