//go:build e2e

package protocol

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"
)

func noiseCount(t *testing.T, s wiredSite) float64 {
	t.Helper()
	return number(t, get(t, s.gateway.URL()+"/metrics"), `(?m)^redbee_\w*noise\w* (\S+)$`)
}

func TestNoiseCostsOnlyThePacketThatItHits(t *testing.T) {
	t.Parallel()
	spoilt := []string{
		"T:ACK 1 2 3 4", "T:ACK 1 2 3 4 5 6", "T:ACK 1 2 256 4 5", "T:ACK 1 2 -3 4 5", "T:ACK 1 2 3 4 5\xff", "T:ACK 1 \x802 3 4 5",
		"T:AK 1 2 3 4 5", "T:ACK", "ST:ACK 1 2 3 4", "DT:ACK 1 2 3 4 999", "X:5:1 ", "X:0:1 ", "X:1:2 ", "X:P:7 ", "\x00\xff\xfe",
	}
	for name, line := range map[string]struct {
		start  func(*testing.T, ...string) wiredSite
		did    int
		prefix string
	}{"direct": {startDirect, 1, ""}, "bpan": {startBPAN, 5, "@5/0:"}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := line.start(t, "REDBEE_HOLD_TIME=0")
			equal(t, "noise at the start", noiseCount(t, s), 0)
			for i, packet := range spoilt {
				s.send(line.prefix, packet, "\r\n>", line.prefix, fmt.Sprintf("T:NACK 9 9 9 9 %d\r\n>", i))
				s.event(line.did, "swipe", fmt.Sprintf(`"tag":"9 9 9 9 %d"`, i))
			}
			s.send("\xfe\x00\x80", line.prefix, "T:NACK ", card, "\r\n>")
			s.event(line.did, "swipe", cardJSON)
			s.count("redbee/+/events/#", len(spoilt)+1)
			equal(t, "noise", noiseCount(t, s), float64(len(spoilt)+1))
		})
	}
}

func TestTenMegabytesWithoutALineEnd(t *testing.T) {
	t.Parallel()
	if runtime.GOOS != "linux" {
		t.Skip("it reads the gateway's memory from /proc")
	}
	s := startBPAN(t)
	kilobytes := func() float64 {
		status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.gateway.PID()))
		if err != nil {
			t.Fatal(err)
		}
		return number(t, string(status), `RssAnon:\s+(\d+) kB`)
	}
	before := kilobytes()
	s.send(strings.Repeat("@5/0:T:ACK 1 2 3 4 5", 10_000_000/20))
	grown := kilobytes() - before // with the line still open
	t.Logf("memory grew by %v kB", grown)
	if grown > 4000 {
		t.Errorf("memory grew by %v kB", grown)
	}
	s.send("@5/0:T:NACK ", card, "\r\n>")
	s.event(5, "swipe", cardJSON)
	s.expect(7, "fw", `"1.0.0"`)
}
