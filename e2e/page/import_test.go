//go:build e2e

package page_test

import (
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/redbee-rfid/redbee/e2e/rig"
)

const clubFile = `Member ID,Name,Card no.,Email,Standing,Renewal due,Workshop,Group
m042,Member 42,,a@example.org,Lapsed,2099-03-01,N,members
m050,<b>Member 50</b>,0000500050,b@example.org,Active,2099-06-01,Y,
m051,Member 51,0000500051,c@example.org,Active,2020-01-01,N,
`

func TestImportShowsHowItReadsAndWhatItDoes(t *testing.T) {
	t.Parallel()
	d := startDemo(t, "")
	p := openTab(t, d.url+"/#/people")
	p.expectFailed("/tags/import")
	p.click("Import")

	p.upload(rig.WriteFile(t, "unknown.csv", "Kennung,Wer\n0000500050,Member 50\n"))
	p.sees("no header that names a column of tag numbers")
	p.choose("Read Kennung as", "Number printed on the tag")
	p.sees("People 1 New", "They get Front door, Workshop, at any hour")
	p.click("Workshop")
	p.sees("They get Front door, at any hour")

	p.upload(rig.WriteFile(t, "club.csv", clubFile))
	p.sees("“Standing” is not read, and may limit access", "“Renewal due” is not read", "“Workshop” is named after a door",
		"2 people gain a door", "<b>Member 50</b>")
	p.seesNo("“Email”")
	p.inspect("import-questions")
	p.click("Import")
	p.sees("Nothing was imported. First decide on “Standing”, “Renewal due”")
	p.click("Read as status: Standing")
	p.sees("Status: enabled → disabled", "1 person loses a door")
	p.click("Read as last day: Renewal due")
	p.sees("1 person gains a door")
	p.click("Let a yes give it: Workshop")
	p.sees("Workshop: never → at any hour, until 2099-06-01")
	p.seesNo("Front door: never")
	p.click("7 columns read, 1 not read")
	p.inspect("import-columns")

	// Someone else adds a member, whom the preview didn't show as removed.
	p.click("Also remove tags that are not in the file")
	p.sees("Tags 2 New 0 Changed 2 Removed")
	d.call("tags/add", `{"card":"0000500099","person":"m099"}`)
	p.click("Import")
	p.click("Import and remove")
	p.sees("nothing was imported", "Tags 2 New 0 Changed 3 Removed")
	d.has("people/list", "", `"m099"`, `"total":3`)

	// The answer is held back, as a slow gateway's would be.
	p.click("Also remove tags that are not in the file")
	p.sees("Tags 2 New 0 Changed 0 Removed")
	p.holds(`(real => window.fetch = (...request) => (window.fetch = real, new Promise(go => window.answer = go).then(() => real(...request))))(fetch.bind(window))`)
	p.click("Import")
	p.sees("This can’t be stopped")
	p.holds(`[...front().querySelectorAll('footer button')].find(button => button.innerText === 'Cancel').disabled`)
	p.do(chromedp.KeyEvent(kb.Escape), chromedp.KeyEvent(kb.Escape))
	p.holds(`!answer()`)
	p.sees("2 people added, 1 changed")
	d.has("people/list", `{"person":"m050"}`, `"readers":[7]`, `"until":"2099-06-01"`)
}

func TestImportAsksWhatWordsMean(t *testing.T) {
	t.Parallel()
	d := startDemo(t, "")
	p := openTab(t, d.url+"/#/people")
	p.expectFailed("/tags/import")
	p.click("Import")
	p.upload(rig.WriteFile(t, "words.csv", "Member ID,Card,Membership status,Suspended,Renewed on\n"+
		"m050,0000500050,Grace,,2026-07-01\nm051,0000500051,,,\nm052,0000500052,Active,until <b>May</b>,\n"))
	p.sees("once you have said what the words below mean", "What does “Grace” under “Membership status” mean?")
	p.inspect("import-words")
	p.click("Lets in: “Grace” under “Membership status”")
	p.seesNo("What does “Grace”")
	p.click("Keeps out: “until <b>May</b>” under “Suspended”")
	p.sees("it lets in 1 new person", "2 people gain a door")
	p.click("Leave it out: Renewed on")
	p.sees("People 3 New")
	p.click("What the words mean")
	p.inspect("import-blank")
	p.choose("Meaning of a blank under “Membership status”", "Keeps out")
	p.sees("1 person gains a door")
	p.click("Import")
	p.sees("3 people added")
	d.has("people/list", `{"person":"m050"}`, `"enabled":true`)
	d.has("people/list", `{"person":"m051"}`, `"enabled":false`)
	d.has("people/list", `{"person":"m052"}`, `"enabled":false`)
}
