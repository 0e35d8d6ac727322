//go:build linux

package main

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/storage"
)

// longHistory returns a data folder with a million events of the members, evenly over the last 300 days.
func (t *trial) longHistory() (data string) {
	const perWrite = 10_000
	data = t.folder()
	store, err := storage.Open(data)
	t.check(err)
	defer store.Close()
	count := t.count(1_000_000, 100_000)
	step := 300 * 24 * time.Hour / time.Duration(count)
	var rows []storage.Event
	for n, member := 0, 0; n < count; n++ {
		at := time.Now().Add(time.Duration(n-count) * step)
		event := api.Event{ID: fmt.Sprintf("%036d", n), Time: api.Time{Time: at}, DID: new(1), ReaderName: "Front door"}
		row := storage.Event{Seq: uint64(n + 1), Time: at, DID: 1}
		switch event.Type = []string{api.EventSwipe, api.EventDoor, api.EventLift, api.EventDoor}[n%4]; event.Type {
		case api.EventSwipe:
			member, event.Granted, row.Granted = t.random.IntN(entries), api.Some(true), new(true)
			fallthrough
		case api.EventLift:
			event.TagNumber = api.TagNumber{Tag: tag(member).String(), UID: uid(member), Card: fmt.Sprintf("%010d", card(member))}
			event.Person, event.PersonName = fmt.Sprint("m", member), fmt.Sprint("Member ", member)
		}
		row.Type, row.UID, row.Person = event.Type, event.UID, event.Person
		row.Payload, err = json.Marshal(event)
		t.check(err)
		if rows = append(rows, row); len(rows) == perWrite {
			t.check(store.Write(nil, rows))
			rows = nil
		}
	}
	t.check(store.IndexAll())
	return data
}

func measureDisk(t *trial) {
	b, l, data, backups := t.startBroker(), t.unpacedLine(2, fullList()), t.longHistory(), t.folder()
	g := t.startRedbee(b, l, redbee, data)
	g.admit(entries)
	g.call("readers/set", object{"did": 1, "pins": object{"1": object{"role": "strike"}}}, nil)
	g.awaitSync()
	t.reportWear(g, b)
	g.stop()

	g = t.startRedbee(b, l, redbee, data, "REDBEE_BACKUP_DIR="+backups)
	t.reportBackup(g, backups)
	t.reportErasure(g)
}

// reportWear adds up what a lone swipe writes at once, and its share of what is written later for many.
func (t *trial) reportWear(g *gateway, b *broker) {
	const (
		swipeTime = 5 * time.Second // for the strike to lock, and the tag to count as lifted
		burst     = 4096            // swipes, which make two batches with their lifts
		before    = 136             // KB, when each event was indexed at once
	)
	perSwipe := func(count int, swipe func()) float64 {
		g.settle()
		written := g.bytesWritten()
		swipe()
		g.settle()
		return (g.bytesWritten() - written) / float64(count) / 1000
	}
	t.pause(swipeTime)
	count := t.count(12, 3)
	lone := perSwipe(count, func() {
		for n := range count {
			g.line.write(swipePacket(1, swiped(n)))
			t.pause(swipeTime)
		}
	})
	swipes := g.countSwipes(b)
	shared := perSwipe(burst, func() {
		for n := range burst {
			g.line.write(swipePacket(2, swiped(count+n)))
		}
		swipes.take(t, firstSwiped+count, burst)
		t.pause(swipeTime)
	})
	t.report(finding{Measure: "written for a swipe at a door, with a million events stored", Unit: "KB",
		Figures: figures{redbee: exactly(lone + shared)}, Target: fmt.Sprintf("≤ %d KB", before/3), Met: lone+shared <= before/3,
		Note: fmt.Sprintf("A swipe writes %s KB at once, and %s KB as its share of a batch.", number(lone), number(shared))})
}

func (t *trial) reportBackup(g *gateway, backups string) {
	copied := func(revision string) bool {
		names, _ := filepath.Glob(filepath.Join(backups, "*.db"))
		return slices.ContainsFunc(names, func(name string) bool {
			marks, err := storage.MarksOf(name)
			return err == nil && marks.Edit != revision
		})
	}
	t.await("the day's copy", func() bool { return copied("") })
	first, err := storage.MarksOf(filepath.Join(backups, time.Now().Format("redbee-daily-2006-01-02.db")))
	t.check(err)
	g.settle()
	written, began := g.bytesWritten(), time.Now()
	g.call("tags/set", object{"uid": uid(firstSwiped), "blocked": true}, nil)
	t.await("the edit to be copied", func() bool { return copied(first.Edit) })
	took := time.Since(began).Seconds()
	g.settle()
	kb := (g.bytesWritten() - written) / 1000
	t.report(
		finding{Measure: "an edit reaches the day's backup in", Unit: "s", Figures: figures{redbee: exactly(took)}, Target: "≤ 60 s", Met: took <= 60},
		finding{Measure: "written for that edit, to both disks", Unit: "KB", Figures: figures{redbee: exactly(kb)}, Target: "≤ 1,000 KB", Met: kb <= 1000})
}

// reportErasure times blocks, whose answers wait for the same writes as events do.
func (t *trial) reportErasure(g *gateway) {
	erased := make(chan error, 1)
	go func() {
		_, err := g.post("people/erase", object{"person": fmt.Sprint("m", entries-1)})
		erased <- err
	}()
	var waits []float64
	began := time.Now()
	for ; len(erased) == 0; t.pause(50 * time.Millisecond) {
		asked := time.Now()
		g.call("tags/set", object{"uid": uid(firstSwiped), "blocked": len(waits)%2 == 1}, nil)
		waits = append(waits, ms(time.Since(asked)))
	}
	t.check(<-erased)
	longest := slices.Max(waits)
	t.report(finding{Measure: "a block is stored during an erasure, the slowest", Unit: "ms", Figures: figures{redbee: exactly(longest)},
		Target: "≤ 100 ms", Met: longest <= 100,
		Note: fmt.Sprintf("The erasure took %s s. The median of its %d blocks took %s ms.", number(time.Since(began).Seconds()), len(waits), number(quantile(waits, 0.5)))})
}
