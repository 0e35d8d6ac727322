package seeded

import (
	"bytes"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/sim"
)

const strikeOnly = `"pins":{"1":{"role":"strike"}}`

// spoil turns the next ACKs into NACKs, as when the reader answers a line that noise has garbled.
func (s *site) spoil(count int) {
	s.garble = func(data []byte) []byte {
		if count > 0 && bytes.Contains(data, []byte(":ACK")) {
			count--
			return bytes.Replace(data, []byte(":ACK"), []byte(":NACK"), 1)
		}
		return data
	}
}

func TestADoorIsLockedAgainAfterANackForAnUnlockThatRan(t *testing.T) {
	for command, nacks := range map[string]int{"sio 1:1": 1, "open": 3, "ap 1:0:9000": 1} {
		s := door(t, doorSettings)
		armed := s.pin(5, 1)
		s.spoil(nacks)
		s.await(s.send(5, command))
		s.wait(time.Minute)
		s.expect("the strike after "+command, s.pin(5, 1), armed)
	}
}

func TestATagComesBackAfterARemovalWithoutAnAnswer(t *testing.T) {
	s := door(t, `"access":"gateway"`)
	s.addTag(tagNo(1), "")
	s.wait(time.Second)
	s.garble = func([]byte) []byte { return nil }
	s.must(s.block(tagNo(1), true))
	s.wait(100 * time.Millisecond)
	s.must(s.block(tagNo(1), false))
	s.wait(4 * time.Second)
	s.garble = nil
	s.wait(time.Minute)
	s.expect("stored", s.stores(5, tagNo(1)), true)
}

func (s *site) forget(did int, force bool) string {
	o := &outcome{}
	s.run.core.Forget(s.clocks(), "keeper", did, force, s.responder("forget", o))
	return s.await(o).code
}

func TestAReaderThatMayBeUnlockedIsForgottenOnlyByForce(t *testing.T) {
	s := door(t, strikeOnly)
	s.command(5, "unlock", ok)
	s.plug(false)
	s.expect("forget", s.forget(5, false), api.CodeNeedsForce)
	s.plug(true)
	s.wait(2 * time.Second)
	s.expect("unlocked", s.high(5, 1), false)

	s.command(5, "unlock", ok)
	s.do("power 5 off")
	wipe, lock := s.send(5, "ctl"), s.send(5, "lock")
	s.expect("responses", []string{s.forget(5, true), wipe.code, lock.code}, []string{ok, api.CodeTimeout, api.CodeTimeout})
}

func TestATimedUnlockWaitsForTheClockAfterAPowerCut(t *testing.T) {
	s := door(t, strikeOnly)
	s.untrusted = true
	s.command(5, "unlock 4h", ok)
	s.kill()
	s.start()
	s.wait(10 * time.Minute)
	s.expect("after a restart of the gateway alone", s.high(5, 1), true)
	s.kill()
	s.booted = s.time()
	s.start()
	s.wait(time.Second)
	s.expect("after one of the machine", s.high(5, 1), false)
	s.untrusted = false
	s.wait(time.Minute)
	s.expect("once the clock is set", s.high(5, 1), true)
}

func TestAFailedRelockIsNoticedAfterARestart(t *testing.T) {
	s := door(t, strikeOnly)
	s.command(5, "unlock 1m", ok)
	s.net.SetRadio(s.now, sim.Radio{Loss: 1})
	s.kill()
	s.start()
	s.wait(2 * time.Minute)
	s.expectList("door", s.told(), "unlocked by command", api.AlarmRelockFailed)
	s.configure(5, `"pins":{"1":{"role":"pulse"}}`)
	s.net.SetRadio(s.now, sim.Radio{})
	s.wait(10 * time.Second)
	s.expectList("problems", s.run.problems)
}

func TestANewIDLeavesNoStrikeActive(t *testing.T) {
	s := door(t, strikeOnly)
	s.addTag(tagNo(1), `"readers":[9]`)
	s.command(5, "unlock 1m", ok)
	s.send(9, "fw")
	s.command(5, "did 9", ok)
	s.configure(9, `"access":"gateway"`)
	s.wait(2 * time.Minute)
	s.expect("moved", []any{s.high(9, 1), s.swipe(9, tagNo(1))}, []any{false, api.ReasonAllowed})

	s.do("power 7 off")
	s.command(9, "unlock", ok)
	s.command(9, "did 7!", ok)
	s.wait(time.Second)
	s.expect("as a replacement", s.run.states[7].Pins["1"], new(0))
}

func TestLockAnswersOnlyOnceTheStrikeIsIdle(t *testing.T) {
	s := door(t, strikeOnly)
	open := s.send(5, "open")
	s.command(5, "lock", ok)
	s.expect("strike, and open", []any{s.high(5, 1), open.code}, []any{false, api.CodeTimeout})
	s.expectList("door", s.told(), "unlocked by command", "locked by command")
}

func TestLockIsAnsweredThoughAnotherReaderHasTheLine(t *testing.T) {
	s := running(t, sim.Config{Readers: []sim.ReaderConfig{{ID: 5}}})
	s.configure(5, strikeOnly)
	s.command(5, "rtr!", ok)
	s.command(5, "lock", api.CodeTimeout)
}

func TestLockdownLeavesNoPinArmed(t *testing.T) {
	s := door(t, `"access":"gateway"`)
	s.command(5, "lockdown", api.CodeInvalid)
	s.configure(5, strikeOnly)
	s.wait(time.Second)
	s.configure(5, `"pins":{"1":null,"4":{"role":"strike"}}`)
	s.command(5, "lockdown", ok)
	s.wait(time.Second)
	s.expect("modes", []sim.PinMode{s.pin(5, 1).Mode, s.pin(5, 4).Mode}, []sim.PinMode{sim.PinOutput, sim.PinOutput})
}

func TestNoPinMovesBeforeItsRoleIsOnDisk(t *testing.T) {
	s := running(t, sim.Config{Readers: bpanReaders(5), Unpaced: true})
	s.run.startConfigure(decode[api.ReaderChange](s, `{"did":5,`+strikeOnly+`}`), func(any, error) {})
	open := s.send(5, "open")
	s.wait(diskTime / 2)
	s.expect("before", s.high(5, 1), false)
	s.expect("after", []any{s.await(open).code, s.high(5, 1)}, []any{ok, true})
}

func TestNoiseInItsTypeDoesNotMakeAReaderForeign(t *testing.T) {
	s := door(t, strikeOnly)
	s.do("power 5 off")
	s.wait(5 * time.Minute)
	s.do(`raw "@5/0:#RFIDReadar:5:1.0.0:x\r\n>"`)
	s.command(5, "lockdown", api.CodeTimeout)
}

func TestAPulseOfAnOutputThatIsOnEndsIt(t *testing.T) {
	s := door(t, `"pins":{"2":{"role":"output"}}`)
	s.command(5, "sio 2:1", ok)
	s.command(5, "pulse 2 10s", ok)
	s.wait(9 * time.Second)
	s.expect("during", s.high(5, 2), true)
	s.wait(2 * time.Second)
	s.expect("after", s.high(5, 2), false)
}
