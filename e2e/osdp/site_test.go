//go:build e2e && linux

package osdp

import (
	"fmt"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/osdp/peers"
	"github.com/redbee-rfid/redbee/e2e/rig"
)

// Cards as their reader's "card" line has them, and as the gateway spells them.
const (
	blue, blueName = "26 37B61D40", "wiegand26:111,27706"
	stranger       = "37 0A1B2C3D48"
)

// What a reader prints for an output that is timed to 1 s, and for one that is switched off.
const pulsed, switchedOff = "out 0 5 10", "out 0 1 0"

// site is a gateway with one bus. The reader at address n has the id 100+n.
type site struct {
	*rig.Gateway
	t       *testing.T
	bus     *peers.Bus
	sub     *rig.Subscriber
	readers []*peers.Reader
}

// startSite runs its test in parallel. When that ends, no key may have leaked.
func startSite(t *testing.T, settings ...string) *site {
	s := &site{t: t, bus: newBus(t)}
	broker := rig.StartBroker(t)
	s.sub = broker.Subscribe(t, "#")
	s.Gateway = rig.StartGateway(t, append(settings, broker.Setting(), "REDBEE_SERIAL_PORT=none", "REDBEE_HOLD_TIME=100ms", "REDBEE_LOG_LEVEL=debug")...)
	s.WaitMetric("redbee_broker_up", 1)
	t.Cleanup(func() {
		told := s.Log() + fmt.Sprint(s.sub.Messages("#"))
		if s.Running() {
			told += string(s.MustCall("readers/list", nil)) + string(s.MustCall("audit", nil))
		}
		for _, r := range s.readers {
			if key := r.Config().Key; len(key) == 32 && strings.Contains(strings.ToLower(told), key) {
				t.Error("a key has leaked")
			}
		}
	})
	return s
}

func (s *site) plug(c peers.Config) *peers.Reader {
	s.t.Helper()
	r, err := s.bus.Start(c)
	rig.Must(s.t, err)
	s.readers = append(s.readers, r)
	return r
}

func (s *site) addition(address int) api.ReaderAddition {
	return api.ReaderAddition{DID: 100 + address, Kind: api.KindOSDP, Port: s.bus.Path() + "@9600", Address: address}
}

// door adds a reader with a strike on pin 1.
func (s *site) door(c peers.Config) *peers.Reader {
	s.t.Helper()
	r := s.plug(c)
	s.MustCall("readers/add", s.addition(c.Address))
	s.MustCall("readers/set", fmt.Sprintf(`{"did":%d,"pins":{"1":{"role":"strike","ms":1000}}}`, 100+c.Address))
	s.waitReady(100 + c.Address)
	return r
}

// waitReady waits until the door is locked, and takes fresh cards.
func (s *site) waitReady(did int) {
	s.t.Helper()
	s.waitPolled(did)
	s.MustCall("readers/command", api.Command{DID: did, Cmd: "lock"})
}

// waitPolled waits until the gateway has emptied the reader's queue.
func (s *site) waitPolled(did int) {
	s.t.Helper()
	s.WaitOnline(did)
	polls := s.polls(did - 100)
	rig.Eventually(s.t, "a few polls", func() bool { return s.polls(did-100) > polls+12 })
}

func (s *site) polls(address int) (n int) {
	for _, r := range s.readers {
		if r.Config().Address == address {
			n += len(r.Delays())
		}
	}
	return n
}

func (s *site) allow(credential string, dids ...int) {
	s.t.Helper()
	person, _, _ := strings.Cut(credential, ":")
	s.MustCall("people/add", map[string]any{"person": person, "name": person, "readers": dids})
	s.MustCall("tags/add", map[string]any{"credential": credential, "person": person})
}

// swipe returns the event.
func (s *site) swipe(r *peers.Reader, card string) api.Event {
	s.t.Helper()
	topic := fmt.Sprintf("redbee/%d/events/", 100+r.Config().Address)
	swipes := len(s.sub.Messages(topic + "swipe"))
	r.Type("card %s", card)
	s.sub.WaitCount(topic+"lift", swipes+1)
	return rig.Decode[api.Event](s.t, s.sub.WaitCount(topic+"swipe", swipes+1)[swipes].Payload)
}

// wantOpens swipes the blue card, and waits for the strike's pulse and its end.
func (s *site) wantOpens(r *peers.Reader) {
	s.t.Helper()
	pulses := len(r.Did(pulsed))
	s.swipe(r, blue)
	s.waitDid(r, pulsed, pulses+1)
	s.waitLast(r, "out 0", switchedOff)
}

func (s *site) waitDid(r *peers.Reader, prefix string, times int) {
	s.t.Helper()
	rig.Eventually(s.t, fmt.Sprintf("%d of %q", times, prefix), func() bool { return len(r.Did(prefix)) >= times })
}

func (s *site) waitLast(r *peers.Reader, prefix, line string) {
	s.t.Helper()
	rig.Eventually(s.t, line, func() bool {
		did := r.Did(prefix)
		return len(did) > 0 && did[len(did)-1].Line == line
	})
}

// crash kills the gateway, and frees its port.
func (s *site) crash() {
	s.Kill()
	rig.Must(s.t, s.bus.Free())
}

func (s *site) wantRefused(operation string, request any, code string, parts ...string) {
	s.t.Helper()
	response := s.Call(operation, request)
	rig.Equal(s.t, operation+"'s error", response.Error, code)
	rig.Says(s.t, response.Message, parts...)
}
