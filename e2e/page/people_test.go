//go:build e2e

package page_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/redbee-rfid/redbee/e2e/rig"
)

func TestNewMemberOnAPhone(t *testing.T) {
	t.Parallel()
	d := startDemo(t, "correct horse")
	p := openTab(t, d.url)
	p.look(phone, "light")

	p.fill("Password", "wrong horse")
	p.do(chromedp.KeyEvent(kb.Enter))
	p.sees("That is not the password.")
	p.inspect("login")
	p.fill("Password", "correct horse")
	p.click("Log in")
	p.sees("All 5 readers are answering")

	p.click("Add a person")
	p.fill("Name", "Member 43")
	p.click("Add")
	p.sees("Hold the tag to Front door")
	p.click("Blue fob")
	p.sees("That tag belongs to Keyholder")
	p.inspect("enrol")
	p.click("New fob")
	p.sees("Tag 0011067411 now belongs to Member 43", "Front door Confirmed", "Workshop Confirmed")
	p.click("Done")

	p.sees("Last swipes")
	p.click("Demo")
	p.choose("At", "Workshop")
	p.click("New fob")
	p.sees("Member 43 Workshop · Let in")
	p.click("Close the demo panel")

	// A door confirms only once its reader has dropped the tag.
	d.has("demo/type", `{"line":"show 7"}`, newFob)
	d.act("power 7 off")
	p.click("Block: Tag 0011067411")
	p.sees("is blocked", "Front door Confirmed", "Front desk Not on this reader’s own list")
	p.seesNo("Workshop Confirmed")
	p.inspect("confirmations")
	d.act("power 7 on")
	p.sees("Workshop Confirmed")
	for _, did := range []string{"5", "7"} {
		if list := d.call("demo/type", `{"line":"show `+did+`"}`); strings.Contains(string(list), newFob) {
			t.Errorf("reader %s is confirmed, but holds the tag: %s", did, list)
		}
	}
	p.click("Done")

	d.act("swipe 5 " + blueFob)
	d.act("swipe 5 " + lostFob)
	d.act("swipe 9 " + newFob)
	p.click("History")
	p.choose("Show", "Refused")
	p.choose("Door", "Front door")
	p.fill("Person", "member 42")
	p.click("Member 42 m042")
	p.sees("Member 42 Front door · Refused: this tag is blocked", "Showing 1 of 1", "1 not allowed")
	if file := await[string](p, "download", "Download CSV"); !strings.Contains(file, "0004340757") || strings.Count(file, "\n") != 2 {
		t.Errorf("the download should have that one refusal:\n%s", file)
	}
	p.click("People")
	p.holds(`download('Export').includes('Member 43')`)
	p.click("System")
	p.holds(`download('Download a backup').startsWith('SQLite format 3')`)
	p.sees("REDBEE_HTTP_PASSWORD")
	p.seesNo("correct horse")

	p.expectFailed("/live", "/session") // logging out ends the feed
	p.click("Log out")
	p.sees("Log in to Redbee")
	p.do(chromedp.Navigate(d.url))
	p.sees("Log in to Redbee")
}

func TestUnknownTagAndItsOwner(t *testing.T) {
	t.Parallel()
	d := startDemo(t, "")
	p := openTab(t, d.url)
	p.sees("All 5 readers")
	d.act("swipe 5 " + newFob)
	p.sees("Refused: this tag is not known")
	p.click("Add this tag: 0011067411")
	p.click("Someone in the list")
	p.fill("Person", "key")
	p.inspect("add-swiped")
	p.click("Keyholder m001")
	p.click("Add")
	p.sees("now belongs to Keyholder")
	p.click("Done")

	p.click("Add a tag")
	p.click("Type it")
	p.fill("Number", "0707020912")
	p.expectFailed("/tags/add")
	p.click("Add")
	p.sees(`belongs to "Member 42".`)
	p.fill("Number", "0000123456")
	p.click("Add")
	p.click("Done")
	p.click("Edit")
	p.click("Workshop")
	p.choose("Last day", "2099-06-30")
	p.click("Save")
	p.click("Done")
	p.click("Disable")
	p.click("Done")
	d.has("people/list", `{"person":"m001"}`, `"readers":[5]`, `"until":"2099-06-30"`, `"enabled":false`, "0011067411", "0000123456")

	p.click("Block: Blue fob")
	p.click("Done")
	p.click("Unblock: Blue fob")
	p.click("Unblock")
	p.click("Done")
	p.click("Edit: Blue fob")
	p.fill("Label", "Spare")
	p.click("Save")
	p.click("Remove: Tag 0000123456")
	p.click("Remove")
	p.click("Done")
	d.has("tags/list", `{"person":"m001"}`, `"label":"Spare","blocked":false`, `"total":2`)

	p.click("Remove this person")
	p.click("Cancel")
	d.has("people/list", `{"person":"m001"}`, `"total":1`)
	p.click("Remove this person")
	p.click("Remove")
	p.click("Done")
	p.sees("Showing 1 of 1")

	// A member number that is taken must not rename its owner.
	p.click("Add: a person")
	p.fill("Name", "Member 44")
	p.click("members")
	p.click("Dates and more")
	p.fill("Member number", "m042")
	p.click("Type it")
	p.fill("Number", "0000654321")
	p.click("Add")
	p.sees("Member 42 has that member number already.")
	p.fill("Member number", "m044")
	p.click("Add")
	p.sees("Person added")
	d.has("people/list", `{"person":"m044"}`, `"readers":[]`, `"groups":["members"]`)
}

func TestImportOfTenThousand(t *testing.T) {
	t.Parallel()
	var file strings.Builder
	file.WriteString("person,name,card,groups,until\nz,Zo\xeb,0000999999,members,01/02/2099\n") // Windows-1252
	for n := range 9999 {
		fmt.Fprintf(&file, "p%d,Visitor %04d,%010d,members,\n", n, n, 1_000_000+n)
	}
	d := startDemo(t, "")
	p := openTab(t, d.url+"/#/people")
	p.click("Import")
	p.expectFailed("/tags/import")
	p.upload(rig.WriteFile(t, "faulty.csv", "name,card\nMember 45,12x\n"))
	p.sees("12x")
	p.upload(rig.WriteFile(t, "members.csv", file.String()))
	p.sees("can be read in two ways")
	p.click("1 February")
	p.sees("10,000 New", "Zoë", "And 9,900 more")
	p.inspect("import")
	d.has("people/list", "", `"total":2`)
	p.click("Import")
	p.sees("10,000 tags added")
	d.has("people/list", `{"person":"z"}`, `"until":"2099-02-01"`)
	p.click("Done")

	p.sees("Showing 50 of 10,002")
	p.click("Show more")
	p.sees("Showing 100 of 10,002")
	p.fill("Search people", "42")
	p.holds(`shownText().includes('Have left M Member 42 No. m042')`)

	// Back returns to the search, the rows and the place.
	p.fill("Search people", "12 visitor")
	p.sees("Showing 50 of 299")
	p.click("Show more")
	p.sees("Showing 100 of 299")
	p.holds(`(document.querySelectorAll('a.row')[80].focus(), window.was = [scrollY, document.activeElement.hash], scrollY > 1000)`)
	p.press(kb.Enter)
	p.sees("Last swipes")
	p.holds(`(document.querySelector('.back').click(), true)`)
	p.sees("Showing 100 of 299")
	p.holds(`scrollY === was[0] && document.activeElement.hash === was[1] && find('Search people').value === '12 visitor'`)

	p.fill("Search people", "0001009876")
	p.sees("Visitor 9876", "Showing 1 of 1")
	p.holds(`document.activeElement === find('Search people')`)

	p.click("Import")
	p.click("Also remove tags that are not in the file")
	p.upload(rig.WriteFile(t, "one.csv", "card\n0040856634\n"))
	p.sees("10,001 Removed")
	p.click("Import")
	p.sees("Remove 10,001 tags and 10,000 people?")
	p.do(chromedp.KeyEvent(kb.Escape))
	p.sees("Import people and tags")
	d.has("tags/list", "", `"total":10003`)
}
