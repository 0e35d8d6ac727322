//go:build e2e && linux

package esphome_test

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
)

func TestASwipeARefusalTheSensorAndTheExitButton(t *testing.T) {
	t.Parallel()
	s := startSite(t, `"forced_alarm":true,"pins":{"1":{"role":"strike","ms":1500},"2":{"role":"contact","active":"low"},"3":{"role":"exit","active":"low"}}`)
	s.board.await("L")
	flash, err := os.Stat(s.board.flash())
	rig.Must(t, err)
	state := s.Reader(shed)
	rig.Equal(t, "what it can", fmt.Sprintln(state.Kind, state.Encrypted, state.Can.Outputs, state.Can.Inputs, state.Can.Stored), "esphome false [1 4] [2 3] 200\n")
	s.Sub.Wait("homeassistant/#", "redbee/20/cmd")
	s.WaitProblems()

	s.board.swipe(stranger)
	rig.Equal(t, "a stranger", s.WaitEvent(shed, api.EventSwipe, 1).Reason, api.ReasonUnknown)
	s.board.stays("L", 300*time.Millisecond)

	lift := s.board.rest(keyholder)
	s.board.await("LHL")
	s.board.lasted(1500 * time.Millisecond)
	s.board.stays("LHL", time.Second)
	lift()
	swipe := s.WaitEvent(shed, api.EventSwipe, 2)
	rig.Equal(t, "the fob, with the byte that the reader drops", swipe.UID+" "+swipe.PersonName, "0A004D7603 Keyholder")
	s.WaitEvent(shed, api.EventDoor, 1, `"unlocked"`, swipe.ID)
	s.WaitEvent(shed, api.EventLift, 1, number(keyholder))
	rig.Equal(t, "swipes", len(s.Events(shed, api.EventSwipe)), 2)

	s.board.ground(2, true)
	s.WaitEvent(shed, api.EventDoor, 1, `"opened"`)
	s.WaitEvent(shed, api.EventAlarm, 1, api.AlarmForced)
	s.board.ground(2, false)
	s.WaitEvent(shed, api.EventDoor, 1, `"closed"`)

	s.board.ground(3, true)
	s.WaitEvent(shed, api.EventDoor, 1, `"unlocked"`, `"exit"`)
	s.board.await("LHLHL")
	s.board.stays("LHLHL", 2*time.Second)
	s.awaitLocked()

	s.Stop()
	s.Up(shed)
	s.awaitSync()
	after, err := os.Stat(s.board.flash())
	rig.Must(t, err)
	rig.Equal(t, "the flash's last write", after.ModTime(), flash.ModTime())
}

func TestAPulseEndsOnTimeWithTheGatewayKilled(t *testing.T) {
	t.Parallel()
	s := startDoor(t)
	s.board.swipe(guest)
	s.board.await("LH")
	s.Kill()
	s.board.await("LHL")
	s.board.lasted(1500 * time.Millisecond)
}

func TestAHoldLastsUntilLock(t *testing.T) {
	t.Parallel()
	s := startDoor(t)
	s.MustCmd(shed, "unlock")
	s.Stop()
	s.Up(shed)
	s.board.stays("LH", 32*time.Second) // past one lease
	s.MustCmd(shed, "lock")
	s.board.await("LHL")
}

func TestAHoldLapsesWithTheGatewayKilledAndReturnsWithIt(t *testing.T) {
	t.Parallel()
	s := startDoor(t)
	s.MustCmd(shed, "unlock")
	s.Kill()
	s.board.await("LHL")
	s.board.lasted(30 * time.Second)
	s.Up(shed)
	s.board.await("LHLH")
}

func TestNothingThatIsLateOpens(t *testing.T) {
	t.Parallel()
	s := startDoor(t)

	// Only the grant is held up, so only the device can know.
	s.network.holdUpCommand(t, func() { s.board.swipe(guest) })
	s.board.stays("L", time.Second)
	s.WaitOnline(shed)

	s.network.holdUpCommand(t, func() { s.Broker.Publish(t, "redbee/20/cmd", "open") })
	s.Sub.Wait("redbee/20/response", `"ok":false`)
	s.board.stays("L", time.Second)
	s.WaitOnline(shed)

	for i, outage := range []time.Duration{2500 * time.Millisecond, 10 * time.Second} {
		mend := s.network.cut()
		s.board.swipe([]uint32{keyholder, guest}[i])
		time.Sleep(outage)
		mend()
		s.Sub.Wait("redbee/20/late/swipe", number([]int{keyholder, guest}[i]))
		s.board.stays("L", time.Second)
	}
	rig.Equal(t, "live swipes", len(s.Events(shed, api.EventSwipe)), 1)
	rig.Equal(t, "unlockings", len(s.Events(shed, api.EventDoor, `"unlocked"`)), 0)

	s.board.swipe(keyholder)
	s.board.await("LHL")
}

func TestTheListAndTheExitButtonWorkWhileTheGatewayIsAway(t *testing.T) {
	t.Parallel()
	s := startDoor(t)
	s.Kill()
	s.board.swipe(keyholder)
	s.board.stays("L", time.Second) // it is not away yet
	s.board.ground(3, true)
	s.board.await("LHL")
	s.board.ground(3, false)

	s.board.cutPower()
	s.board.stays("LHL", gatewayAway)
	s.board.swipe(guest)
	s.board.swipe(stranger)
	s.board.stays("LHL", 500*time.Millisecond)
	swiped := time.Now()
	s.board.swipe(keyholder)
	s.board.await("LHLHL")
	s.board.lasted(1500 * time.Millisecond)
	s.board.ground(3, true)
	s.board.await("LHLHLHL")
	s.board.ground(3, false)

	s.Up(shed)
	late := rig.Decode[api.Event](t, s.Sub.Wait("redbee/20/late/swipe", number(keyholder), `"stored":true`).Payload)
	rig.Equal(t, "the swipe has its own time", late.Time.Sub(swiped).Abs() < time.Second, true)
	s.Sub.Wait("redbee/20/late/door", `"exit"`)
	s.awaitLocked()

	s.MustCall("tags/set", `{"blocked":true,`+number(keyholder)+"}")
	s.awaitReader("the list to be empty", func(r api.ReaderState) bool { return r.Sync.InSync && *r.Sync.Stored == 0 })
	s.Kill()
	time.Sleep(gatewayAway)
	s.board.swipe(keyholder)
	s.board.stays("LHLHLHL", 500*time.Millisecond)
}

func TestALockdownOutlastsTheGatewayAndAPowerCut(t *testing.T) {
	t.Parallel()
	s := startDoor(t)
	s.MustCmd(shed, "lockdown")
	s.Kill()
	s.board.cutPower()
	time.Sleep(gatewayAway)
	s.board.swipe(keyholder)
	s.board.stays("L", 500*time.Millisecond)
	s.board.ground(3, true)
	s.board.await("LHL")

	s.Up(shed)
	s.MustCmd(shed, "lock")
	s.Stop()
	time.Sleep(gatewayAway)
	s.board.swipe(keyholder)
	s.board.await("LHLHL")
}

func TestABootSwitchesNothingOn(t *testing.T) {
	t.Parallel()
	for active, levels := range map[string]string{"high": "LHL", "low": "HLH"} {
		t.Run(active, func(t *testing.T) {
			t.Parallel()
			s := startSite(t, `"pins":{"1":{"role":"strike","ms":20000,"active":"`+active+`"}}`)
			s.board.rest(keyholder)
			s.board.await(levels[:2])
			mend := s.network.cut() // a real board takes seconds to join its network
			s.board.cutPower()
			s.board.await(levels)
			time.Sleep(tagAway)
			mend()
			s.WaitEvent(shed, api.EventBoot, 1)
			s.awaitReader("the fob to be seen", func(r api.ReaderState) bool { return r.Present != nil })
			s.awaitLocked()
			s.board.stays(levels, time.Second)
			s.Kill()
			s.board.cutPower()
			s.board.stays(levels, gatewayAway+time.Second)
		})
	}
}

func TestForgettingADoorEmptiesItsList(t *testing.T) {
	t.Parallel()
	s := startDoor(t)
	s.MustCall("readers/forget", `{"did":20}`)
	time.Sleep(gatewayAway)
	s.board.swipe(keyholder)
	s.board.stays("L", 500*time.Millisecond)
	flash, err := os.ReadFile(s.board.flash())
	rig.Must(t, err)
	rig.Equal(t, "the flash has the fob", strings.Contains(string(flash), "\x00\x4D\x76\x03"), false)
}

func TestEnrolmentTakesNoSwipeFromAnOutage(t *testing.T) {
	t.Parallel()
	s := startDoor(t)
	mend := s.network.cut()
	s.board.swipe(stranger)
	enrolled := make(chan api.Response)
	go func() {
		response, _ := s.TryCall("tags/enroll", `{"did":20,"name":"Newcomer"}`)
		enrolled <- response
	}()
	time.Sleep(3 * time.Second)
	mend()
	s.Sub.Wait("redbee/20/late/swipe", number(stranger))
	s.board.rest(4004)
	rig.Says(t, string((<-enrolled).Result), number(4004))
}

func TestAFobThatIsHeldUntilTheGatewayIsAwayOpensOnceAndIsLogged(t *testing.T) {
	t.Parallel()
	s := startDoor(t)
	s.Kill()
	time.Sleep(3 * time.Second)
	s.board.rest(keyholder)
	s.board.await("LHL")
	s.Up(shed)
	s.Sub.Wait("redbee/20/late/door", `"unlocked"`, number(keyholder))
	s.board.stays("LHL", 2*time.Second)
}

func TestAFobThatIsHeldThroughAShortOutageOpensOnce(t *testing.T) {
	t.Parallel()
	s := startDoor(t)
	mend := s.network.cut()
	s.board.rest(guest)
	s.board.stays("L", 3*time.Second)
	mend()
	s.board.await("LHL")

	time.Sleep(5 * time.Second)
	mend = s.network.cut()
	time.Sleep(gatewayAway)
	mend()
	s.awaitLocked()
	s.board.stays("LHL", 2*time.Second)
}
