//go:build linux

package main

import (
	"fmt"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"sync"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/osdp/peers"
)

const (
	osdpKey  = "9f2c41d07be3586a1c0d94e7b2f6a853"
	osdpCard = "card 26 37B61D40"

	// The bytes of an encrypted frame: a poll or an ACK, and a card or an output's command.
	shortFrame, longFrame = 15, 31
)

// osdpBus is a controller with some libosdp readers, from address 1.
type osdpBus struct {
	*peers.Bus
	controller *process
	readers    []*peers.Reader
	took       []float64
}

func measureOSDP(t *trial) {
	root, err := moduleRoot()
	t.check(err)
	if said, err := exec.Command(filepath.Join(root, ".ci", "osdp"), "install").CombinedOutput(); err != nil {
		t.fail(".ci/osdp install: %v: %s", err, said)
	}
	b := t.startBroker()
	one, eight, oneDead := t.redbeeOnOSDP(b, 1), t.redbeeOnOSDP(b, 8), t.redbeeOnOSDP(b, 8)
	oneDead.readers[7].Stop()
	oneDead.readers = oneDead.readers[:7]
	theirOne, theirEight := t.libosdpOnOSDP(1), t.libosdpOnOSDP(8)

	// The buses mostly wait for their wires, so they run side by side, and meet the same machine.
	var sampling sync.WaitGroup
	buses, count := []*osdpBus{one, eight, oneDead, theirOne, theirEight}, t.count(200, 5)
	t.pause(10 * time.Second) // for every session to begin
	for n, bus := range buses {
		sampling.Go(func() { bus.sample(t, count, rand.New(rand.NewPCG(1, uint64(n)))) })
	}
	sampling.Wait()
	for _, bus := range buses {
		if len(bus.took) < count {
			t.fail("card %d at a bus of %d readers moved no output", len(bus.took)+1, len(bus.readers))
		}
	}

	one.report(t, "1 reader", theirOne)
	eight.report(t, "8 readers", theirEight)
	t.report(compared("card to output with 1 of 8 readers dead, median", oneDead, eight, 1.2, "that with none dead"))

	window := time.Duration(t.count(20, 2)) * time.Second
	before := eight.controller.cpu()
	t.pause(window)
	share := 100 * float64(eight.controller.cpu()-before) / float64(window)
	t.report(finding{Measure: "an idle bus of 8: share of a core", Unit: "%", Figures: figures{redbee: exactly(share)}, Target: "none", Met: true})
}

func (t *trial) osdpReaders(count int) *osdpBus {
	bus, err := peers.NewBus()
	t.check(err)
	t.cleanup(bus.Close)
	b := &osdpBus{Bus: bus}
	for address := 1; address <= count; address++ {
		r, err := bus.Start(peers.Config{Address: address, Serial: address, Key: osdpKey})
		t.check(err)
		b.readers = append(b.readers, r)
	}
	return b
}

func (t *trial) redbeeOnOSDP(broker *broker, readers int) *osdpBus {
	b := t.osdpReaders(readers)
	g := t.launchRedbee(broker, &line{path: "none", baud: wireBaud}, "osdp-"+filepath.Base(b.Path()), t.folder())
	t.await("the gateway to start", g.watched.Load)
	var doors []int
	for did := 1; did <= readers; did++ {
		g.call("readers/add", api.ReaderAddition{DID: did, Kind: api.KindOSDP, Port: b.Path(), Address: did, Key: osdpKey}, nil)
		g.call("readers/set", object{"did": did, "hold_ms": 100, "pins": object{"1": object{"role": "strike", "ms": 100}}}, nil)
		doors = append(doors, did)
	}
	g.call("people/add", object{"person": "member", "name": "Member", "readers": doors}, nil)
	g.call("tags/add", object{"credential": "wiegand26:111,27706", "person": "member"}, nil)
	b.controller = g.process
	return b
}

func (t *trial) libosdpOnOSDP(readers int) *osdpBus {
	b := t.osdpReaders(readers)
	b.controller = t.launch(peers.Controller(b.Path(), readers, osdpKey))
	return b
}

// sample stops at a card that moves no output. Each comes at a random moment on a bus that is idle again.
func (b *osdpBus) sample(t *trial, count int, random *rand.Rand) {
	const timedOn = "out 0 5"
	for len(b.took) < count && t.ctx.Err() == nil {
		time.Sleep(450*time.Millisecond + time.Duration(random.Int64N(int64(300*time.Millisecond))))
		r := b.readers[random.IntN(len(b.readers))]
		pulses, began := len(r.Did(timedOn)), time.Now()
		r.Type(osdpCard)
		for len(r.Did(timedOn)) == pulses {
			if time.Sleep(20 * time.Millisecond); time.Since(began) > 10*time.Second {
				return
			}
		}
		b.took = append(b.took, ms(r.Did(timedOn)[pulses].At.Sub(began)))
	}
}

// wireToOutput is the median that the wire and the readers allow: half a round of polls, the card, and the command.
func (b *osdpBus) wireToOutput() float64 {
	var delays []float64
	for _, r := range b.readers {
		for _, delay := range r.Delays() {
			delays = append(delays, ms(delay))
		}
	}
	reader, byteTime := quantile(delays, 0.5), ms(peers.ByteTime)
	round := float64(len(b.readers)) * (2*shortFrame*byteTime + reader)
	return round/2 + 2*(longFrame*byteTime+reader)
}

func (b *osdpBus) report(t *trial, readers string, theirs *osdpBus) {
	measure := "card to output with " + readers + ", median"
	t.report(
		against(measure, "ms", figures{redbee: quantileByFifths(b.took, 0.5), wire: exactly(b.wireToOutput())}, wire, 1.2),
		compared("the same", b, theirs, 1, "libosdp's controller"))
}

func compared(measure string, b, other *osdpBus, most float64, name string) finding {
	ours, theirs := quantileByFifths(b.took, 0.5), quantileByFifths(other.took, 0.5)
	ratio := ours.Value / theirs.Value
	return finding{
		Measure: measure, Unit: "ms", Figures: figures{redbee: ours}, Met: ratio <= most,
		Ratio: fmt.Sprintf("%.2f × %s", ratio, theirs.text("ms")), Target: fmt.Sprintf("≤ %g × %s", most, name),
	}
}
