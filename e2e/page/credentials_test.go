//go:build e2e

package page_test

import "testing"

func TestATagOfAnotherKind(t *testing.T) {
	t.Parallel()
	d := startDemo(t, "")
	p := openTab(t, d.url)
	p.look(phone, "light")

	p.click("Add a person")
	p.fill("Name", "Member 44")
	p.click("Type it")
	p.choose("Kind of number", "Another kind of tag: NFC or Wiegand")
	p.fill("Number", "nfc:04-af-68-da-c8-5a-80")
	p.click("Add")
	p.sees("Tag nfc:04AF68DAC85A80 now belongs to Member 44")
	p.click("Done")
	p.sees("Last swipes")
	p.seesNo("Full number not learned yet")
	p.inspect("nfc-tag")

	p.click("Block: Tag nfc:04AF68DAC85A80")
	p.sees("is blocked")
	d.has("tags/list", `{"search":"nfc:04AF68DAC85A80"}`, `"blocked":true`)
}
