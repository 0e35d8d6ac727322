//go:build e2e && linux

package osdp

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
)

func cut(wire.Frame) []byte { return nil }

func TestKilledInAPulse(t *testing.T) {
	s := startSite(t)
	r := s.door(newReader(1))
	s.allow(blueName, 101)
	r.Type("card %s", blue)
	s.waitDid(r, pulsed, 1)
	s.crash()
	for _, deed := range r.Did("out ") {
		if deed.Line != pulsed && !strings.HasSuffix(deed.Line, " 1 0") {
			t.Errorf("the reader would not end %q by itself", deed.Line)
		}
	}
	s.Start()
	s.waitReady(101)
	s.waitLast(r, "out 0", switchedOff)
	rig.Equal(t, "pulses", len(r.Did(pulsed)), 1)
}

func TestQueuedCardsOpenNothing(t *testing.T) {
	t.Parallel()
	const longer = 2 * time.Second // than a card stays fresh
	for name, outage := range map[string]func(s *site, swipe func()){
		"a start": func(s *site, swipe func()) {
			s.crash()
			time.Sleep(200 * time.Millisecond) // for the last poll to arrive
			swipe()
			s.Start()
		},
		"a cut cable": func(s *site, swipe func()) {
			s.bus.Carry(cut)
			time.Sleep(200 * time.Millisecond)
			swipe()
			rig.Eventually(s.t, "the reader to be offline", func() bool { return !s.Reader(101).Online })
			s.bus.Carry(wire.Frame.Bytes)
		},
		"a pause": func(s *site, swipe func()) {
			s.Freeze()
			swipe()
			time.Sleep(longer)
			s.Thaw()
			time.Sleep(time.Second) // all that comes in that time counts as piled up
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := startSite(t)
			r := s.door(newReader(1))
			s.MustCall("readers/set", `{"did":101,"pins":{"4":{"role":"exit"}}}`)
			s.allow(blueName, 101)
			outage(s, func() {
				r.Type("card %s", blue)
				r.Type("input 1 1")
				r.Type("input 1 0")
			})
			s.sub.Wait("redbee/101/late/swipe", blueName)
			s.waitReady(101)
			rig.Equal(t, "pulses", len(r.Did(pulsed)), 0)
			rig.Equal(t, "live swipes", len(s.sub.Messages("redbee/101/events/swipe")), 0)
			r.Type("card %s", blue)
			s.waitDid(r, pulsed, 1)
		})
	}
}

func TestNoise(t *testing.T) {
	s := startSite(t)
	first, second := s.door(newReader(1)), s.door(newReader(2))
	s.allow(blueName, 101, 102)
	random, frames := rand.New(rand.NewPCG(1, 2)), 0
	s.bus.Carry(func(f wire.Frame) []byte {
		b := f.Bytes()
		switch frames++; {
		case !f.Reply:
		case frames%13 == 0:
			b[len(b)-1-random.IntN(6)] ^= 1 << random.IntN(8)
		case frames%5 == 0:
			b = append([]byte{0, 0x53, 0x81, byte(random.Uint32()), 0, 4}, b...)
		}
		return b
	})
	for range 2 {
		s.wantOpens(first)
		s.wantOpens(second)
	}
	rig.Equal(t, "swipes", len(s.sub.Messages("redbee/+/events/swipe")), 4)
	rig.Equal(t, "pulses", len(first.Did(pulsed))+len(second.Did(pulsed)), 4)

	// libosdp drops its session at any damaged command, even another reader's.
	s.bus.Carry(func(f wire.Frame) []byte {
		b := f.Bytes()
		b[random.IntN(len(b))] ^= byte(random.IntN(2) << random.IntN(8))
		return b
	})
	time.Sleep(2 * time.Second)
	s.bus.Carry(wire.Frame.Bytes)
	s.waitReady(101)
	s.waitReady(102)
	rig.Equal(t, "pulses after heavy noise", len(first.Did(pulsed))+len(second.Did(pulsed)), 4)
	s.wantOpens(first)
	s.wantOpens(second)
}

func TestAReaderThatRestarts(t *testing.T) {
	s := startSite(t)
	r, other := s.door(newReader(1)), s.door(newReader(2))
	s.allow(blueName, 101, 102)
	s.MustCall("readers/command", api.Command{DID: 101, Cmd: "unlock"})
	r.Stop()
	rig.Eventually(t, "the reader to be offline", func() bool { return !s.Reader(101).Online })
	s.wantOpens(other)

	r = s.plug(r.Config())
	s.waitLast(r, "out 0", "out 0 5 450")
	s.waitLast(r, "flash", "flash 2 2 450")
	s.waitReady(101)
	s.wantOpens(r)
	rig.Equal(t, "keys sent after the add", len(r.Did("key ")), 0)
}
