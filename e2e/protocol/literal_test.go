//go:build e2e

package protocol

import (
	"testing"

	"github.com/redbee-rfid/redbee/api"
)

// These tests write the examples of docs/protocol.md by hand, so no mistake can be shared with the simulator.

const bootPrompt = "#RFIDReader:1:1.0.0:Copyright 2004-2010 RoboticsConnection.com\r\n>"

// exchanges are without their framing. A result that starts with a letter is an error.
var exchanges = []struct{ command, reply, result string }{
	{"fw", "1.0.0", `"1.0.0"`},
	{"bp 0", "ACK", ""},
	{"bp 1", "ACK", ""},
	{"ap 1:1:3000", "ACK", ""},
	{"ap 4:0:65535", "ACK", ""},
	{"sio 1:1 2:0", "ACK", ""},
	{"gio 1 2", "00", `{"1":0,"2":0}`},
	{"gio 1 3", "10", `{"1":1,"3":0}`},
	{"rfp 0", "ACK", ""},
	{"rfp 1", "ACK", ""},
	{"ls", "ACK", "[]"},
	{"ls", "10 124 77 0 98,45 0 188 113 254,ACK", `[{"tag":"10 124 77 0 98","uid":"503EB20046","card":"1051852870","credential":"em4100:503EB20046"},` +
		`{"tag":"45 0 188 113 254","uid":"B4003D8E7F","card":"0004034175","credential":"em4100:B4003D8E7F"}]`},
	{"ctl", "ACK", ""},
	{"sv", "ACK", ""},
	{"sv", "NACK", api.CodeNack},
	{"del", "ACK", ""},
	{"del", "NACK", api.CodeNack},
	{"st 128 0 77 43 145", "ACK", ""},
	{"st 128 0 77 43 145", "NACK", api.CodeNack},
	{"rm 128 0 77 43 145", "ACK", ""},
	{"rm 128 0 77 43 145", "NACK", api.CodeNack},
}

var packets = []struct{ bytes, kind, fields string }{
	{"T:ACK 15 84 36 18 14", "swipe", redFobJSON + `,"stored":true`},
	{"T:NACK 128 64 246 54 92", "swipe", blueFobJSON + `,"stored":false`},
	{"T:NACK 210 0 66 60 168", "swipe", greenFobJSON + `,"stored":false`},
	{"T: ACK 128 0 77 43 145", "swipe", cardJSON + `,"stored":true`},
	{"T:NACK 1 2 3 4 5", "swipe", `"tag":"1 2 3 4 5"`},
	{"ST:ACK 128 0 77 43 145", "save", cardJSON + `,"ok":true`},
	{"ST:NACK 128 0 77 43 145", "save", cardJSON + `,"ok":false`},
	{"DT:ACK 128 0 77 43 145", "delete", cardJSON + `,"ok":true`},
	{"DT:NACK 128 0 77 43 145", "delete", cardJSON + `,"ok":false`},
	{"X:2:1 ", "pin", `"pin":2,"value":1`},
	{"X:4:0 ", "pin", `"pin":4,"value":0`},
	{"X:P:0 ", "rf", `"on":false`},
	{"X:P:1> ", "rf", `"on":true`},
}

// exchange wants a payload to put a line on the wire, and the answer to give a result.
func (s wiredSite) exchange(did int, payload, line, answer, result string) {
	s.user.t.Helper()
	defer s.answer(line, answer)()
	if result == api.CodeNack {
		s.refused(did, payload, result)
	} else {
		s.expect(did, payload, result)
	}
}

func (s wiredSite) sendPackets(did any, prefix string) {
	s.user.t.Helper()
	for _, p := range packets {
		s.send(prefix, p.bytes, "\r\n>")
		s.event(did, p.kind, p.fields)
	}
}

func TestLiteralBytesInDirectMode(t *testing.T) {
	t.Parallel()
	s := startDirect(t, "REDBEE_HOLD_TIME=0")
	for _, e := range exchanges {
		s.exchange(1, e.command, e.command+"\r", "\r\n"+e.reply+"\r\n>", e.result)
	}
	s.exchange(1, "did", "did\r", "\r\n1\r\n>", "1")
	s.exchange(1, "gio 3 1", "gio 1 3\r", "\r\n10\r\n>", `{"1":1,"3":0}`)
	s.sendPackets(1, "")

	s.exchange(1, "gio 4", "gio 4\r", "gio 4\rT:NACK 1 2 3 4 5\r\n>\r\n1\r\n>", `{"4":1}`) // an echo and an event come first
	s.event(1, "swipe", `"tag":"1 2 3 4 5"`)

	s.exchange(1, "rst", "rst\r", bootPrompt, "")
	s.event(1, "boot", `"firmware":"1.0.0"`)
	s.expect(1, "ping", `{"firmware":"1.0.0","info":"Copyright 2004-2010 RoboticsConnection.com"}`)
	s.exchange(1, "rst", "rst\r", "", "")
	s.exchange(1, forced("rtr"), "rtr\r", "\xff\x00\xfe"+bootPrompt, "")
	s.event(1, "boot")
	s.exchange(1, "cb 2", "cb 2\r", "\r\nACK\r\n>", "")
	s.exchange(1, "did 5", "did 5\r", "\r\nACK\r\n>", "")
	s.answer("@0/5:ls\r", "@5/0:ACK\r\n>")
	s.exchange(5, "xb 1", "xb 1\r", "\r\nACK\r\n>", "")
	s.exchange(5, "fw", "@0/5:fw\r", "@5/0:1.0.0\r\n>", `"1.0.0"`)
}

func TestLiteralBytesInBPANMode(t *testing.T) {
	t.Parallel()
	s := startBPAN(t, "REDBEE_HOLD_TIME=0")
	s.sub.WaitLatest("redbee/bridge/state", `"mode":"bpan"`, `"readers":[5,7]`)
	for _, opening := range []string{"@5/0:", "\r\n@5/0:", "@5/0:\r\n"} {
		for _, e := range exchanges {
			s.exchange(5, e.command, "@0/5:"+e.command+"\r", opening+e.reply+"\r\n>", e.result)
		}
	}
	s.exchange(5, "did", "@0/5:did\r", "@5/0:5\r\n>", "5")
	s.exchange(5, "gio 4", "@0/5:gio 4\r", "@0/5:gio 4\r@7/0:T:NACK 1 2 3 4 5\r\n>@5/0:1\r\n>", `{"4":1}`)
	s.event(7, "swipe", `"tag":"1 2 3 4 5"`)

	for _, prefix := range []string{"@5/0:", "@5:", "@5: "} {
		s.sendPackets(5, prefix)
	}
	s.sendPackets("unknown", "")
	for _, m := range s.sub.Messages("redbee/unknown/#") {
		equal(t, m.Payload+" has a null did", m.Has(`"did":null`), true)
	}
	for _, prefix := range []string{"@5/0:", "@5:", "@5: ", ""} {
		s.send(prefix, "#RFIDReader:5:1.0.0:Copyright 2004-2010 RoboticsConnection.com\r\n>")
		s.event(5, "boot", `"firmware":"1.0.0"`)
	}

	s.exchange(5, "ping", "@0:ping\r", "@5: RFIDReader:1.0.0:INFO\r\n", `{"firmware":"1.0.0","info":"INFO"}`)
	s.exchange(5, "rst", "@0/5:rst\r", "@5/0:#RFIDReader:5:1.0.0:Copyright 2004-2010 RoboticsConnection.com\r\n>", "")
	s.exchange(5, forced("cb 2"), "@0/5:cb 2\r", "@5/0:ACK\r\n>", "")
	s.answer("@0/6:fw\r", "@6/0:1.0.0\r\n>")
	s.answer("@0/6:ls\r", "@6/0:ACK\r\n>")
	s.exchange(5, "did 6", "@0/5:did 6\r", "@5/0:ACK\r\n>", "")
	s.exchange(6, "did 5", "@0/6:did 5\r", "@5/0:ACK\r\n>", "") // under the new id
	s.exchange(5, forced("xb 0"), "@0/5:xb 0\r", "@5/0:ACK\r\n>", "")
	s.sub.WaitLatest("redbee/bridge/state", `"mode":"bpan"`, `"readers":[5,7]`)
}

func TestListWithAnotherReadersSwipeInsideANumber(t *testing.T) {
	t.Parallel()
	s := startBPAN(t)
	s.exchange(5, "ls", "@0/5:ls\r", "@5/0:128 64 246 54 92,15 8"+"@7/0:T:ACK 1 2 3 4 5\r\n>"+"4 36 18 14,ACK\r\n>",
		"[{"+blueFobJSON+"},{"+redFobJSON+"}]")
	s.event(7, "swipe", `"tag":"1 2 3 4 5"`)
}
