//go:build e2e

package page_test

import "testing"

func TestAnAlarmStaysUntilItIsDismissedAndOver(t *testing.T) {
	t.Parallel()
	d := startDemo(t, "")
	d.call("readers/set", `{"did":5,"held_open_s":0}`)
	p := openTab(t, d.url)
	p.sees("All is well")
	p.click("Demo")
	p.click("Pull it open")
	p.sees("Front door was forced open", "Go and look")
	p.click("Shut it")
	p.seesNo("Go and look")
	p.click("Pull it open")
	p.sees("2 times, from", "Go and look")
	p.click("Dismiss: Front door was forced open")
	p.sees("Front door was forced open, and has not been seen to shut")
	p.seesNo("All is well")
	p.click("Shut it")
	p.sees("All is well")

	p.click("Close the demo panel")
	p.goTo("system")
	p.expectFailed("/notify/test")
	p.click("Send a test")
	p.sees("REDBEE_NOTIFY_URL where the gateway is started")
}
