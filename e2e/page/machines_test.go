//go:build e2e

package page_test

import (
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/e2e/rig"
)

// startLaser swipes until the demo's machine is on. A tag counts only after a spell without it.
func (d *demo) startLaser() {
	d.t.Helper()
	var next time.Time
	rig.Eventually(d.t, "a session", func() bool {
		running := strings.Contains(string(d.call("sessions/list", "")), `"ended":null`)
		if !running && time.Now().After(next) {
			d.act("swipe 11 " + blueFob)
			next = time.Now().Add(3500 * time.Millisecond)
		}
		return running
	})
}

func TestAMachinesCardAndHours(t *testing.T) {
	t.Parallel()
	d := startDemo(t, "")
	p := openTab(t, d.url)
	p.sees("Free Switched off")
	d.startLaser()
	p.sees("In use By Keyholder Since", "at most", "Laser cutter · Started a session")
	p.holds(`[...document.querySelectorAll('section[aria-label="Laser cutter"] button')].map(node => node.innerText).join() === 'Stop,Out of service'`)
	p.inspect("machine-in-use")
	p.click("Who has used it: Laser cutter")
	p.sees("Keyholder Laser cutter · Not ended yet")
	d.call("readers/command", `{"did":11,"cmd":"stop"}`)
	p.sees("Minutes each day", "Keyholder Laser cutter · 1 session", ", stopped")
	rig.Says(t, await[string](p, "download", "Download CSV"), "11,Laser cutter,m001,Keyholder,", ",command,")
	p.sees("1 session · No. m001")
	rig.Says(t, await[string](p, "download", "Download totals"), "sessions,duration_s", "11,Laser cutter,m001,Keyholder,1,")
	p.inspect("machine-hours")

	p.goTo("people")
	p.sees("Last seen ")

	p.goTo("reader?did=11")
	p.sees("This is permission, not safety")
	p.fill("Longest session (minutes)", "90")
	p.click("Save set-up")
	p.sees("Longest session 1 h 30 min")
	p.click("Out of service: Laser cutter")
	p.click("Put out of service")
	p.sees("Out of service Switched off, and no tag starts it")
	p.inspect("machine-setup")
	p.click("Back in service: Laser cutter")
	p.click("Put back")
	p.sees("Free Switched off")

	d.startLaser()
	p.goTo("")
	d.act("radio loss 1")
	p.expectFailed("/readers/command")
	p.click("Stop: Laser cutter")
	p.sees("May still be on The switch-off is not confirmed")
	p.inspect("machine-may-be-on")
	d.act("radio loss 0")
	p.sees("Free Switched off")
}
