//go:build e2e

package page_test

import (
	"fmt"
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

func TestAnAlarmComesFirstAndADoubleTapDismissesOnlyIt(t *testing.T) {
	t.Parallel()
	readers := rig.StartTCPReaders(t, sim.Config{Readers: rig.BPAN(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18)})
	gateway := rig.StartGateway(t, readers.Setting())
	for did := 1; did <= 18; did++ {
		gateway.WaitOnline(did)
	}
	for _, did := range []int{17, 18} {
		gateway.MustCall("readers/set", fmt.Sprintf(`{"did":%d,"name":"Door %[1]d","forced_alarm":true,"pins":{"1":{"role":"strike"},"2":{"role":"contact"}}}`, did))
	}
	p := openTab(t, gateway.URL())
	p.look(phone, "light")
	for _, did := range []int{17, 18} {
		p.sees(fmt.Sprintf("Door %d Online Locked Door closed", did))
		readers.Type("pin %d 2 1", did)
		p.sees(fmt.Sprintf("Door %d was forced open", did))
		readers.Type("pin %d 2 0", did)
		p.sees(fmt.Sprintf("Door %d Alarm · Locked", did))
	}
	p.holds(`[...document.querySelectorAll('.notice.bad')].filter(inSight).length === 2 && document.querySelectorAll('.board a.bad').length === 2`)
	p.inspect("many-doors-alarm")

	p.holds(`(window.spot = aim('Dismiss: Door 18 was forced open'), window.aiming.abort(), true)`)
	const tap = `(document.elementFromPoint(...window.spot).click(), true)`
	p.holds(tap)
	p.seesNo("Door 18 Alarm · Locked")
	p.holds(tap)
	p.seesNo("Door 18 was forced open")
	p.sees("Door 17 was forced open")
	rig.Says(t, gateway.Problems(), "Door 17 was forced open")
}

func TestEndingALockdownAtAReaderWithoutPower(t *testing.T) {
	t.Parallel()
	readers := rig.StartTCPReaders(t, sim.Config{Readers: rig.BPAN(5)})
	gateway := rig.StartGateway(t, readers.Setting())
	gateway.WaitOnline(5)
	gateway.MustCall("readers/set", `{"did":5,"name":"Shed","pins":{"1":{"role":"strike"}}}`)
	gateway.MustCall("readers/command", `{"did":5,"cmd":"lockdown"}`)
	readers.Type("power 5 off")
	p := openTab(t, gateway.URL())
	p.click("End lockdown: Shed")
	p.expectFailed("/readers/command")
	p.click("End lockdown")
	p.sees("The lockdown has ended", "Shed has not answered")
	p.seesNo("Cancel")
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
