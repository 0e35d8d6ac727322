//go:build linux

package main

import (
	"encoding/json"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/sim"
)

// measureFinding has its runs overlap: each is nearly all waiting.
func measureFinding(t *trial) {
	type search struct {
		firstByte chan time.Time
		statuses  *client
	}
	searches := make([]search, t.count(3, 1))
	for i := range searches {
		b, l := t.startBroker(), t.pacedLine(network(sim.MaxID, wireBaud, nil))
		s := search{make(chan time.Time, 1), b.subscribe(redbee + "/+/status")}
		l.server.OnBytes(func(fromHost bool, _ []byte) {
			if fromHost && len(s.firstByte) == 0 {
				s.firstByte <- time.Now()
			}
		})
		t.launchRedbee(b, l, redbee, t.folder())
		searches[i] = s
		t.pause(300 * time.Millisecond)
	}
	var took []float64
	for _, s := range searches {
		began := receive(t, "the gateway to speak", s.firstByte)
		var last time.Time
		for online := map[string]bool{}; len(online) < sim.MaxID; {
			m := receive(t, "all readers to be online", s.statuses.messages)
			if string(m.payload) == "online" && m.topic != redbee+"/bridge/status" {
				online[m.topic], last = true, m.at
			}
		}
		took = append(took, last.Sub(began).Seconds())
	}
	t.report(against("finding 254 readers", "s",
		figures{redbee: medianAndRange(took), wire: exactly(wireToFind(sim.MaxID).Seconds())}, wire, 1.05))
}

func measureWriting(t *trial) {
	var took []float64
	var reads atomic.Int32
	for range t.count(3, 1) {
		config := network(1, wireBaud, nil)
		config.OnCommand = func(e sim.CommandEvent) {
			if e.Command == "ls" {
				reads.Add(1)
			}
		}
		b, l := t.startBroker(), t.pacedLine(config)
		g := t.startDoors(b, l, 0)
		states := b.subscribe(redbee + "/1/state")
		reads.Store(0)
		began := time.Now()
		g.call("tags/import", object{"csv": membersCSV(sim.MaxTags, 0)}, nil)
		for {
			m := receive(t, "the list to be in sync", states.messages)
			var state api.ReaderState
			t.check(json.Unmarshal(m.payload, &state))
			if inSync(state) && state.Sync.Wanted == sim.MaxTags {
				took = append(took, m.at.Sub(began).Seconds())
				break
			}
		}
		if reader, _ := l.server.Reader(1); len(reader.Tags) != sim.MaxTags {
			t.fail("the gateway says in sync, and the reader has %d tags", len(reader.Tags))
		}
		g.stop()
	}
	f := against("writing 48 tags to a reader", "s",
		figures{redbee: medianAndRange(took), wire: exactly(wireToWrite(fullList()).Seconds())}, wire, 1.25)
	if count := reads.Load(); count != 2 {
		f.Note = fmt.Sprintf("The wire allows for two reads of the list, and Redbee made %d.", count)
	}
	t.report(f)
}
