//go:build linux

package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"time"
)

const (
	turnLength = 100 // samples
	leadIn     = 3   // samples that open a turn and don't count: the caches are another peer's

	// thawTime is every peer's wait after a freeze. For a second, Redbee takes what comes in as having piled up, and so as late.
	thawTime = 1500 * time.Millisecond
)

// contender is what a latency row samples.
type contender struct {
	name      string
	processes []*process
	sample    func(n int) time.Duration

	taken   int
	samples []float64 // in ms
	cpu     []float64 // in ms a sample, for each turn: that of the first process
}

func (c *contender) next() time.Duration {
	c.taken++
	return c.sample(c.taken)
}

func (c *contender) each(do func(*process)) {
	for _, p := range c.processes {
		do(p)
	}
}

// race warms the contenders up, and then samples them in turns. Those that wait are frozen.
func (t *trial) race(contenders ...*contender) {
	for _, c := range contenders {
		for range t.count(3000, 100) { // for Node.js to compile its hot code
			c.next()
		}
		c.each((*process).settle)
		c.each((*process).freeze)
	}
	inTurn(t.count(12, 1), contenders, func(c *contender) {
		c.each((*process).thaw)
		time.Sleep(thawTime)
		c.processes[0].settle()
		before := c.processes[0].cpu()
		for i := range leadIn + turnLength {
			t.pauseBetween(time.Millisecond, 8*time.Millisecond)
			if took := c.next(); i >= leadIn {
				c.samples = append(c.samples, ms(took))
			}
		}
		c.processes[0].settle()
		c.cpu = append(c.cpu, ms(c.processes[0].cpu()-before)/(leadIn+turnLength))
		c.each((*process).freeze)
	})
}

// timeSwipe is from the swipe's bytes, written at once, until the subscriber has it.
func (p *peer) timeSwipe(c *client, n int) (time.Duration, []byte) {
	tag := swiped(n)
	began := p.line.write(swipePacket(1, tag))
	for {
		if m := receive(p.t, "a swipe from "+p.name, c.messages); bytes.Contains(m.payload, []byte(tag.String())) {
			return m.at.Sub(began), m.payload
		}
	}
}

func (t *trial) oneReader() *line { return t.unpacedLine(1, fullList()) }

func measureSwipe(t *trial) {
	b := t.startBroker()
	_, peers := t.startPeers(b, t.oneReader)
	var contenders []*contender
	payloads := map[string][]byte{}
	for _, p := range peers {
		c := p.subscribe(b)
		_, payloads[p.name] = p.timeSwipe(c, 0)
		contenders = append(contenders, &contender{name: p.name, processes: []*process{p.process}, sample: func(n int) time.Duration {
			took, _ := p.timeSwipe(c, n)
			return took
		}})
	}
	t.mustSayTheSame(payloads[redbee], payloads[nodeRED])
	t.race(contenders...)
	t.reportLatency("last serial byte to subscriber", contenders)
}

func (t *trial) mustSayTheSame(ours, theirs []byte) {
	var events [2]object
	for i, payload := range [][]byte{ours, theirs} {
		t.check(json.Unmarshal(payload, &events[i]))
		for _, differs := range []string{"id", "time"} {
			events[i][differs] = len(fmt.Sprint(events[i][differs]))
		}
	}
	if !maps.Equal(events[0], events[1]) {
		t.fail("bench/node-red/packet.js must make the JSON that Redbee does:\n%s\n%s", theirs, ours)
	}
}

func measureCommand(t *trial) {
	b := t.startBroker()
	_, peers := t.startPeers(b, t.oneReader)
	var contenders []*contender
	for _, p := range peers {
		c := p.subscribe(b)
		contenders = append(contenders, &contender{name: p.name, processes: []*process{p.process}, sample: func(n int) time.Duration {
			drain(c.messages)
			began := c.publish(p.name+"/1/cmd", "sio 2:"+itoa(n%2))
			at := receive(t, "a command from "+p.name, p.line.sios)
			receive(t, "a response from "+p.name, c.messages)
			return at.Sub(began)
		}})
	}
	t.race(contenders...)
	t.reportLatency("`cmd` published to first serial byte", contenders)
}

func (t *trial) reportLatency(measure string, contenders []*contender) {
	t.result.Curves = map[string][]float64{}
	for _, c := range contenders {
		for _, share := range curveShares() {
			t.result.Curves[c.name] = append(t.result.Curves[c.name], quantile(c.samples, share))
		}
	}
	for _, at := range []struct {
		name  string
		share float64
	}{{"median", 0.5}, {"p99", 0.99}} {
		f := finding{Measure: measure + ", " + at.name, Unit: "ms", Figures: figures{},
			Target: "≤ 1.2 × the floor; adds ≤ 0.5 × what Node-RED adds"}
		for _, c := range contenders {
			f.Figures[c.name] = quantileByFifths(c.samples, at.share)
		}
		ours, least, theirs := f.Figures[redbee].Value, f.Figures[floor].Value, f.Figures[nodeRED].Value
		f.Ratio = fmt.Sprintf("%.2f ×; adds %.2f ×", ours/least, (ours-least)/(theirs-least))
		if theirs <= least {
			f.Ratio = fmt.Sprintf("%.2f ×; Node-RED adds nothing", ours/least)
		}
		f.Met = ours <= 1.2*least && ours-least <= (theirs-least)/2
		t.report(f)
	}
}

func measureScale(t *trial) {
	const gateways, othersEvery = 10, 10
	contend := func(b *broker, site ...*gateway) *contender {
		subscriber := b.subscribe("+/+/events/swipe")
		c := &contender{sample: func(n int) time.Duration {
			took, _ := site[0].timeSwipe(subscriber, n)
			if others := site[1:]; len(others) > 0 && n%othersEvery == 0 {
				others[n/othersEvery%len(others)].line.write(swipePacket(1, tag(entries+n)))
			}
			return took
		}}
		for _, g := range site {
			g.awaitSync()
			c.processes = append(c.processes, g.process)
		}
		return c
	}
	// Both sides start from a data folder, so that neither has an import's garbage.
	startSite := func(count, members int) *contender {
		b := t.startBroker()
		first := t.startDoors(b, t.oneReader(), members)
		first.stop()
		var site []*gateway
		for i := range count {
			data := t.folder()
			t.check(os.CopyFS(data, os.DirFS(first.data)))
			site = append(site, t.launchRedbee(b, t.oneReader(), "site"+itoa(i), data))
		}
		return contend(b, site...)
	}
	small, large := startSite(1, entries), startSite(gateways, 10*entries)
	t.race(small, large)
	compare := func(measure string, ours, base figure) {
		f := finding{Measure: "100,000 entries and 10 gateways: " + measure, Unit: "ms", Figures: figures{redbee: ours},
			Ratio: fmt.Sprintf("%.2f × %s", ours.Value/base.Value, base.text("ms")), Target: "≤ 1.1 × that with 10,000 and one"}
		f.Met = ours.Value <= 1.1*base.Value
		t.report(f)
	}
	compare("swipe to subscriber, median", quantileByFifths(large.samples, 0.5), quantileByFifths(small.samples, 0.5))
	compare("processor time a swipe", medianAndRange(large.cpu), medianAndRange(small.cpu))
}
