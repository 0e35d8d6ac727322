//go:build e2e && linux

package faults

import (
	"fmt"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
)

func TestAReaderAddedOnAFullDiskIsSavedLater(t *testing.T) {
	t.Parallel()
	g, desk := rig.StartGateway(t, "REDBEE_SERIAL_PORT=none"), rig.StartPlainReader(t)
	addition := fmt.Sprintf(`{"kind":"em4100","port":%q,"name":"Desk"}`, desk.Port)
	limitFiles(t, g.PID(), 0)
	rig.Equal(t, "the error", g.Call("readers/add", addition).Error, api.CodeStorage)
	g.WaitOnline(100)
	rig.Equal(t, "the error of a second try", g.Call("readers/add", addition).Error, api.CodeExists)

	limitFiles(t, g.PID(), unix.RLIM_INFINITY)
	g.WaitProblems()
	g.Kill()
	g.Start()
	g.WaitOnline(100)
	rig.Equal(t, "its name", g.Reader(100).Name, "Desk")
}
