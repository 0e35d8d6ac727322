//go:build e2e

package page_test

import "testing"

func (p *tab) logIn(account, password string) {
	p.t.Helper()
	p.holds(`document.activeElement.matches("form input")`)
	if account != "" {
		p.fill("Account", account)
	}
	p.fill("Password", password)
	p.click("Log in")
}

// offers waits until the page's content has exactly these buttons, and its navigation these links.
func (p *tab) offers(links, buttons string) {
	p.t.Helper()
	await[bool](p, "settled")
	p.holds(`[...document.querySelectorAll('nav a')].map(nameOf).join() === '` + links + `'`)
	p.holds(`[...new Set([...document.querySelectorAll('#main button, #main a[download]')].filter(node => node.checkVisibility())
		.map(node => nameOf(node).split(':')[0]))].join() === '` + buttons + `'`)
}

func TestATrainerComesAndGoes(t *testing.T) {
	t.Parallel()
	d := startDemo(t, "correct horse")
	d.call("groups/add", `{"group":"laser","access":[{"readers":[7]}]}`)
	d.act("swipe 5 " + blueFob)

	admin := openTab(t, d.url+"/#/system")
	admin.sees("Log in to Redbee")
	admin.seesNo("Account")
	admin.logIn("", "correct horse")
	admin.click("Manage accounts")
	admin.sees("No accounts yet")
	admin.click("Add an account")
	admin.fill("Account", "trainer")
	admin.fill("Password", "laser safety first")
	admin.click("laser")
	admin.inspect("account-form")
	admin.click("Add")
	admin.sees("trainer Trainer of laser · Never used")

	trainer := openTab(t, d.url+"/#/members")
	trainer.look(phone, "light")
	trainer.logIn("Trainer", "laser safety last")
	trainer.sees("That account and password don’t match.")
	trainer.inspect("account-login")
	trainer.logIn("Trainer", "laser safety first")
	trainer.sees("No one is in laser")
	trainer.fill("Search people", "42")
	trainer.sees("Member 42 No. m042 · Not in laser")
	trainer.inspect("members")
	trainer.click("Add to laser: Member 42")
	trainer.sees("Member 42 is in laser", "Workshop Confirmed")
	trainer.click("Done")
	d.has("people/list", `{"person":"m042"}`, `"groups":["laser","members"]`)

	d.call("people/add", `{"person":"m043","name":"Member 43","banned":true}`)
	trainer.fill("Search people", "No. m043")
	trainer.click("Add to laser: Member 43")
	trainer.sees("Member 43 is in laser", "Member 43 is banned, so none of their tags opens anything now.")
	trainer.seesNo("Confirmed")
	trainer.click("Done")
	d.call("people/remove", `{"person":"m043"}`)
	trainer.fill("Search people", "42")

	d.call("people/set", `{"person":"m042","readers":[7]}`)
	trainer.click("Take out of laser: Member 42")
	trainer.sees("Member 42 is out of laser", "They lose no door by this.")
	trainer.click("Done")
	trainer.click("Add to laser: Member 42")
	trainer.click("Done")
	d.call("readers/command", `{"did":7,"cmd":"open"}`)
	trainer.goTo("history?show=doors")
	trainer.sees("Workshop Unlocked by a command (the shared password)")
	trainer.goTo("members")
	trainer.sees("In laser")

	const links = "Overview,Members,History,System"
	trainer.offers(links, "Take out of laser")
	for view, want := range map[string][2]string{
		"":                {"Keyholder Front door · Let in", ""},
		"reader?did=7":    {"Id 7", ""},
		"history":         {"Keyholder Front door · Let in", "Download CSV"},
		"system":          {"trainer Trainer of laser", "Change password"},
		"people":          {"Your account can’t see this", ""},
		"person?key=m042": {"Your account can’t see this", ""},
		"groups":          {"Your account can’t see this", ""},
		"audit":           {"Your account can’t see this", ""},
		"accounts":        {"Your account can’t see this", ""},
	} {
		trainer.goTo(view)
		trainer.sees(want[0])
		trainer.offers(links, want[1])
	}

	admin.goTo("audit")
	admin.sees("Changed Member 42 (groups: members → laser, members). By trainer", "Logged in from 127.0.0.1. By trainer",
		"Added the account trainer, with a password. Roles: view. Groups: laser. By the shared password")

	trainer.goTo("members")
	trainer.sees("Member 42 No. m042 · In laser")
	trainer.expectFailed("/live", "/session")
	admin.goTo("accounts")
	admin.sees("trainer Trainer of laser · Last used")
	admin.inspect("accounts")
	admin.click("Remove: trainer")
	admin.click("Remove")
	admin.sees("No accounts yet")
	trainer.sees("Log in to Redbee")
	trainer.logIn("trainer", "laser safety first")
	trainer.sees("That account and password don’t match.")
}

// Any request that the gateway refuses would show in the console, and fail the test.
func TestThePageFollowsAnAccountsRoles(t *testing.T) {
	t.Parallel()
	d := startDemo(t, "correct horse")
	d.act("swipe 5 " + newFob)
	d.call("accounts/add", `{"account":"keeper","roles":["doors"],"password":"first password"}`)
	p := openTab(t, d.url)
	p.logIn("keeper", "first password")
	p.sees("Refused: this tag is not known")
	p.seesNo("0011067411")
	p.offers("Overview,History,System", "All doors…,Open,Unlock…,Lock,Lockdown,Stop,Out of service")

	p.click("System")
	p.click("Change password")
	p.fill("Present password", "first password")
	p.fill("New password", "second password")
	p.fill("New password again", "second password")
	p.click("Change")
	p.sees("Changed your password.")
	p.goTo("people")
	p.sees("Your account can’t see this")

	p.expectFailed("/live", "/session")
	d.call("accounts/set", `{"account":"keeper","roles":["export"]}`)
	p.logIn("keeper", "second password")
	const links = "Overview,People,Groups,History,System"
	p.sees("Member 42")
	p.offers(links, "Export")
	for view, want := range map[string][2]string{
		"person?key=m042": {"Lost fob", ""},
		"groups":          {"During weekdays", ""},
		"reader?did=5":    {"Who can open it", "Read the list again,Download CSV"},
		"":                {"Tag 0011067411", ""},
	} {
		p.goTo(view)
		p.sees(want[0])
		p.offers(links, want[1])
	}
}

func TestAStaleFormGivesNoRoleBack(t *testing.T) {
	t.Parallel()
	d := startDemo(t, "correct horse")
	d.call("accounts/add", `{"account":"keeper","roles":["doors","people"],"password":"first password"}`)
	p := openTab(t, d.url+"/#/accounts")
	p.logIn("", "correct horse")
	p.sees("keeper Doors, People")

	d.call("accounts/set", `{"account":"keeper","roles":["doors"]}`)
	p.click("Edit: keeper")
	p.click("Export")
	p.click("Save")
	p.sees("keeper Doors, Export")

	p.click("Edit: keeper")
	p.click("People")
	d.call("accounts/set", `{"account":"keeper","roles":["export"]}`)
	p.click("Save")
	p.sees("Its rights were changed elsewhere")
	d.has("accounts/list", "", `"roles":["export"]`)
}
