//go:build e2e

package doors

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
)

// swipeAtMachine swipes until the gateway takes the tag as new, which takes a spell without it.
func swipeAtMachine(t *testing.T, s *rig.Site, did, card int) (swipe api.Event) {
	t.Helper()
	rig.Eventually(t, "a swipe that counts", func() bool {
		if swipe = s.Swipe(did, card); swipe.Reason == api.ReasonResting {
			time.Sleep(3 * time.Second)
		}
		return swipe.Reason != api.ReasonResting
	})
	return swipe
}

// listSessions reads all sessions one to a page, and calls between after the first.
func listSessions(t *testing.T, s *rig.Site, between func()) string {
	t.Helper()
	var lines []string
	for request := (api.HistoryQuery{Page: api.Page{Limit: 1}}); ; {
		page := rig.Decode[api.List[api.Session]](t, s.MustCall("sessions/list", request))
		for _, session := range page.Items {
			end := "running"
			if session.Ended != nil {
				end = *session.Cause
			}
			lines = append(lines, fmt.Sprint(session.DID, " ", session.Person, " ", end))
		}
		if page.Next == nil {
			rig.Equal(t, "the total", page.Total, len(lines))
			return strings.Join(lines, ", ")
		}
		if request.After == "" {
			between()
		}
		request.After = *page.Next
	}
}

func TestAMachineRunsForInductedMembersAndNeverComesBackOn(t *testing.T) {
	t.Parallel()
	const laser, saw, first, second, newcomer = 5, 7, 1001, 1002, 1003
	s := rig.StartSite(t, []int{laser, saw})
	s.MustRun("readers", "set", "5", "--name", "Laser", "--access", "gateway", "--pin", "1=machine", "--session-max", "2h")
	s.MustRun("readers", "set", "7", "--name", "Saw", "--access", "gateway", "--pin", "1=machine")
	s.MustCall("tags/add", `{"card":"0000001001","person":"m1","name":"=Member 1","readers":[5,7]}`)
	s.MustCall("tags/add", `{"card":"0000001002","person":"m2","name":"Member 2","readers":[5,7]}`)
	s.MustCall("tags/add", `{"card":"0000001003","person":"m3","name":"Member 3"}`)
	s.Sub.WaitLatest("redbee/5/state", `"machine":{"on":false`)
	rig.Equal(t, "a newcomer's swipe", swipeAtMachine(t, s, laser, newcomer).Reason, api.ReasonOtherReader)
	for _, command := range []string{"open", "unlock", "pulse 1", "sio 1:1"} {
		rig.Equal(t, command, s.Cmd(laser, command).Error, api.CodeForbidden)
	}
	rig.Equal(t, "starts so far", s.Readers.Rises(laser, 1), 0)

	swipeAtMachine(t, s, laser, first)
	s.Sub.WaitLatest("redbee/5/state", `"on":true`, `"person_name":"=Member 1"`)
	swipeAtMachine(t, s, laser, second)
	s.WaitEvent(laser, api.EventSession, 1, `"ended"`, `"takeover"`, `"m1"`)
	swipeAtMachine(t, s, saw, first)
	s.WaitEvent(saw, api.EventSession, 1, `"started"`)
	s.MustCmd(laser, "lock") // as from a page that still shows it out of service
	s.Readers.WaitPin(laser, 1, 1)
	rig.Equal(t, "starts, with a takeover", s.Readers.Rises(laser, 1), 1)
	rig.Says(t, s.MustRun("readers"), "In use: By Member 2")
	rig.Says(t, string(s.MustCall("sessions/list", `{"search":"member 2"}`)), `"total":1`, `"ended":null`)
	rig.Says(t, string(s.MustCall("sessions/list", `{"until":"2020-01-01"}`)), `"total":0`)
	rig.Equal(t, "the sessions, with a stop between two pages", listSessions(t, s, func() {
		s.MustCmd(laser, "stop")
		s.WaitEvent(laser, api.EventSession, 1, `"ended"`, `"command"`, `"by":"mqtt"`)
	}), "7 m1 running, 5 m2 running, 5 m1 takeover")
	s.Readers.WaitPulses(laser, 1, 1)

	s.Kill()
	s.Readers.Type("rest %d card %d", laser, first)
	s.Readers.WaitPin(saw, 1, 1)
	s.Up(laser, saw)
	s.Readers.WaitPulses(saw, 1, 1)
	s.WaitEvent(laser, api.EventSwipe, 1, `"resting"`, `"m1"`)
	swipeAtMachine(t, s, saw, second)
	s.Readers.WaitPin(saw, 1, 1)
	rig.Equal(t, "the exit status", s.Stop(), 0)
	s.Readers.WaitPulses(saw, 1, 2)

	s.Up(laser, saw)
	rig.Equal(t, "the sessions", listSessions(t, s, func() {}), "7 m2 restart, 7 m1 restart, 5 m2 command, 5 m1 takeover")
	_, csv := s.Fetch("/sessions.csv?did=5")
	rig.Says(t, csv, "5,Laser,m1,'=Member 1,", ",takeover,")
	rig.Equal(t, "the same CSV", s.MustRun("sessions", "--csv", "--reader", "Laser"), csv)
	rig.Says(t, s.MustRun("sessions"), "taken over", "by a restart")
	rig.Equal(t, "the lines of the hours", strings.Count(s.MustRun("sessions", "--hours"), "\n"), 5)
	rig.Says(t, s.MustRun("history"), "(taken over)", "has not been seen to leave")
	s.Readers.WaitPulses(laser, 1, 1)
	s.Readers.WaitPulses(saw, 1, 2)
	rig.Equal(t, "word of changed ports", strings.Contains(s.Log(), "ports have changed"), false)
}
