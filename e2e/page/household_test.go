//go:build e2e

package page_test

import (
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
)

func TestAHouseholdNamesATagAndWiresALamp(t *testing.T) {
	t.Parallel()
	s := rig.StartSite(t, []int{5}, "REDBEE_HOLD_TIME=1m", "REDBEE_CLOCK_TRUSTED=false")
	p := openTab(t, s.URL())
	p.sees("Ready")
	s.Readers.Type("swipe 5 card 1")
	p.sees("A tag with no name")
	p.inspect("household-swipe")
	p.click("Name this tag: 0000000001")
	p.fill("Name", "Jazz playlist")
	p.inspect("household-name")
	p.click("Save")
	p.sees("Jazz playlist lies on it")
	p.seesNo("Name this tag")
	rig.Says(t, string(s.MustCall("people/list", nil)), `"name":"Jazz playlist","readers":[]`)

	p.click("Set up: Reader 5")
	p.sees("What is wired to it", "Stored tags")
	p.seesNo("Who decides")
	p.seesNo("Who can open it")
	p.seesNo("Audit")
	p.fill("A tag counts as lifted after (seconds)", "0.5")
	p.choose("OUT1", "Other output")
	p.fill("Pin 1 > Call it", "Desk lamp")
	p.click("Stay off after a power cut")
	p.choose("OUT2", "Other input")
	p.choose("Pin 2 > In Home Assistant", "motion")
	p.fill("Ignore changes under (ms)", "50")
	p.choose("OUT3", "Push button")
	p.click("Save set-up")
	p.sees("Saved the set-up.")
	p.inspect("household-setup")
	rig.Says(t, s.MustRun("readers", "show", "5"), "500ms", `output, "Desk lamp"`, "off after a restart", "class motion", "debounced for 50ms")
	p.click("Desk lamp")
	s.Readers.WaitPin(5, 1, 1)
	p.click("Button 3")
	s.Readers.WaitPulses(5, 3, 1)

	p.goTo("")
	s.Readers.Type("swipe 5 card 1")
	p.sees("All is well", "Scanned")
	p.inspect("household")
	for _, word := range []string{"Refused", "door", "Door", "person"} {
		p.seesNo(word)
	}

	p.click("Set up: Reader 5")
	p.click("Allow only some tags…")
	p.click("The People list")
	p.click("Save set-up")
	p.sees("Who can open it")
}
