//go:build e2e

package page_test

import (
	"fmt"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/chromedp/chromedp/kb"

	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

func TestBlockIsClaimedOnlyOnceConfirmed(t *testing.T) {
	t.Parallel()
	d := startDemo(t, "")
	d.act("power 7 off")
	d.call("tags/set", `{"tag":"`+blueFob+`","blocked":true}`)
	d.call("people/set", `{"person":"m001","enabled":false}`)
	p := openTab(t, d.url+"/#/people")
	p.sees("Disabled, not confirmed")
	p.goTo("person?key=m001")
	p.sees("Not confirmed by Workshop", "Blue fob Block not confirmed", "May still open Workshop", "Disabled, so the gateway grants none of this now")
	p.seesNo("Blocked")
	p.inspect("unconfirmed")
	d.act("power 7 on")
	p.sees("Blue fob Blocked", "stay shut to them until you enable them. That doesn’t cover Front desk.")
	p.seesNo("not confirmed")

	// A confirmed lockdown keeps a reader from opening even for a tag that it stores.
	d.call("readers/command", `{"did":5,"cmd":"lockdown"}`)
	d.call("readers/set", `{"did":9,"pins":{"1":{"role":"strike"}}}`)
	d.call("readers/command", `{"did":9,"cmd":"lockdown"}`)
	d.act("swipe 9 " + deskCard)
	d.act("swipe 5 " + newFob)
	p.goTo("")
	p.sees("Front desk · Refused", "Front door · Refused")
	p.goTo("history")
	p.sees("Front desk · Refused: the door is in lockdown", "Front door · Refused")
	p.seesNo("may have opened")
}

func TestGroupsAndClosedDays(t *testing.T) {
	t.Parallel()
	london, err := time.LoadLocation("Europe/London")
	rig.Must(t, err)
	today := time.Now().In(london)
	d := startDemo(t, "")
	d.call("schedules/add", fmt.Sprintf(`{"schedule":"always","windows":[{"days":["mon","tue","wed","thu","fri","sat","sun"],"from":"00:00","to":"24:00"}],"except":[%q,%q]}`,
		today.Format(time.DateOnly), today.AddDate(0, 0, 1).Format(time.DateOnly)))
	d.call("groups/add", `{"group":"Night","access":[{"readers":[5,9],"schedule":"always"}]}`)
	d.call("groups/add", `{"group":"Night owls"}`)
	d.call("tags/add", `{"tag":"`+newFob+`","name":"Member 7","groups":["Night"]}`)
	d.call("people/add", `{"name":"Member 8","groups":["Night owls"]}`)
	d.act("swipe 5 " + newFob)
	p := openTab(t, d.url)
	p.sees("is a closed day")
	p.seesNo("outside their hours")

	p.click("Groups")
	p.sees("Front door During always", "(today)", "This rule does nothing at Front desk")
	p.holds(`document.querySelector('[data-key=Night]').querySelectorAll('.week .closed').length === 2`)
	p.inspect("closed-day")
	p.click("Edit: Night")
	p.click("Add a rule")
	p.click("Save")
	p.sees("Rule 2 has no door ticked")
	p.click("Cancel")
	p.click("Edit: always")
	p.click("Add a period")
	p.holds(`[...document.querySelectorAll('.well:last-child .days :checked')].every(box => (box.click(), true))`)
	p.expectFailed("/schedules/set")
	p.click("Save")
	p.sees("Tick at least one day in each period.")
	p.click("Cancel")
	p.click("Find people in Night")
	p.sees("Only the members of Night", "Member 7 Tag 0011067411", "Showing 1 of 1")
}

func TestHistoryFindsWhatWasTyped(t *testing.T) {
	t.Parallel()
	d := startDemo(t, "")
	for _, swipe := range []string{"5 " + lostFob, "7 " + newFob, "9 " + deskCard} {
		d.act("swipe " + swipe)
	}
	rig.Eventually(t, "the lifts", func() bool { return rig.Contains(string(d.call("history", `{"type":"lift"}`)), `"total":3`) })
	d.call("people/remove", `{"person":"m042"}`)
	p := openTab(t, d.url+"/#/history?show=all")
	p.sees("Tag 0011067411")
	p.seesNo("Taken off the reader")
	p.fill("Person", "42, member")
	p.sees("Member 42 Front door", "Showing 1 of 1")
	if file := await[string](p, "download", "Download CSV"); strings.Count(file, "Member 42") != 1 || strings.Count(file, "\n") != 2 {
		t.Errorf("the download should have that person's swipe, and no lift:\n%s", file)
	}
	p.fill("Person", "0011067411 168,57363")
	p.press(kb.Enter)
	p.sees("Tag 0011067411 Workshop", "Showing 1 of 1")

	london, err := time.LoadLocation("Europe/London")
	rig.Must(t, err)
	clock := func(hours int) string {
		return time.Now().Add(time.Duration(hours) * time.Hour).In(london).Format("15:04")
	}
	p.choose("Each day until", clock(4))
	p.choose("Each day from", clock(2))
	p.sees("Nothing found")
	p.choose("Each day from", clock(-2))
	p.sees("Showing 1 of 1")
}

func TestADoorIsShownOnlyAsItsReaderConfirms(t *testing.T) {
	t.Parallel()
	readers := rig.StartTCPReaders(t, sim.Config{Readers: rig.BPAN(5, 7)})
	gateway := rig.StartGateway(t, readers.Setting(), "REDBEE_CLOCK_TRUSTED=true")
	gateway.WaitOnline(5, 7)
	gateway.MustCall("schedules/add", `{"schedule":"always","windows":[{"days":["mon","tue","wed","thu","fri","sat","sun"],"from":"00:00","to":"24:00"}]}`)
	gateway.MustCall("readers/set", `{"did":5,"name":"Front","access":"gateway","pins":{"1":{"role":"strike"}}}`)
	gateway.MustCall("readers/set", `{"did":7,"name":"Garage","access":"gateway","pins":{"1":{"role":"opener"},"2":{"role":"contact"}}}`)
	p := openTab(t, gateway.URL())
	p.sees("All is well")

	gateway.MustCall("readers/command", `{"did":5,"cmd":"rfp 0"}`)
	p.sees("Front: Locked", "Antenna off")
	p.seesNo("All is well")
	gateway.MustCall("readers/command", `{"did":5,"cmd":"rfp 1"}`)
	readers.Type("pin 7 2 1")
	p.sees("Garage: Door open")
	p.click("Close: Garage")
	p.sees("Asked Garage to close.")
	readers.Type("pin 7 2 0")

	gateway.MustCall("readers/command", `{"did":5,"cmd":"unlock 1s"}`)
	p.sees("Locked as its time was up")
	gateway.MustCall("readers/set", `{"did":5,"unlock_schedule":"always"}`)
	p.sees("Front: Unlocked By its schedule")
	p.click("Lock: Front")
	p.sees("Its unlock schedule is paused")
	p.click("Resume schedule: Front")
	p.click("Unlock")
	p.sees("Front: Unlocked By its schedule")

	readers.Unplug()
	p.sees("May be unlocked No answer")
	p.expectFailed("/api/readers/command")
	p.click("Lockdown: Front")
	p.click("Lock down")
	p.sees("The lockdown is not confirmed")
	p.click("Close")
	p.sees("Lockdown not confirmed The door may be unlocked · Tags stored on the reader may still open it")
	p.seesNo("No tag opens")
	p.inspect("lockdown-unconfirmed")
}

func TestATagIsConfirmedOnlyWhereItOpens(t *testing.T) {
	t.Parallel()
	d := startDemo(t, "")
	d.call("people/add", `{"name":"Member 7","groups":["members"],"until":"2001-01-01","enabled":false}`)
	p := openTab(t, d.url+"/#/people?search=Member+7")
	p.click("M")
	p.sees("Member number None")
	p.click("Add a tag")
	p.click("Type it")
	p.fill("Number", "0")
	p.expectFailed("/tags/add")
	p.click("Add")
	p.sees("0 is what stands in for a missing number")
	p.fill("Number", "0011259375 171,52719")
	p.click("Add")
	p.sees("Its number is 0011259375.", "Member 7 is disabled, so none of their tags opens anything now.")
	p.seesNo("Confirmed")
	p.inspect("shut-out")
	p.click("Done")
	p.click("Enable")
	p.sees("Member 7 is past their last day")
	p.seesNo("Confirmed")
	p.click("Done")

	d.call("people/add", `{"person":"m8","readers":[5]}`)
	p.goTo("person?key=m8")
	p.sees("Member number m8")
	p.click("Add a tag")
	p.click("Type it")
	p.fill("Number", "8")
	p.click("Add")
	p.sees("Front door Confirmed", "Workshop No change of access here")
}

func TestADoorsAnswerIsGivenAsItWas(t *testing.T) {
	t.Parallel()
	d := startDemo(t, "")
	d.call("readers/command", `{"did":5,"cmd":"unlock 1h"}`)
	d.call("readers/command", `{"did":7,"cmd":"lockdown"}`)
	p := openTab(t, d.url)
	p.expectFailed("/doors/command", "/readers/command")
	p.click("Open: Front door")
	p.sees("Front door is held unlocked, and stays so.")
	p.holds(`[...document.querySelectorAll('time')].some(time => /^\d\d:\d\d$/.test(time.innerText.trim()))`)

	p.click("All doors…")
	p.click("Unlock")
	p.click("Send to all doors")
	p.sees("1 of 3 doors refused", "Workshop Refused. Workshop is in lockdown")
	p.seesNo("not confirm")
	p.inspect("doors-refused")
	p.click("Close")

	d.call("readers/command", `{"did":7,"cmd":"lock"}`)
	p.goTo("reader?did=7")
	p.sees("Online", "Locked")
	d.act("power 7 off")
	p.click("Open: Workshop")
	p.sees("Workshop did not answer")
	if all := string(d.call("readers/list", "")); !strings.Contains(all, `"unanswered":true`) && !strings.Contains(all, `"online":false`) {
		t.Errorf("after an unanswered Open, the readers are %s", all)
	}
	p.seesNo("Online")
	d.act("power 7 on")
	p.sees("Online", "Locked")
	p.seesNo("The last command got no answer")
}
