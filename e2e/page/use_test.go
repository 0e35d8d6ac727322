//go:build e2e

package page_test

import (
	"fmt"
	"testing"

	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

func TestFormsByKeyboard(t *testing.T) {
	t.Parallel()
	d := startDemo(t, "")
	p := openTab(t, d.url)
	use := func(name, keys string) {
		t.Helper()
		p.tabTo(name)
		p.press(keys)
	}
	use("Add a person", kb.Enter)
	use("Name", "  ")
	p.holds(`!find('Name').validity.valid`)
	p.press("Member 42" + kb.Escape)
	p.sees("Discard your changes?")
	use("Keep editing", kb.Enter)
	use("Swipe it", kb.ArrowDown+kb.ArrowDown)
	use("Add", kb.Enter)
	p.sees("Add a second person of this name?")
	use("Cancel", kb.Enter)
	p.sees("Their tag")
	p.press(kb.Escape)
	use("Discard", kb.Enter)
	p.holds(`hasFocus('Add a person')`)
	d.has("people/list", "", `"total":2`)

	// An exit button starts out as the wiring guide has it, and its level is live.
	use("Set up: Front desk", kb.Enter)
	use("OUT3", "Ex")
	d.act("pin 9 3 1")
	use("Read its level: OUT3", kb.Enter)
	p.sees("OUT3 is high, which means not pressed")
	d.act("pin 9 3 0")
	p.sees("OUT3 is low, which means pressed")
	d.act("pin 9 3 1")

	for _, leave := range []string{`history.back()`, `find('History').click()`} {
		p.holds("(" + leave + ", true)")
		use("Keep editing", kb.Enter)
		p.holds(`location.hash === '#/reader?did=9' && find('OUT3').value === 'exit'`)
	}
	use("Save set-up", kb.Enter)
	p.seesNo("Not saved yet")
	d.has("readers/list", "", `"name":"Front desk","access":"reader"`, `"3":{"role":"exit","active":"low"`)

	p.goTo("history")
	use("Person", "keyh")
	p.sees("Keyholder m001")
	p.press(kb.ArrowDown + kb.Enter)
	p.holds(`location.hash.includes('person=m001') && hasFocus('Person')`)
}

func TestTenDoorsFitOnAPhone(t *testing.T) {
	t.Parallel()
	readers := rig.StartTCPReaders(t, sim.Config{Readers: rig.BPAN(1, 2, 3, 4, 5, 6, 7, 8, 9, 10)})
	gateway := rig.StartGateway(t, readers.Setting())
	for did := 1; did <= 10; did++ {
		gateway.WaitOnline(did)
		gateway.MustCall("readers/set", fmt.Sprintf(`{"did":%d,"name":"Studio door %[1]d","pins":{"1":{"role":"strike"}}}`, did))
	}
	gateway.MustCall("readers/command", `{"did":10,"cmd":"lockdown"}`)
	p := openTab(t, gateway.URL())
	p.look(phone, "light")
	p.sees("Studio door 9 Locked Studio door 10 Lockdown")
	p.holds(`[...document.querySelectorAll('.board a, .notice')].filter(inSight).length === 11`)
	p.inspect("ten-doors")

	p.click("Studio door 10")
	p.fill("Command", "open")
	p.expectFailed("/readers/command")
	p.click("Send")
	p.sees("Studio door 10 is in lockdown: end the lockdown first.")
}

// 21 px is the largest text that a phone shows without the layout for large text.
func TestLargeText(t *testing.T) {
	t.Parallel()
	for _, size := range []int64{21, 32} {
		t.Run(fmt.Sprint(size), func(t *testing.T) { checkLargeText(t, size) })
	}
}

func checkLargeText(t *testing.T, size int64) {
	t.Parallel()
	p := busyDemo(t)
	_, err := chromedp.Call(p.ctx, page.SetFontSizes, page.SetFontSizesParams{FontSizes: &page.FontSizes{Standard: size, Fixed: size * 13 / 16}})
	rig.Must(t, err)
	p.look(phone, "light")
	p.holds(fmt.Sprintf(`getComputedStyle(document.documentElement).fontSize === '%dpx'`, size))
	check := func(name string) {
		p.inspect(fmt.Sprint("large-", size, "-", name))
		for _, flaw := range await[[]string](p, "brokenWords") {
			t.Errorf("%s: %s", name, flaw)
		}
	}
	// Each stop is a view, a text on it, and the buttons that open its dialogs.
	for _, stop := range [][]string{
		{"reader?did=5", "What is wired", "Unlock…: Front door"}, {"people", "Showing", "Add: a person", "Import"},
		{"person?key=m042", "Last swipes", "Edit", "Ban"}, {"groups", "Schedules", "Edit: members", "Edit: weekdays"},
		{"history", "Showing"}, {"audit", "Person"}, {"system", "REDBEE_", "Add a reader"}, {"", "Latest", "All doors…"},
	} {
		p.goTo(stop[0])
		p.sees(stop[1])
		check(stop[1])
		for _, button := range stop[2:] {
			p.click(button)
			p.sees("Cancel")
			check(button)
			p.click("Cancel")
		}
	}
}
