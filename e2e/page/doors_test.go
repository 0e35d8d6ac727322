//go:build e2e

package page_test

import (
	"path/filepath"
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

func TestDoorSetUpAndUse(t *testing.T) {
	t.Parallel()
	d := startDemo(t, "")
	p := openTab(t, d.url)
	p.click("Set up: Front desk")
	p.sees("Tag 0011719817", "1 of 48 places")
	p.fill("Name", "Side")

	// Live updates leave the focus and the typing alone.
	d.call("readers/command", `{"did":9,"cmd":"st `+newFob+`"}`)
	p.sees("2 of 48 places")
	p.holds(`document.activeElement === find('Name') && find('Name').value === 'Side'`)

	// The reader's tags are adopted in the meantime, which may cost a save its first try.
	p.expectFailed("/readers/set", "/schedules/add", "/groups/add")
	p.click("The People list")
	p.choose("OUT1", "Door lock")
	p.choose("Unlocks when", "Pin is low")
	for _, role := range []string{"Gate or garage opener", "Exit button", "Door lock"} { // the relay keeps its level
		p.choose("OUT1", role)
	}
	p.fill("Pin 1 > For (seconds)", "4.5")
	p.choose("OUT2", "Door sensor")
	p.fill("Alarm if left open for (seconds)", "45")
	p.click("Alarm if forced open")
	p.click("Save set-up")
	p.sees("Locked Door closed")
	d.has("readers/list", "", `{"name":"Side","access":"gateway","held_open_s":45,"forced_alarm":true,"unlock_schedule":"",`+
		`"pins":{"1":{"role":"strike","active":"low","ms":4500,`, `"2":{"role":"contact"`, `"restricted":false,"store_dated":true`)

	p.fill("Command", "fw")
	p.click("Send")
	p.sees("> fw 1.0.0")
	p.fill("Command", "ctl")
	p.expectFailed("/readers/command")
	p.click("Send")
	p.sees("ctl would take this reader from each tag on it", "loses this door in People")
	p.click("Cancel")
	p.sees("> ctl not sent")

	p.click("Unlock…: Side")
	p.click("1 hour")
	p.click("Unlock")
	p.sees("Unlocked Until")
	p.holds(`document.activeElement === find('Unlock…: Side')`)
	p.click("Lockdown: Side")
	p.click("Lock down")
	p.sees("Lockdown No tag opens")
	p.click("End lockdown: Side")
	p.click("End lockdown")
	p.sees("Locked Door closed")
	p.click("Open: Side")
	p.sees("Unlocked")
	p.click("Lock: Side")
	p.sees("Locked Door closed")

	p.click("Groups")
	p.click("Add a schedule")
	p.fill("Name", "evenings")
	p.click("Mon")
	p.choose("From", "18:00")
	p.choose("To", "00:00")
	p.click("Add a closed day")
	p.choose("Closed day", "2099-12-25")
	p.click("Save")
	p.sees("Tue to Fri 18:00–24:00", "Closed on")
	p.click("Add a group")
	p.fill("Name", "cleaners")
	p.click("Side")
	p.choose("When", "evenings")
	p.click("Save")
	p.sees("Side During evenings")
	d.has("groups/list", "", `{"group":"cleaners","access":[{"readers":[9],"schedule":"evenings"}],"by_hand":false}`)

	p.goTo("reader?did=9")
	p.choose("Keep unlocked during", "evenings")
	p.click("Save set-up")
	p.sees("Side will stand unlocked")
	p.click("Go ahead")
	p.sees("What is wired to it")
	p.seesNo("Not saved yet")
	d.has("readers/list", "", `"unlock_schedule":"evenings"`)
	p.click("Forget this reader")
	p.click("Forget")
	p.sees("All 4 readers")
}

func TestForgettingAnUnlockedDoorAsksAgain(t *testing.T) {
	t.Parallel()
	d := startDemo(t, "")
	d.call("readers/command", `{"did":5,"cmd":"unlock"}`)
	d.act("power 5 off")
	p := openTab(t, d.url)
	p.expectFailed("/readers/forget")
	p.goTo("reader?did=5")
	p.click("Forget this reader")
	p.click("Forget")
	p.sees("Front door may be unlocked")
	d.has("readers/list", "", `"name":"Front door"`)
	p.click("Forget anyway")
	p.sees("Front door did not confirm that it had locked")
	p.click("Dismiss: Front door did not confirm that it had locked or switched off")
	p.sees("All 4 readers")
}

func TestLosingTheGateway(t *testing.T) {
	t.Parallel()
	readers := rig.StartTCPReaders(t, sim.Config{})
	gateway := rig.StartGateway(t, readers.Setting(), "REDBEE_MODE=bpan", "TZ=Pacific/Kiritimati")
	p := openTab(t, gateway.URL())
	p.sees("No reader yet", "redbee setup")
	p.inspect("no-readers")
	readers.Type("add 5")
	p.sees("Reader 5 Online")

	p.expectFailed("/live", "/session", "/ls", "/settings", "/history", "/bee.svg")
	gateway.Stop()
	p.sees("No connection to the gateway")
	p.seesNo("Online")
	p.inspect("lost")
	p.click("System")
	p.sees("Serial link Not known", "redbee restore")
	p.click("Overview")

	// While the page can't reach it, the gateway runs at another address and sees a swipe.
	elsewhere := rig.StartGateway(t, readers.Setting(), "REDBEE_MODE=bpan", "REDBEE_DATA_DIR="+gateway.Setting("REDBEE_DATA_DIR"))
	elsewhere.WaitOnline(5)
	elsewhere.MustCall("readers/set", `{"did":5,"name":"Shed"}`)
	readers.Type("swipe 5 %s", newFob)
	rig.Eventually(t, "the swipe", func() bool { return rig.Contains(string(elsewhere.MustCall("history", nil)), newFob) })
	elsewhere.Stop()
	gateway.Start()
	p.sees("Shed Online", "Tag 0011067411")
	p.seesNo("No connection")

	// Its times are the gateway's, not the browser's.
	p.holds(`[...document.querySelectorAll('time')].every(time => squeeze(time.innerText).endsWith(
		squeeze(new Date(time.dateTime).toLocaleTimeString(undefined, {timeStyle: 'short', hourCycle: 'h23', timeZone: 'Pacific/Kiritimati'}))))`)
}

func TestRestoredBackupWaitsForConsent(t *testing.T) {
	t.Parallel()
	readers := rig.StartTCPReaders(t, sim.Config{Readers: rig.BPAN(5)})
	gateway := rig.StartGateway(t, readers.Setting())
	stored := func(n int) func() bool { return func() bool { return len(readers.State(5).Tags) == n } }
	gateway.WaitOnline(5)
	gateway.MustCall("readers/set", `{"did":5,"access":"gateway"}`)
	gateway.MustCall("tags/add", `{"tag":"`+newFob+`","name":"Member 43"}`)
	rig.Eventually(t, "the tag to be stored", stored(1))
	backup := filepath.Join(t.TempDir(), "copy.db")
	gateway.Run("backup", backup)
	gateway.MustCall("tags/remove", `{"tag":"`+newFob+`"}`)
	rig.Eventually(t, "the tag to be removed", stored(0))
	gateway.Stop()
	gateway.Run("restore", backup)
	gateway.Start()

	p := openTab(t, gateway.URL())
	p.sees("A backup was restored", "0 tags, changes waiting")
	p.click("Review the differences")
	p.sees("1 person gains a door", "Member 43 0011067411 To be stored")
	p.inspect("restore")
	p.click("Accept and update the readers")
	p.sees("Reader 5 Confirmed")
	if !stored(1)() {
		t.Error("the reader is confirmed, but lacks the tag")
	}
	p.click("Done")
	p.sees("All is well")
}
