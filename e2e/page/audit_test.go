//go:build e2e

package page_test

import (
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/redbee-rfid/redbee/e2e/rig"
)

func TestTheAuditAccessAndErasure(t *testing.T) {
	d := startDemo(t, "")
	d.call("readers/command", `{"did":7,"cmd":"open"}`)
	d.call("people/set", `{"person":"m042","name":"<b>Member 42</b>"}`)
	p := openTab(t, d.url)

	p.goTo("reader?did=7")
	p.sees("Who can open it", "members · Mon–Fri 08:00–22:00, Sat 10:00–16:00", "Stored on the reader", "Command to Workshop: open. It was done.")
	p.sees("If the gateway is down")
	p.inspect("door-access")
	p.goTo("reader?did=9")
	p.sees("Front desk decides by its own list of tags")
	p.goTo("system")
	p.click("Show the audit")
	p.sees("Renamed Member 42 to <b>Member 42</b>.", "Command to Workshop")
	p.inspect("audit")
	p.fill("Person", "Memb")
	p.sees("Pick the person from the list")
	p.fill("Person", "m042")
	p.sees("Renamed Member 42")
	p.seesNo("Command to Workshop")
	p.goTo("audit")
	p.sees("Command to Workshop")
	p.choose("Door", "Front door")
	p.seesNo("Command to Workshop")

	p.goTo("person?key=m042")
	p.sees("Renamed Member 42")
	p.click("Erase from all records")
	p.sees("This can’t be undone")
	d.call("people/set", `{"person":"m042","priority":true}`)
	p.expectFailed("/people/erase")
	p.click("Erase")
	p.sees("this person was changed elsewhere")
	p.do(chromedp.Reload())
	p.click("Erase from all records")
	p.click("Erase")
	p.sees("Backups and exports that were made earlier")
	if audit := string(d.call("audit", "")); strings.Contains(audit, "Member 42") || !strings.Contains(audit, "Erased a person.") {
		t.Errorf("the audit is %s", audit)
	}
}

func TestSomeoneWhoHasLeftIsFoundAndErased(t *testing.T) {
	t.Parallel()
	s := rig.StartSite(t, []int{5})
	for _, key := range []string{"m1", "m2", "m3"} {
		s.MustCall("people/add", `{"person":"`+key+`","name":"Leaver `+strings.Replace(key, "m3", "m2", 1)+`"}`)
	}
	s.MustCall("people/remove", `{"person":"m1"}`)
	s.MustCall("people/remove", `{"person":"m2"}`)
	p := openTab(t, s.URL()+"/#/people")
	p.fill("Search people", "leaver m1")
	p.click("Search those who have left")
	p.sees("Leaver m1 No. m1 Has left", "Showing 1 of 1")
	p.inspect("left")
	p.click("L")
	p.sees("Leaver m1", "No longer in People")
	p.inspect("left-person")
	p.click("Erase from all records")
	p.sees("Erase Leaver m1?")
	p.click("Erase")
	p.sees("Leaver m1 is erased")

	rig.Says(t, s.Run("people", "erase", "leaver m2", "--yes").Stderr, `2 people are called "leaver m2"`)
	s.MustCall("people/set", `{"person":"m3","name":"Stayer"}`)
	rig.Says(t, s.MustRun("people", "list", "--left"), "Leaver m2")
	rig.Says(t, s.MustRun("people", "erase", "leaver m2", "--yes"), "Erased m2.")
	rig.Says(t, s.MustRun("people", "list", "--left"), "No one who has left")
}
