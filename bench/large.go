//go:build linux

package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/sim"
)

// The large site. Each person is in three groups, and has a last day.
const (
	largePeople    = 100_000
	largeDoors     = 50
	largeGroups    = 200
	largeSchedules = 50
	doorsOfGroup   = 10
)

// startLarge returns a gateway whose readers store people with a last day. Their lists are full from the start.
func (t *trial) startLarge(b *broker, doors, people int) *gateway {
	readers, grants := network(doors, 9600, nil), make([]api.Grant, largeGroups)
	for n := range grants {
		for _, door := range t.random.Perm(doors)[:doorsOfGroup] {
			grants[n].Readers = append(grants[n].Readers, door+1)
		}
		if n%2 == 0 {
			grants[n].Schedule = fmt.Sprint("s", n/2%largeSchedules)
		}
	}
	var csv strings.Builder
	csv.WriteString("person,name,uid,groups,until\n")
	for m := people - 1; m >= 0; m-- {
		groups, days := t.random.Perm(largeGroups)[:3], t.random.IntN(365)
		until := time.Now().AddDate(0, 0, days).Format(time.DateOnly)
		fmt.Fprintf(&csv, "m%d,Member %d,0x%s,g%d|g%d|g%d,%s\n", m, m, uid(m), groups[0], groups[1], groups[2], until)
		if grant := grants[groups[0]]; grant.Schedule == "" && days > 7 {
			for _, did := range grant.Readers {
				if stored := &readers.Readers[did-1].Tags; len(*stored) < sim.MaxTags {
					*stored = append(*stored, tag(m))
				}
			}
		}
	}

	g := t.startRedbee(b, t.unpacedLineOf(readers), redbee, t.folder())
	for n := range largeSchedules {
		g.call("schedules/add", scheduleUntil(n, "22:00"), nil)
	}
	for n, grant := range grants {
		g.call("groups/add", object{"group": fmt.Sprint("g", n), "access": []api.Grant{grant}}, nil)
	}
	g.call("tags/import", object{"csv": csv.String()}, nil)
	for did := 1; did <= doors; did++ {
		g.call("readers/set", object{"did": did, "access": api.AccessGateway, "store_dated": true}, nil)
	}
	g.awaitSync()
	return g
}

func scheduleUntil(n int, to string) object {
	return object{"schedule": fmt.Sprint("s", n), "windows": []object{{"days": []string{"mon", "wed", "sat"}, "from": "08:00", "to": to}}}
}

// cost is the processor time, in ms, that the gateway uses for something and for all that follows from it.
func (g *gateway) cost(runs int, do func(n int)) figure {
	var took []float64
	for n := range runs {
		g.settle()
		before := g.cpu()
		do(n)
		g.settle()
		took = append(took, ms(g.cpu()-before))
	}
	return medianAndRange(took)
}

// wait is how long something takes, in ms: by the clock or in the gateway's processor time, whichever is
// less. That leaves out most of what other programs and the disk add.
func (g *gateway) wait(do func()) float64 {
	began, before := time.Now(), g.cpu()
	do()
	return ms(min(time.Since(began), g.cpu()-before))
}

func (g *gateway) block(member int) {
	g.call("tags/set", object{"uid": uid(member), "blocked": true}, nil)
}

func atMost(measure string, f figure, most float64) finding {
	return finding{Measure: measure, Unit: "ms", Figures: figures{redbee: f}, Target: "≤ " + number(most) + " ms", Met: f.Value <= most}
}

func measureLarge(t *trial) {
	b, runs := t.startBroker(), t.count(15, 5)
	small := t.startLarge(b, largeDoors, entries)
	usual := small.cost(runs, small.block)
	small.stop()

	g := t.startLarge(b, largeDoors, largePeople)
	block := atMost("a block among 100,000 people: processor time", g.cost(runs, g.block), 50)
	ratio := block.Figures[redbee].Value / usual.Value
	block.Ratio, block.Target = fmt.Sprintf("%.2f × %s", ratio, usual.text("ms")), block.Target+", and ≤ 2 × that among 10,000"
	block.Met = block.Met && ratio <= 2
	t.report(block)

	t.report(atMost("a dry run of one schedule: processor time", g.cost(runs, func(n int) {
		request := scheduleUntil(n, "21:00")
		request["dry_run"] = true
		g.call("schedules/set", request, nil)
	}), 1000))
	t.report(atMost("a page of `access/list` just after an edit, with the edit: processor time", g.cost(runs, func(n int) {
		g.block(runs + n)
		g.call("access/list", object{}, nil)
	}), 100))
	t.report(atMost("an edit that takes a group's doors from its 1,500 members: processor time", g.cost(runs, func(n int) {
		g.call("groups/set", object{"group": fmt.Sprint("g", n), "access": []object{{"readers": []int{1}}}}, nil)
	}), 50))
	g.measureAccessFile()
	g.measureBlockBehindDryRuns(2 * runs)
}

func (g *gateway) measureAccessFile() {
	want, rows := g.t.count(500_000, 100_000), 0
	took := g.cost(1, func(int) {
		reply, err := http.Get(fmt.Sprintf("%s/access.csv?limit=%d", g.url, want))
		g.t.check(err)
		defer reply.Body.Close()
		for lines := bufio.NewScanner(reply.Body); lines.Scan(); {
			rows++
		}
	})
	if rows <= want {
		g.t.fail("/access.csv has %d lines, and %d rows were asked for", rows, want)
	}
	rate := float64(want) / took.Value * 1000
	g.t.report(finding{Measure: "`/access.csv`: rows a second of processor time", Figures: figures{redbee: exactly(rate)}, Target: "≥ 100,000", Met: rate >= 100_000})
}

// measureBlockBehindDryRuns starts slow dry runs: each takes a door from nearly half of all people.
func (g *gateway) measureBlockBehindDryRuns(firstMember int) {
	body, err := json.Marshal(object{"did": 1, "access": api.AccessReader, "dry_run": true})
	g.t.check(err)
	var waits, leftOver []float64
	for n := range g.t.count(5, 2) {
		ctx, hangUp := context.WithCancel(g.t.ctx)
		var callers sync.WaitGroup
		before := g.cpu()
		for range 10 {
			request, err := http.NewRequestWithContext(ctx, http.MethodPost, g.url+"/api/readers/set", bytes.NewReader(body))
			g.t.check(err)
			request.Header.Set("Content-Type", "application/json")
			callers.Go(func() {
				if reply, err := http.DefaultClient.Do(request); err == nil {
					reply.Body.Close()
				}
			})
		}
		g.t.await("the dry runs to be under way", func() bool { return g.cpu()-before > 100*time.Millisecond })
		hangUp()
		before = g.cpu()
		waits = append(waits, g.wait(func() { g.block(firstMember + n) }))
		callers.Wait()
		g.settle()
		leftOver = append(leftOver, ms(g.cpu()-before))
	}
	f := atMost("a block behind ten dry runs whose callers have hung up: its wait", medianAndRange(waits), 100)
	f.Note = fmt.Sprintf("After the callers had hung up, the gateway used %s of processor time in all.", medianAndRange(leftOver).text("ms"))
	g.t.report(f)
}

// measureMidnight restarts a gateway in a time zone whose midnight is near, and swipes across it.
func measureMidnight(t *trial) {
	b := t.startBroker()
	first := t.startLarge(b, sim.MaxID, largePeople)
	t.report(atMost("a block among 100,000 people, with 254 doors: processor time", first.cost(t.count(15, 5), first.block), 50))
	first.stop()

	const margin = 3 * time.Second
	midnight := time.Now().Add(40 * time.Second).Truncate(time.Second)
	g := t.launchRedbee(b, first.line, redbee, first.data, "TZ="+t.zoneWithMidnightAt(midnight))
	g.awaitSync()
	people := g.headCount()
	if time.Until(midnight) < margin {
		t.fail("the gateway was not ready by its midnight")
	}
	t.pause(time.Until(midnight) - margin)
	swipes := g.subscribe(b)
	var waits []float64
	for n := 0; time.Since(midnight) < margin; n++ {
		waits = append(waits, g.wait(func() { g.timeSwipe(swipes, n) }))
		t.pause(2 * time.Millisecond)
	}
	t.await("those whose last day is over to be counted out", func() bool { return g.headCount() < people })
	t.report(atMost("the same site across local midnight: the longest wait of a swipe", exactly(slices.Max(waits)), 50))
}

func (g *gateway) headCount() (people int) {
	var list api.List[api.ReaderState]
	g.call("readers/list", api.Page{Limit: 1000}, &list)
	for _, r := range list.Items {
		people += r.Sync.People
	}
	return people
}

// zoneWithMidnightAt writes a zone file, in the format of RFC 8536, that has one offset and no changes.
func (t *trial) zoneWithMidnightAt(at time.Time) string {
	const day = 24 * 60 * 60
	file := append([]byte("TZif"), make([]byte, 16)...)
	for _, number := range []int64{0, 0, 0, 0, 1, 4, day - at.Unix()%day} { // six counts, and the offset
		file = binary.BigEndian.AppendUint32(file, uint32(number))
	}
	path := filepath.Join(t.folder(), "zone")
	t.check(os.WriteFile(path, append(file, "\x00\x00NEW\x00"...), 0o600))
	return path
}
