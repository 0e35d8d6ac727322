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
	b, data, backups := t.startBroker(), t.longHistory(), t.folder()
	g := t.startRedbee(b, t.pacedLine(network(2, wireBaud, fullList())), redbee, data)
	g.admit(entries)
	g.call("readers/set", object{"did": 1, "pins": object{"1": object{"role": "strike"}}}, nil)
	lone := t.weighLoneSwipes(g)
	g.stop()

	l := t.unpacedLine(2, fullList())
	g = t.startRedbee(b, l, redbee, data)
	shared := t.weighBatches(g, b)
	g.stop()
	t.report(finding{Measure: "written for a swipe at a door, with a million events stored", Unit: "KB",
		Figures: figures{redbee: exactly(lone + shared)}, Target: "≤ 45 KB", Met: lone+shared <= 45,
		Note: fmt.Sprintf("A swipe writes %s KB at once, and %s KB as its share of a batch.", number(lone), number(shared))})

	g = t.startRedbee(b, l, redbee, data, "REDBEE_BACKUP_DIR="+backups)
	t.reportBackup(g, backups)
	t.reportErasure(g)
}

// swipeTime is enough for a strike to lock again, and for the tag to count as lifted.
const swipeTime = 5 * time.Second

// kbWritten returns what the gateway writes for some work, from quiet to quiet.
func (g *gateway) kbWritten(work func()) float64 {
	g.t.pause(swipeTime)
	g.settle()
	before := g.bytesWritten()
	work()
	g.settle()
	return (g.bytesWritten() - before) / 1000
}

func (t *trial) weighLoneSwipes(g *gateway) (kbEach float64) {
	count := t.count(12, 4)
	return g.kbWritten(func() {
		for n := range count {
			t.check(g.line.server.Do("swipe 1 " + swiped(n).String()))
			t.pause(swipeTime)
		}
	}) / float64(count)
}

// weighBatches finds what is written later for many swipes together: their indexes, and the log's folding.
func (t *trial) weighBatches(g *gateway, b *broker) (kbEach float64) {
	const count = 4096 // with their lifts, two batches
	swipes := g.countSwipes(b)
	return g.kbWritten(func() {
		for n := range count {
			g.line.write(swipePacket(2, swiped(n)))
		}
		swipes.take(t, firstSwiped, count)
		t.pause(swipeTime)
	}) / count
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
	var took float64
	kb := g.kbWritten(func() {
		began := time.Now()
		g.call("tags/set", object{"uid": uid(firstSwiped), "blocked": true}, nil)
		t.await("the edit to be copied", func() bool { return copied(first.Edit) })
		took = time.Since(began).Seconds()
	})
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
