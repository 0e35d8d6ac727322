//go:build e2e

package protocol

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

// TestMainJobOnASharedAir has three readers that hear each other, at 9600 baud. The members have a
// last day, so no reader stores them and each unlock has to cross the air.
func TestMainJobOnASharedAir(t *testing.T) {
	t.Parallel()
	const swipes, firstCard = 100, 1000
	s := rig.NewSite(t, sim.Config{Readers: rig.BPAN(5, 7, 9), Quirks: sim.Quirks{RestPeriod: 100 * time.Millisecond}},
		"REDBEE_HOLD_TIME=1s", "REDBEE_CLOCK_TRUSTED=true")
	s.Readers.Type("rest 5 %s", blueFob)
	s.Up(5, 7, 9)
	s.MustRun("readers", "set", "7", "--access", "gateway", "--pin", "1=strike,high,100ms")
	members := "card,until,readers\n"
	for n := range swipes {
		members += fmt.Sprintf("%010d,2999-01-01,7\n", firstCard+n)
	}
	s.MustCall("tags/import", map[string]string{"csv": members})
	s.WaitArmed(7, 1)

	pings := strings.Count(s.Readers.ToHost(), "@9: #")
	scan := rig.StartProcess(t, rig.Command(t, s.Settings, "scan"))
	for n := range swipes {
		s.Readers.Type("swipe 7 card %d", firstCard+n)
		s.Readers.WaitPulses(7, 1, n+1)
	}
	for n := range swipes {
		s.WaitEvent(7, api.EventSwipe, 1, fmt.Sprintf(`"card":"%010d"`, firstCard+n), `"stored":false`, `"granted":true`)
	}
	equal(t, "swipes published", len(s.Events(7, api.EventSwipe)), swipes)

	equal(t, "the exit status of the search", scan.Wait(), 0)
	for _, did := range []int{5, 7, 9} {
		rig.Says(t, scan.Output(), fmt.Sprint("Reader ", did))
		if answers := strings.Count(s.Readers.ToHost(), fmt.Sprintf("@%d: #", did)); answers != pings+1 {
			t.Errorf("reader %d answered %d pings of %d", did, answers, pings+1)
		}
	}
}

func TestAReaderThatIsALittleDifferentWorks(t *testing.T) {
	t.Parallel()
	s := startWired(t, map[string]string{
		"@0:ping\r":      "@5: #RFIDReader:5:v1.0.0:(c)2010 RoboticsConnection.com\n >",
		"@0/5:fw\r":      "@5/0:v1.0.0\n >",
		"@0/5:ls\r":      "@5/0:128 064 246 054 092, ACK\n >",
		"@0/5:gio 1 2\r": "@5/0:0 1\r>",
	})
	s.sub.WaitLatest("redbee/5/state", `"online":true`, `"firmware":"v1.0.0"`, `"tag_count":1`)
	s.expect(5, "gio 1 2", `{"1":0,"2":1}`)
	s.send("@5/0:T:ACK 128 064 246 054 092\r>")
	s.event(5, "swipe", blueFobJSON)
	equal(t, "noise", noiseCount(t, s), 0)
}

func TestBytesThatCannotBeReadAreAProblem(t *testing.T) {
	t.Parallel()
	s := startBPAN(t)
	s.send(strings.Repeat("@5/0:TAG=01026F6C3A\r\n>", 3))
	s.gateway.WaitProblems("can't be read", "REDBEE_CAPTURE_FILE")
	s.send(strings.Repeat("@5/0:T:NACK "+blueFob+"\r\n>", 16))
	rig.Eventually(t, "the problem to end", func() bool { return !strings.Contains(s.gateway.Problems(), "can't be read") })
}
