//go:build e2e

package page_test

import (
	"fmt"
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

func TestLinesAndAllDoors(t *testing.T) {
	const strike = `{"did":%d,"name":%q,"pins":{"1":{"role":"strike"}}}`
	front, back := rig.StartReaders(t, sim.Config{Readers: rig.Direct(1)}), rig.StartTCPReaders(t, sim.Config{Readers: rig.Direct(1)})
	spare := rig.StartTCPReaders(t, sim.Config{Readers: rig.Direct(2)})
	back.Unplug()
	spare.Unplug()
	g := rig.StartGateway(t, rig.Lines(front.Port, back.Port, spare.Port))
	g.WaitOnline(1)
	g.MustCall("readers/set", fmt.Sprintf(strike, 1, "Front door"))
	rig.Must(t, back.Replug())
	p := openTab(t, g.URL())
	p.expectFailed("api/doors/command", "api/readers/move")

	p.sees("A reader on " + back.Port + " has the id of Front door")
	p.seesNo("All doors…")
	p.inspect("second-reader")
	p.click("It is Front door…: " + back.Port)
	p.click("Confirm the move")
	p.sees("Front door still answers")
	p.click("Cancel")
	p.click("It is a new reader…: " + back.Port)
	p.click("Renumber")
	g.WaitOnline(2)
	g.MustCall("readers/set", fmt.Sprintf(strike, 2, "Back door"))

	p.click("All doors…")
	p.click("Unlock")
	p.inspect("all-doors")
	p.click("Send to all doors")
	p.sees("All 2 doors have confirmed", "Back door Unlocked")
	back.WaitPin(2, 1, 1)
	p.click("Close")

	back.Unplug()
	p.sees("No answer")
	p.click("All doors…")
	p.click("Send to all doors")
	p.sees("1 of 2 doors did not confirm", "Back door Not confirmed.", "Front door In lockdown")
	p.inspect("all-doors-answers")
	p.click("Close")
	p.sees("Lockdown ordered", "Front door is in lockdown", "Back door: Lockdown not confirmed")
	p.seesNo("Front door: Lockdown")

	rig.Must(t, spare.Replug())
	p.click("It is Back door…: " + spare.Port)
	p.click("Confirm the move")
	spare.WaitPin(2, 1, 0)
	p.goTo("reader?did=2")
	p.sees("on " + spare.Port)
	p.goTo("system")
	p.sees(back.Port+" Not connected", spare.Port+" Connected 9600 baud · One reader · Back door")
	p.inspect("lines")
}
