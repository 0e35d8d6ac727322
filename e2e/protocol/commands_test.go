//go:build e2e

package protocol

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

func TestSpellingsOfACommand(t *testing.T) {
	t.Parallel()
	s := startSite(t, sim.Config{Readers: rig.BPAN(5)})
	for _, payload := range []string{"FW", " fw\r\n", "fw\r", `{"cmd":"Fw\n"}`, "fw" + strings.Repeat(" ", 4094)} {
		s.expect(5, payload, `"1.0.0"`)
	}
	s.do(5, "SIO  1 : 1\t2:0\n")
	s.do(5, "st 0x0102030405")
	for _, tag := range []string{"128,64,246,54,92", "128-64-246-54-92", "128.64.246.54.92", "01026F6C3A", "01:02:6f:6c:3a"} {
		s.do(5, "st "+tag)
	}
	equal(t, "on the wire", changes(s.readers, 5), "sio 1:1 2:0, st 128 64 192 32 160"+strings.Repeat(", st "+blueFob, 5))

	for _, id := range []string{`"a1"`, "7", "12345678901234567890", `"é \"x\""`} {
		s.ask(5, `{"cmd":"did","id":`+id+"}")
		equal(t, "the response", s.sub.WaitLatest(responses).Payload, `{"id":`+id+`,"cmd":"did","ok":true,"result":5}`)
	}
}

func TestBadCommandsPutNothingOnTheWire(t *testing.T) {
	t.Parallel()
	s := startSite(t, sim.Config{Readers: rig.BPAN(5)})
	before := s.readers.FromHost()
	for payload, hint := range map[string]string{
		"":                                    "empty",
		"sesame":                              "not a command",
		"sio 5:1":                             "sio 1:1 2:0",
		"sio 1:2":                             "sio 1:1 2:0",
		"gio":                                 "gio 1 2",
		"ap 1:1:65536":                        "65535",
		"cb 6":                                "0 to 5",
		"did 0":                               "1 to 254",
		"did 255":                             "1 to 254",
		"st 1 2 3 4":                          "tag",
		"st 1 2 3 4 256":                      "255",
		"st 0040856634":                       "0x0040856634",
		"pulse 5":                             "1 to 4",
		"fw\rsio 1:1":                         "one command",
		"fw\nsio 1:1":                         "one command",
		`{"cmd":"sio 1:1\r@0/7:sio 1:1"}`:     "one command",
		"@0/5:sio 1:1":                        "not a command",
		"sio 1:1\x00":                         "sio 1:1 2:0",
		"\xff\xfe":                            "not a command",
		`{"cmd":"sio 1:1"`:                    "JSON",
		`{"cmd":"sio 1:1","forse":true}`:      "forse",
		`{"cmd":"sio 1:1","did":7}`:           "topic",
		`{"cmd":"sio 1:1","id":{}}`:           "string or a number",
		"sio 1:1" + strings.Repeat(" ", 4090): "4096",
		strings.Repeat("x", 1<<20):            "4096",
	} {
		s.refused(5, payload, api.CodeInvalid, hint)
	}
	for _, did := range []string{"0", "255", "261", "-5", "05", "5.0", "five", "unknown", ""} {
		s.refused(did, "sio 1:1", api.CodeInvalid, "1 to 254")
	}
	s.expect(5, "did", "5")
	equal(t, "on the wire", strings.TrimPrefix(s.readers.FromHost(), before), "@0/5:did\r")
}

func TestCommandsThatNeedForce(t *testing.T) {
	t.Parallel()
	s := startSite(t, sim.Config{Readers: rig.BPAN(5, 7)})
	for _, command := range []string{"rtr", "cb 3", "xb 0", "did 7"} {
		s.refused(5, command, api.CodeNeedsForce, forced(command))
	}
	equal(t, "on the wire", changes(s.readers, 5), "")

	s.gateway.MustCall("readers/set", `{"did":7,"access":"gateway"}`)
	s.refused(7, "ctl", api.CodeNeedsForce, forced("ctl"))
	equal(t, "ctl was sent", slices.Contains(s.readers.Commands(7), "ctl"), false)
	s.do(7, forced("ctl"))
	equal(t, "ctl was sent", slices.Contains(s.readers.Commands(7), "ctl"), true)

	s.do(5, forced("rtr"))
	s.sub.WaitLatest("redbee/5/status", "offline")
	s.inTouch(7) // the network goes on without it
}

func TestDirectModeNeedsForceOnlyForAReset(t *testing.T) {
	t.Parallel()
	s := startSite(t, sim.Config{Readers: rig.Direct(5)})
	s.refused(5, "rtr", api.CodeNeedsForce)
	s.refused(6, "sio 1:1", api.CodeTimeout, "direct mode", "id 5")
	equal(t, "on the wire", changes(s.readers, 5), "")

	s.do(5, "cb 4")
	s.sub.WaitLatest("redbee/bridge/state", `"baud":57600`, "REDBEE_SERIAL_BAUD")
	s.inTouch(5)
	s.ask(5, forced("rtr")) // its boot prompt comes at 9600 baud, so there may be no answer
	s.sub.WaitLatest("redbee/bridge/state", `"baud":9600`)
	s.inTouch(1)
}

func TestAFullListRefuses(t *testing.T) {
	t.Parallel()
	readers := rig.BPAN(5)
	for i := range byte(sim.MaxTags) {
		readers[0].Tags = append(readers[0].Tags, sim.Tag{200, 201, 202, 203, 100 + i})
	}
	s := startSite(t, sim.Config{Readers: readers})
	s.refused(5, "st "+card, api.CodeNack, "48 tags is full")
	s.readers.Type("sav 5")
	s.readers.Type("swipe 5 %s", card)
	s.event(5, "save", cardJSON, `"ok":false`)
	s.refused(5, "sv", api.CodeNack, "48 tags is full")
	equal(t, "the list", tagsOf(t, s.ask(5, "ls").Result), fmt.Sprint(readers[0].Tags))
}

func TestASilentReaderTimesOutAndAPinNeverMovesLate(t *testing.T) {
	t.Parallel()
	s := startSite(t, sim.Config{Readers: rig.BPAN(5), Quirks: sim.Quirks{CtlTime: 3 * time.Second}})
	s.client.PublishLines(t, "redbee/5/cmd", []string{"ctl", "pulse 2 100ms"})
	equal(t, "ctl", s.sub.Next(responses).Has(`"cmd":"ctl"`, `"ok":true`), true)
	equal(t, "the pulse behind it", s.sub.Next(responses).Has(`"cmd":"pulse 2 100ms"`, `"error":"expired"`), true)
	equal(t, "on the wire", changes(s.readers, 5), "ctl")

	s.refused(9, "fw", api.CodeTimeout, "reader 9")
	s.count("redbee/9/status", 0)

	s.expect(5, "fw", `"1.0.0"`)
	s.readers.Type("power 5 off")
	s.refused(5, "sv", api.CodeTimeout)
	equal(t, "times that sv was sent", strings.Count(s.readers.FromHost(), "@0/5:sv\r"), 1)
}

func TestCommandsFromBeforeTheConnectionAreNotRun(t *testing.T) {
	t.Parallel()
	s := startSite(t, sim.Config{Readers: rig.BPAN(5)})
	s.gateway.Stop()
	s.client.Publish(t, "redbee/5/cmd", "sio 1:1")
	s.client.Publish(t, "redbee/5/cmd", `{"cmd":"sio 2:1","id":"old"}`, "-r")
	s.client.Publish(t, "redbee/bridge/request/readers/forget", `{"did":5}`, "-r")
	s.gateway.Start()
	equal(t, "the command", s.sub.Next(responses).Has(`"id":"old"`, `"error":"retained"`), true)
	s.sub.Wait("redbee/bridge/response/readers/forget", `"error":"retained"`)
	s.inTouch(5)
	equal(t, "on the wire", changes(s.readers, 5), "")
}

func TestMQTTControl(t *testing.T) {
	t.Parallel()
	for control, allowed := range map[string][]string{
		"none":    nil,
		"readers": {"status", "readers/list"},
		"all":     {"status", "readers/list", "tags/list", "history", "settings"},
	} {
		t.Run(control, func(t *testing.T) {
			t.Parallel()
			s := startSite(t, sim.Config{Readers: rig.BPAN(5)}, "REDBEE_MQTT_CONTROL="+control)
			for _, operation := range []string{"status", "readers/list", "tags/list", "history", "settings"} {
				want := api.CodeForbidden
				if slices.Contains(allowed, operation) {
					want = ""
				}
				equal(t, "the error of "+operation, s.request(operation, "").Error, want)
			}
			if control != "none" {
				s.mainJob(s.readers, 5)
				equal(t, "an unknown reader", s.request("readers/set", `{"did":9,"name":"Shed"}`).Error, api.CodeNotFound)
				return
			}
			s.refused(5, "sio 1:1", api.CodeForbidden, "REDBEE_MQTT_CONTROL")
			equal(t, "readers/command", s.request("readers/command", `{"did":5,"cmd":"sio 1:1"}`).Error, api.CodeForbidden)
			s.readers.Type("swipe 5 %s", card)
			s.event(5, "swipe", cardJSON)
			equal(t, "on the wire", changes(s.readers, 5), "")
		})
	}
}

func TestAFloodGetsBusyAndHoldsNothingUp(t *testing.T) {
	t.Parallel()
	const flood = 2000
	// Reader 5 takes 3 s over each ctl, so its queue stays full while the others are tried.
	s := startSite(t, sim.Config{Readers: rig.BPAN(5, 7), Quirks: sim.Quirks{CtlTime: 3 * time.Second}})
	var lines []string
	for id := range flood {
		lines = append(lines, fmt.Sprintf(`{"cmd":"ctl","id":%d}`, id))
	}
	s.client.PublishLines(t, "redbee/5/cmd", lines)
	s.readers.Type("swipe 5 %s", card)
	s.readers.Type("swipe 7 %s", card)
	s.client.Publish(t, "redbee/7/cmd", "sio 1:1")
	s.event(5, "swipe", cardJSON)
	s.event(7, "swipe", cardJSON)
	s.sub.Wait("redbee/7/response", `"ok":true`)
	s.readers.WaitPin(7, 1, 1)

	s.readers.Unplug() // ends those that wait
	outcomes, ids := map[string]int{}, map[string]bool{}
	for _, m := range s.sub.WaitCount("redbee/5/response", flood) {
		r := rig.Decode[api.Response](t, m.Payload)
		outcomes[r.Error]++
		ids[string(r.ID)] = true
	}
	s.count("redbee/5/response", flood)
	equal(t, "commands with a response", len(ids), flood)
	if outcomes[api.CodeBusy] < flood-75 || outcomes[api.CodeOffline] < 55 {
		t.Errorf("outcomes %v: want all but some 64 to be busy, and those still to have been waiting", outcomes)
	}
}
