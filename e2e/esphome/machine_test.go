//go:build e2e && linux

package esphome_test

import (
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
)

func startMachine(t *testing.T, seconds string) *site {
	s := startSite(t, `"session_max_s":`+seconds+`,"pins":{"1":{"role":"machine"}}`)
	s.board.await("L")
	return s
}

func TestAMachineStartsOnlyForAFobThatIsBrought(t *testing.T) {
	t.Parallel()
	s := startMachine(t, "3600")
	lift := s.board.rest(keyholder)
	s.WaitEvent(shed, api.EventSession, 1, api.SessionStarted)

	// An outage is no lifting of the fob, and doesn't end the session.
	mend := s.network.cut()
	time.Sleep(6 * time.Second)
	mend()
	s.awaitReader("the relay to be confirmed", func(r api.ReaderState) bool { return r.Machine.On != nil })
	s.board.stays("LH", time.Second)

	s.board.cutPower()
	s.WaitEvent(shed, api.EventSession, 1, api.SessionEnded, api.CauseRestart)
	s.board.stays("LHL", tagAway+time.Second)
	s.Kill()
	time.Sleep(tagAway)
	s.Up(shed)
	s.board.stays("LHL", tagAway+time.Second)

	lift()
	time.Sleep(10500 * time.Millisecond) // as a fob that has rested must
	s.board.swipe(keyholder)
	s.board.await("LHLH")
	time.Sleep(tagAway)
	s.board.swipe(keyholder)
	s.WaitEvent(shed, api.EventSession, 1, api.SessionEnded, `"cause":"tag"`)
	s.board.await("LHLHL")
}

func TestASessionEndsByItsLimitWithTheGatewayKilled(t *testing.T) {
	t.Parallel()
	s := startMachine(t, "8")
	s.board.swipe(keyholder)
	s.WaitEvent(shed, api.EventSession, 1, api.SessionStarted)
	time.Sleep(2 * time.Second) // the event goes out before the disk has the session
	s.Kill()
	s.board.await("LHL")
	s.board.lasted(8 * time.Second)
	s.board.swipe(keyholder)
	s.board.stays("LHL", 500*time.Millisecond)

	s.Up(shed)
	ended := s.WaitEvent(shed, api.EventSession, 1, api.SessionEnded)
	rig.Equal(t, "its length", *ended.DurationS, 8)
	s.board.stays("LHL", 500*time.Millisecond)
}
