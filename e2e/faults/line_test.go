//go:build e2e && linux

package faults

import (
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

func TestAdapterReplugged(t *testing.T) {
	t.Parallel()
	s := rig.StartSite(t, []int{5, 7}, noLifts)
	loseTheLine(t, s, s.Readers.Unplug, func() { rig.Must(t, s.Readers.Replug()) })
}

func TestSer2netRestarted(t *testing.T) {
	t.Parallel()
	program, address := rig.Need(t, "ser2net"), rig.FreeAddress(t)
	s := rig.NewSite(t, sim.Config{Readers: rig.BPAN(5, 7)}, noLifts, "REDBEE_SERIAL_PORT=tcp://"+address)
	config := rig.WriteFile(t, "ser2net.yaml", fmt.Sprintf(
		"connection: &redbee\n  accepter: tcp,%s\n  connector: serialdev,%s,9600n81,local\n  options:\n    kickolduser: true\n",
		strings.Replace(address, ":", ",", 1), s.Readers.Port))
	var ser2net *rig.Process
	start := func() { ser2net = rig.StartProcess(t, exec.Command(program, "-n", "-u", "-c", config)) }
	start()
	s.Up(5, 7)
	loseTheLine(t, s, func() { ser2net.Kill() }, start)
}

func loseTheLine(t *testing.T, s *rig.Site, cut, mend func()) {
	in := &stream{t: t, readers: s.Readers}
	for round := 1; round <= 2; round++ {
		in.send(10)
		s.Sub.WaitCount(onEvents, in.sent())
		s.Readers.Type("power 7 off") // so that its commands wait
		asked := strings.Count(s.Readers.FromHost(), "@0/7:")
		s.Broker.PublishLines(t, "redbee/7/cmd", slices.Repeat([]string{"gio 4"}, 20))
		rig.Eventually(t, "a command to wait", func() bool { return strings.Count(s.Readers.FromHost(), "@0/7:") > asked })

		cut()
		responses := s.Sub.WaitCount("redbee/7/response", 20*round)
		for _, response := range responses {
			rig.Says(t, response.Payload, `"ok":false`)
		}
		rig.Says(t, responses[len(responses)-1].Payload, `"error":"offline"`)
		s.Sub.WaitLatest("redbee/5/status", "offline")
		s.Sub.WaitLatest("redbee/7/status", "offline")
		s.Sub.WaitLatest("redbee/bridge/state", `"link":"down"`)
		waitHealth(t, s.Gateway, strings.TrimPrefix(s.Setting("REDBEE_SERIAL_PORT"), "tcp://"))
		rig.Equal(t, "exit status of redbee health", s.Run("health").Status, 1)
		rig.Equal(t, "a new command", s.Cmd(5, "gio 4").Error, api.CodeOffline)

		s.Readers.Type("power 7 on")
		mend()
		s.Sub.WaitLatest("redbee/5/status", "online")
		s.Sub.WaitLatest("redbee/7/status", "online")
		s.Sub.WaitLatest("redbee/bridge/state", `"link":"up"`, `"problems":[]`)
		waitHealth(t, s.Gateway)
		s.MustCmd(5, "fw")
	}
	in.send(10)
	sameCards(t, "received", cards(t, s.Sub.WaitCount(onEvents, in.sent())), upTo(in.sent()))
	rig.Equal(t, "responses", len(s.Sub.Messages("redbee/7/response")), 40)
	rig.Equal(t, "a failed command ran later", slices.Contains(append(s.Readers.Commands(5), s.Readers.Commands(7)...), "gio 4"), false)
}

func TestTwoReadersWithOneID(t *testing.T) {
	t.Parallel()
	s := rig.NewSite(t, sim.Config{Readers: rig.BPAN(5, 5, 7)})
	s.Up(7)
	s.Sub.WaitLatest("redbee/bridge/state", "Two readers have the id 5")
	s.WaitEvent(5, api.EventAlarm, 1, api.AlarmDuplicateID)
	rig.Equal(t, "a pulse", s.Cmd(5, "pulse 1 100ms").Error, api.CodeForbidden)
	rig.Equal(t, "moves", s.Readers.Rises(5, 1), 0)
	s.Swipe(5, 1)
	s.Swipe(7, 2)
	sameCards(t, "history", history(t, s.Gateway), upTo(2))

	s.Readers.Type("power 5 off") // the first of the two
	rig.Within(t, 2*rig.Patience, "a scan to clear the problem", func() bool {
		s.MustRun("scan")
		return !rig.Contains(s.Problems(), "Two readers")
	})
	s.MustRun("alarms", "dismiss", "--all")
	s.WaitProblems()
	s.MustCmd(5, "pulse 1 100ms")
}
