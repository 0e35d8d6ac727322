//go:build e2e

package page_test

import (
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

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
	p.inspect("alarm")
	p.look(desktop, "light") // on a phone, the demo's panel covers Dismiss
	p.click("Dismiss: Front door was forced open")
	p.sees("Front door was forced open, and has not been seen to shut")
	p.seesNo("All is well")
	p.click("Shut it")
	p.sees("All is well")

	p.click("Close the demo panel")
	p.goTo("system")
	p.sees("Notifications They are off")
	p.seesNo("Send a test")
	p.inspect("notifications")
}

func TestSendingATestNotification(t *testing.T) {
	t.Parallel()
	var posts atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { posts.Add(1) }))
	defer server.Close()
	gateway := rig.StartGateway(t, rig.StartReaders(t, sim.Config{Readers: rig.BPAN(5)}).Setting(), "REDBEE_NOTIFY_URL="+server.URL+"/doors")
	p := openTab(t, gateway.URL()+"/#/system")
	p.click("Send a test")
	p.sees("The server took the test")
	if posts.Load() == 0 {
		t.Error("the server got nothing")
	}
}
