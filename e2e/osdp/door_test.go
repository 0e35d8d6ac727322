//go:build e2e && linux

package osdp

import (
	"fmt"
	"slices"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/osdp/peers"
	"github.com/redbee-rfid/redbee/e2e/rig"
)

func TestADoorOnEachReader(t *testing.T) {
	t.Parallel()
	for name, embedded := range map[string]bool{"libosdp": false, "osdp-embedded": true} {
		t.Run(name, func(t *testing.T) {
			s := startSite(t)
			config := newReader(1)
			config.Embedded = embedded
			r := s.door(config)
			state := s.Reader(101)
			if state.Kind != api.KindOSDP || !state.Encrypted || !slices.Equal(state.Can.Outputs, []int{1, 2}) || len(r.Did("key ")) != 1 {
				t.Fatalf("got %+v, and the reader did %v", state, r.Did(""))
			}

			rig.Equal(t, "a stranger is granted", s.swipe(r, stranger).Granted, api.Some(false))
			s.waitDid(r, "beep", 1)
			s.waitLast(r, "flash", "flash 1 0 15")
			rig.Equal(t, "pulses", len(r.Did("out 0 5")), 0)

			s.allow(blueName, 101)
			s.wantOpens(r)
			s.waitDid(r, "flash 2 2", 1)

			s.MustCall("readers/command", api.Command{DID: 101, Cmd: "unlock"})
			s.waitLast(r, "out 0", "out 0 5 450")
			s.waitLast(r, "flash", "flash 2 2 450")
			s.MustCall("readers/command", api.Command{DID: 101, Cmd: "lockdown"})
			s.waitLast(r, "out 0", switchedOff)
			s.waitLast(r, "light", "light 1 0")
			rig.Equal(t, "the reason", s.swipe(r, blue).Reason, "lockdown")
			s.MustCall("readers/command", api.Command{DID: 101, Cmd: "lock"})

			// Both ends restart, and have only what they stored.
			rig.Equal(t, "the exit status", s.Stop(), 0)
			r.Stop()
			r = s.plug(r.Config())
			s.Start()
			s.waitReady(101)
			s.wantOpens(r)
			s.WaitProblems()
		})
	}
}

func TestCardsOfEachLengthAtThreeReaders(t *testing.T) {
	s := startSite(t)
	readers := []*peers.Reader{s.door(newReader(1)), s.door(newReader(2)), s.door(newReader(3))}
	if a, b := readers[0].Config().Key, readers[1].Config().Key; a == b {
		t.Error("two readers have one key")
	}
	s.MustCall("readers/set", `{"did":102,"reads":"em4100"}`)
	s.MustCall("readers/set", `{"did":103,"reads":"nfc"}`)
	for _, c := range []struct {
		at               int
		card, credential string
	}{
		{1, blue, blueName},
		{1, stranger, "bits37:0A1B2C3D48"},
		{2, "34 8137B61D40", "em4100:01026F6C3A"},
		{3, "56 04AF68DAC85A80", "nfc:04AF68DAC85A80"},
	} {
		r := readers[c.at-1]
		pulses := len(r.Did(pulsed))
		s.allow(c.credential, 100+c.at)
		if event := s.swipe(r, c.card); event.Credential != c.credential || event.Granted != api.Some(true) {
			t.Fatalf("%s: got %+v", c.card, event)
		}
		s.waitDid(r, pulsed, pulses+1)
	}
	rig.Equal(t, "granted at another door", s.swipe(readers[2], blue).Granted, api.Some(false))
}

func TestInputsTamperAndAReaderWithNoRelay(t *testing.T) {
	s := startSite(t)
	inside, outside := s.door(newReader(1)), s.plug(newReader(2))
	s.MustCall("readers/add", s.addition(2))
	s.MustCall("readers/set", `{"did":102,"opens":101}`)
	s.MustCall("readers/set", `{"did":101,"pins":{"3":{"role":"contact"},"4":{"role":"exit"}}}`)
	s.allow(blueName, 101)
	s.waitPolled(102)

	rig.Equal(t, "the swipe's door", s.swipe(outside, blue).Door, 101)
	s.waitDid(inside, pulsed, 1)
	s.waitDid(outside, "flash 2 2", 1)
	s.waitLast(inside, "out 0", switchedOff)

	inside.Type("input 1 1")
	inside.Type("input 1 0")
	s.waitDid(inside, pulsed, 2)
	inside.Type("input 0 1")
	s.sub.WaitLatest("redbee/101/state", `"open":true`)

	outside.Type("tamper 1")
	s.sub.Wait("redbee/102/events/alarm", `"alarm":"tamper"`)
	rig.Equal(t, "pulses at the outer reader", len(outside.Did("out 0 5")), 0)
}

func TestTheKeeperIsToldOfARelayThatIsUnsafe(t *testing.T) {
	s := startSite(t)
	config := newReader(1)
	config.Untimed = true
	r := s.plug(config)
	s.MustCall("readers/add", s.addition(1))
	const strike = `{"did":101,"force":%v,"pins":{"1":{"role":"strike","ms":1000,"active":%q}}}`
	s.wantRefused("readers/set", fmt.Sprintf(strike, false, "high"), api.CodeNeedsForce, "time")
	s.wantRefused("readers/set", fmt.Sprintf(strike, true, "low"), api.CodeInvalid, "low")
	s.MustCall("readers/set", fmt.Sprintf(strike, true, "high"))
	s.allow(blueName, 101)
	s.waitReady(101)
	s.wantOpens(r)
}
