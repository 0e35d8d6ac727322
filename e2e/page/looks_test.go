//go:build e2e

package page_test

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/accessibility"
	"github.com/chromedp/chromedp"

	"github.com/redbee-rfid/redbee/e2e/rig"
)

// pictures is a folder for screenshots of all that is inspected, if they are wanted.
var pictures = os.Getenv("E2E_SCREENSHOTS")

var namedRoles = []string{
	"button", "link", "textbox", "searchbox", "combobox", "checkbox", "radio", "spinbutton", "dialog", "image", "Date", "InputTime",
}

// inspect checks what is on the screen at a phone's width, and leaves the page at that width.
func (p *tab) inspect(name string) {
	p.t.Helper()
	await[bool](p, "settled")
	if pictures != "" {
		p.photograph(name)
	}
	p.look(phone, "light")
	for _, flaw := range await[[]string](p, "flaws") {
		p.t.Errorf("%s: %s", name, flaw)
	}
	tree, err := chromedp.Call(p.ctx, accessibility.GetFullAXTree, accessibility.GetFullAXTreeParams{})
	rig.Must(p.t, err)
	controls := 0
	for _, node := range tree.Nodes {
		if node.Ignored || node.Role == nil || !slices.Contains(namedRoles, strings.Trim(string(node.Role.Value), `"`)) {
			continue
		}
		if controls++; node.Name == nil || len(node.Name.Value) <= len(`""`) {
			p.t.Errorf("%s: a %s has no name", name, node.Role.Value)
		}
	}
	if controls == 0 {
		p.t.Errorf("%s: a screen reader finds no controls", name)
	}
}

func (p *tab) photograph(name string) {
	p.t.Helper()
	for _, size := range []screen{desktop, phone} {
		for _, scheme := range []string{"light", "dark"} {
			p.look(size, scheme)
			p.look(screen{size.name, size.width, max(size.height, await[int64](p, "wholeHeight"))}, scheme)
			picture, err := chromedp.Run(p.ctx, chromedp.CaptureScreenshot())
			rig.Must(p.t, err)
			rig.Must(p.t, os.WriteFile(filepath.Join(pictures, fmt.Sprintf("%s-%s-%s.png", name, size.name, scheme)), picture, 0o644))
		}
	}
}

// busyDemo returns a page on a demo at whose doors some people have been.
func busyDemo(t *testing.T) *tab {
	t.Helper()
	d := startDemo(t, "")
	p := openTab(t, d.url)
	p.sees("All 5 readers")
	for _, swipe := range [][2]string{
		{"9 " + deskCard, "Front desk · Scanned"},
		{"5 " + lostFob, "Refused: this tag is blocked"},
		{"5 " + newFob, "Refused: this tag is not known"},
		{"7 " + blueFob, "Keyholder Workshop · Let in"},
	} {
		d.act("swipe " + swipe[0])
		p.sees(swipe[1])
	}
	return p
}

// The README's picture comes from here: see the script screenshot.
func TestOverview(t *testing.T) {
	t.Parallel()
	p := busyDemo(t)
	p.sees("All is well", "Locked Door closed", "2 tags, up to date")
	p.inspect("overview")
	p.click("Output 4")
	p.holds(`find('Output 4').ariaPressed === 'true'`)
	p.click("Demo")
	p.click("Pull it open")
	p.sees("Front door was forced open")
	p.inspect("demo")
	p.click("Shut it")
	p.click("Press exit")
	p.sees("Unlocked by the exit button")
	p.expectFailed("/readers/command")
	p.choose("At", "Workshop")
	p.click("Cut the power")
	p.sees("Workshop is not answering")
	p.click("Restore it")
	p.seesNo("Workshop is not answering")
	p.click("Close the demo panel")
	p.sees("Front door was forced open")
	p.seesNo("All is well")
	p.click("Dismiss: Front door was forced open")
	p.sees("All is well")
}

// tour inspects each page, and the dialogs that no other test does.
func tour(p *tab, prefix, person string, texts ...string) {
	p.t.Helper()
	for _, stop := range []struct{ name, view, text, button string }{
		{"reader", "reader?did=5", "What is wired to it", ""},
		{"people", "people", "Showing", "Add: a person"},
		{"person", "person?key=" + url.QueryEscape(person), "Last swipes", "Edit"},
		{"groups", "groups", "Schedules", "Edit: members"},
		{"history", "history", "Swipes each hour", ""},
		{"system", "system", "REDBEE_SERIAL_PORT", ""},
	} {
		p.goTo(stop.view)
		p.sees(stop.text)
		if stop.name != "system" {
			p.sees(texts...)
		}
		p.inspect(prefix + stop.name)
		if stop.button != "" {
			p.click(stop.button)
			p.sees("Cancel")
			p.inspect(prefix + stop.name + "-form")
		}
	}
}

func TestEveryPage(t *testing.T) {
	t.Parallel()
	p := busyDemo(t)
	p.click("Unlock…: Front door")
	p.sees("For how long")
	p.inspect("unlock")
	tour(p, "", "m042")
	p.goTo("groups")
	p.click("Edit: weekdays")
	p.sees("Closed days")
	p.inspect("schedule-form")

	// A long history can't be swiped together, so the plot gets its counts directly.
	for days, unit := range map[int]string{30: "day", 365: "week"} {
		p.goTo("system")
		p.sees("Download a backup")
		await[bool](p, "plotDays", days)
		p.sees("Swipes each "+unit, fmt.Sprintf("%d not allowed", days))
		p.inspect("plot-" + unit)
		p.goTo("people")
		p.sees("Showing")
	}
}

func TestHostileNamesStayText(t *testing.T) {
	t.Parallel()
	const markup = `<img src=x onerror=alert(1)><script>alert(2)</script>`
	const key = `=1+1&key=?#/<b>`
	name := markup + strings.Repeat("W", 45)
	d := startDemo(t, "")
	d.call("readers/set", fmt.Sprintf(`{"did":5,"name":%q}`, name))
	d.call("schedules/add", fmt.Sprintf(`{"schedule":%q,"windows":[{"days":["sun"],"from":"22:00","to":"06:00"}]}`, markup))
	d.call("groups/add", fmt.Sprintf(`{"group":%q,"access":[{"readers":[5],"schedule":%[1]q}]}`, markup))
	d.call("tags/add", fmt.Sprintf(`{"tag":%q,"person":%q,"name":%q,"label":%[3]q,"readers":[5],"groups":[%q]}`, newFob, key, name, markup))
	d.act("swipe 5 " + newFob)
	p := openTab(t, d.url)
	p.sees(name + " " + name + " · Let in")
	p.inspect("hostile-overview")
	tour(p, "hostile-", key, markup)
}

func TestHistoryOpensOnAlarms(t *testing.T) {
	t.Parallel()
	p := openTab(t, startDemo(t, "").url+"/#/history?show=alarms")
	p.sees("Nothing found")
	p.seesNo("can’t be shown")
}
