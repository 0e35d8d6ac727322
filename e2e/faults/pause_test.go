//go:build e2e && linux

package faults

import (
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
)

func TestAPausedGatewayOpensNothingLate(t *testing.T) {
	t.Parallel()
	s := rig.StartSite(t, []int{5})
	s.MustCall("readers/set", `{"did":5,"access":"gateway","pins":{"1":{"role":"strike","ms":300},"3":{"role":"exit"}}}`)
	s.MustCall("tags/add", `{"uid":"0100000007","until":"2999-01-01"}`) // so the reader doesn't store it
	s.WaitArmed(5, 1)

	s.Freeze()
	frozen := time.Now()
	s.Readers.Type("swipe 5 0x0100000007")
	s.Readers.Type("pin 5 3 1")
	s.Broker.Publish(t, "redbee/5/cmd", "open")
	time.Sleep(4 * time.Second)
	s.Thaw()

	swipe := rig.Decode[api.Event](t, s.Sub.Wait("redbee/5/late/swipe").Payload)
	rig.Equal(t, "the swipe is dated to the pause's start", swipe.Time.Before(frozen.Add(time.Second)), true)
	s.Sub.Wait("redbee/5/response", api.CodeExpired)
	rig.Equal(t, "fresh swipes", len(s.Events(5, api.EventSwipe)), 0)
	rig.Eventually(t, "an open that is fresh", func() bool { return s.Cmd(5, "open").OK })
	rig.Equal(t, "unlocks", strings.Count(strings.Join(s.Readers.Commands(5), "\n"), "sio 1:1"), 1)
}
