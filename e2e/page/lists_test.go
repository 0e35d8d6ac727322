//go:build e2e

package page_test

import (
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

func TestAccessIsTakenOnlyOnceTheReaderConfirms(t *testing.T) {
	t.Parallel()
	readers := rig.StartTCPReaders(t, sim.Config{Readers: rig.Direct(1)})
	g := rig.StartGateway(t, readers.Setting())
	g.WaitOnline(1)
	g.MustCall("readers/set", `{"did":1,"name":"Porch","access":"gateway","pins":{"1":{"role":"strike"}}}`)
	g.MustCall("schedules/add", `{"schedule":"evenings","windows":[{"days":["mon"],"from":"18:00","to":"22:00"}]}`)
	g.MustCall("groups/add", `{"group":"members","access":[{"readers":[1]}]}`)
	g.MustCall("tags/add", `{"tag":"`+blueFob+`","person":"m1","readers":[1]}`)
	g.MustCall("tags/add", `{"tag":"`+lostFob+`","person":"m2","readers":[1]}`)
	g.MustCall("tags/add", `{"tag":"`+newFob+`","person":"m3","readers":[],"groups":["members"]}`)
	p := openTab(t, g.URL())
	p.sees("3 tags, up to date")

	readers.Unplug()
	p.sees("No answer")
	g.MustCall("people/set", `{"person":"m1","readers":[]}`)
	g.MustCall("tags/set", `{"tag":"`+lostFob+`","blocked":true}`)
	g.MustCall("tags/remove", `{"tag":"`+lostFob+`"}`)
	rig.Says(t, g.Run("groups", "set", "members", "--access", "1@evenings").Stderr, "Not yet confirmed by Porch (offline)")
	p.sees("it may still open for tags that have lost this door or some of its hours (3)")
	for _, person := range []string{"m1", "m2", "m3"} {
		p.goTo("person?key=" + person)
		p.sees(person+" Change not confirmed", "Not confirmed by Porch")
	}
	p.inspect("revoked")

	rig.Must(t, readers.Replug())
	p.seesNo("ot confirmed")
	p.goTo("")
	p.sees("No one gets in while the gateway is down")
	p.inspect("no-fallback")
	rig.Says(t, g.MustRun("readers", "show", "1"), "No one gets in while the gateway is down")
}
