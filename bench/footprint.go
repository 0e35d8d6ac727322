//go:build linux

package main

import (
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"time"

	"github.com/redbee-rfid/redbee/internal/sim"
)

// launchers start each peer anew on a line, with the files that it had.
func (t *trial) launchers(b *broker, data string, members int) []func(*line) *peer {
	userDir := t.nodeREDFolder(members)
	return []func(*line) *peer{
		func(l *line) *peer { return t.launchRedbee(b, l, redbee, data).peer },
		func(l *line) *peer { return t.launchFloor(b, l) },
		func(l *line) *peer { return t.launchNodeRED(b, l, userDir) },
	}
}

func measureMemory(t *trial) {
	b := t.startBroker()
	allReaders := func() *line { return t.unpacedLine(sim.MaxID, fullList()) }
	used := map[string][]float64{}
	swipeAndWeigh := func(p *peer) float64 {
		p.awaitReply(b)
		c := b.subscribe(p.name + "/+/events/swipe")
		for n := range 4 * sim.MaxID {
			p.line.write(swipePacket(1+n%sim.MaxID, swiped(n)))
			receive(t, "a swipe from "+p.name, c.messages)
		}
		t.pause(time.Second)
		defer p.stop()
		return p.residentMiB()
	}
	first := t.startDoors(b, allReaders(), entries)
	afterImport := swipeAndWeigh(first.peer)
	launchers := t.launchers(b, first.data, entries)
	launchers[0] = func(l *line) *peer {
		g := t.startRedbee(b, l, redbee, first.data)
		g.awaitSync()
		return g.peer
	}
	inTurn(t.count(3, 1), launchers, func(launch func(*line) *peer) {
		p := launch(allReaders())
		used[p.name] = append(used[p.name], swipeAndWeigh(p))
	})
	const measure = "resident memory with 254 readers and 10,000 entries"
	restarted := mediansAndRanges(used)
	t.report(against(measure, "MiB", restarted, nodeRED, 0.25),
		against("the same, just after finding and importing them", "MiB",
			figures{redbee: exactly(afterImport), nodeRED: restarted[nodeRED]}, nodeRED, 0.25))
}

func measureStart(t *trial) {
	for _, site := range []struct {
		name    string
		members int
		stored  []sim.Tag
	}{{"an empty directory", 0, nil}, {"10,000 entries", entries, fullList()}} {
		b := t.startBroker()
		first := t.startDoors(b, t.unpacedLine(1, site.stored), site.members)
		first.stop()
		c := b.subscribe("+/1/events/swipe")
		took, starts := map[string][]float64{}, 0
		inTurn(1+t.count(9, 1), t.launchers(b, first.data, site.members), func(launch func(*line) *peer) {
			l := t.unpacedLine(1, site.stored)
			drain(c.messages)
			starts++ // each has its own tag, since one that lay there before a restart is no swipe
			p := launch(l)
			took[p.name] = append(took[p.name], ms(p.awaitFirstSwipe(c, swiped(starts)).Sub(p.began)))
			p.stop()
		})
		for name := range took {
			took[name] = took[name][1:] // the first start filled the file cache
		}
		t.report(against("start to first swipe published, "+site.name, "ms", mediansAndRanges(took), nodeRED, 0.1))
	}
}

// awaitFirstSwipe keeps one packet of a resting tag waiting on the line, until the peer publishes it.
func (p *peer) awaitFirstSwipe(c *client, resting sim.Tag) time.Time {
	for time.Since(p.began) < patience {
		for len(c.messages) > 0 {
			if m := <-c.messages; m.topic == p.name+"/1/events/swipe" {
				return m.at
			}
		}
		if p.mustRun(); !p.line.unread() {
			p.line.write(swipePacket(1, resting))
		}
		p.t.pause(time.Millisecond)
	}
	p.t.fail("%s published no swipe", p.name)
	return time.Time{}
}

func measureIdle(t *trial) {
	const windows = 10
	g, peers := t.startPeers(t.startBroker(), func() *line { return t.pacedLine(network(3, wireBaud, fullList())) })
	t.pause(5 * time.Second) // for the setting up to reach the disk
	files, written, shares := t.fileTimes(g.data), figures{}, map[string][]float64{}
	cpu, began := map[string]time.Duration{}, time.Now()
	for _, p := range peers {
		written[p.name], cpu[p.name] = exactly(p.bytesWritten()), p.cpu()
	}
	for range windows {
		t.pause(t.tenMinutes() / windows)
		window := time.Since(began)
		began = began.Add(window)
		for _, p := range peers {
			now := p.cpu()
			shares[p.name] = append(shares[p.name], 100*ms(now-cpu[p.name])/ms(window))
			cpu[p.name] = now
		}
	}
	load := figures{}
	for _, p := range peers {
		written[p.name], load[p.name] = exactly(p.bytesWritten()-written[p.name].Value), meanAndRange(shares[p.name])
	}
	measure := fmt.Sprintf("idle for %.0f s: ", t.tenMinutes().Seconds())
	disk := finding{Measure: measure + "written to disk", Unit: "bytes", Figures: written, Target: "none", Met: written[redbee].Value == 0}
	if !maps.Equal(files, t.fileTimes(g.data)) {
		disk.Met, disk.Note = false, "A file in the data folder changed."
	}
	t.report(disk, finding{Measure: measure + "share of a core", Unit: "%", Figures: load, Target: "< 0.1%", Met: load[redbee].Value < 0.1})
}

func (t *trial) fileTimes(dir string) map[string]int64 {
	times := map[string]int64{}
	t.check(filepath.Walk(dir, func(path string, info fs.FileInfo, err error) error {
		if err == nil {
			times[path] = info.ModTime().UnixNano()
		}
		return err
	}))
	return times
}
