package seeded

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/sim"
)

var (
	runs      = flag.Int("runs", usualRuns, "how many seeds each seeded simulation tries")
	firstSeed = flag.Int("seed", 1, "the first of them; with -runs 1 -v, a failure prints its whole story")
)

func eachSeed(t *testing.T, count int, simulate func(t *testing.T, seed uint64)) {
	const shards = 4
	for shard := range shards {
		t.Run("shard"+strconv.Itoa(shard), func(t *testing.T) {
			t.Parallel()
			for seed := *firstSeed + shard; seed < *firstSeed+count; seed += shards {
				t.Run("seed"+strconv.Itoa(seed), func(t *testing.T) { simulate(t, uint64(seed)) })
			}
		})
	}
}

// TestDoors watches the simulated strikes' own pins through swipes, edits, radio loss, reboots and kills.
func TestDoors(t *testing.T) {
	eachSeed(t, *runs, func(t *testing.T, seed uint64) {
		d := newDoorRun(t, seed)
		for range 60 {
			d.act()
			d.watch(time.Duration(pick(d.rng, 1, 6, 20, 80, 300, 800)*(1+d.rng.IntN(10))) * time.Millisecond)
		}
		d.calmDown()
		d.checkArmed()
		d.checkLists()
		d.checkNoNeedlessWrite()
		d.checkEmptyFolder()
	})
}

type doorRun struct {
	*site
	*watcher
	rng     *rand.Rand
	dids    []int
	members []*member
	radio   sim.Radio
	asked   []*outcome // by this life of the gateway
}

func newDoorRun(t *testing.T, seed uint64) *doorRun {
	rng := rand.New(rand.NewPCG(seed, 0))
	config := sim.Config{Readers: bpanReaders(5, 7)[:1+rng.IntN(2)], Quirks: sim.RandomQuirks(rng), Seed: seed}
	if len(config.Readers) == 1 {
		config.Readers[0].BPAN = rng.IntN(2) == 0
	}
	lines := []sim.Config{config}
	if len(config.Readers) == 2 && seed%3 == 0 {
		lines = append(lines, config)
		lines[0].Readers, lines[1].Readers = config.Readers[:1], config.Readers[1:]
	}
	d := &doorRun{site: running(t, lines...), rng: rng}
	d.log("quirks: %v", config.Quirks)
	for _, reader := range config.Readers {
		d.dids = append(d.dids, reader.ID)
	}
	for n := range pick(rng, 4, 12, 12, 90) {
		d.members = append(d.members, newMember(rng, n, d.dids))
	}
	d.watcher = newWatcher(d.site, d.members, config)
	d.addMembers(d.members[1:], d.dids...)
	d.configureDoors()
	d.radio = sim.Radio{
		Loss: pick(rng, 0, 0.02, 0.1, 0.1), Noise: pick(rng, 0, 0, 0.03),
		Delay: pick(rng, 0, 10*time.Millisecond), Jitter: pick(rng, 0, 30*time.Millisecond, 400*time.Millisecond),
	}
	d.setRadio(d.radio)
	return d
}

func (d *doorRun) configureDoors() {
	for _, did := range d.dids {
		d.configure(did, fmt.Sprintf(`"access":"gateway","pins":{"1":{"role":"strike","active":%q,"ms":%d},"3":{"role":"exit"}}`,
			[]string{api.ActiveLow, api.ActiveHigh}[activeLevel(did)], pulseLength.Milliseconds()))
	}
}

func (d *doorRun) act() {
	did, m := pick(d.rng, d.dids...), pick(d.rng, d.members...)
	switch roll := d.rng.IntN(100); {
	case roll < 30:
		d.do("swipe %d %v", did, m.tag)
		d.presented(did, m)
	case roll < 34:
		d.do("rest %d %v", did, m.tag)
		for range 1 + d.rng.IntN(20) {
			d.presented(did, m)
			d.watch(200 * time.Millisecond)
		}
		d.presented(did, m)
		d.do("lift %d", did)
	case roll < 38:
		d.do("pin %d 3 1", did)
		d.allow(did, pulseLength)
		d.do("pin %d 3 0", did)
	case roll < 55:
		d.upset(did)
	case d.run == nil:
		d.restart()
	case roll < 58:
		d.editOnBadDisk(did, m)
	case roll < 80:
		d.must(d.change(m))
	default:
		d.order(did, pick(d.rng, "open", "open", "unlock 6s", "unlock", "lock", "lock", "lock", "lockdown", "gio 1", "ls", "rst",
			fmt.Sprint("sio 1:", activeLevel(did)), fmt.Sprint("sio 1:", 1-activeLevel(did))))
	}
}

func (d *doorRun) change(m *member) error {
	return d.run.edit(func(e *directory.Edit) error {
		what, err := m.change(d.rng, d.dids, e)
		d.log("edit %v: %s", m.tag, what)
		return err
	})
}

func (d *doorRun) order(did int, text string) {
	d.ordered(did, text)
	d.asked = append(d.asked, d.send(did, text))
}

func (d *doorRun) restart() {
	d.asked, d.trouble = nil, d.now
	d.restarted()
	d.start()
}

func (d *doorRun) upset(did int) {
	switch kind := d.rng.IntN(10); {
	case kind < 2:
		d.do("power %d off", did)
		d.cutOff(pick(d.rng, 0, time.Second, 10*time.Second))
		d.do("power %d on", did)
		d.rebooted(did)
	case kind == 2:
		d.log("radio dead")
		d.setRadio(sim.Radio{Loss: 1})
		d.cutOff(pick(d.rng, 300*time.Millisecond, 3*time.Second, 12*time.Second))
		d.setRadio(d.radio)
	case d.run == nil:
		d.restart()
	case kind == 3:
		d.plugLine(d.lineOf(did), false)
		d.cutOff(pick(d.rng, time.Second, 5*time.Second))
		d.plugLine(d.lineOf(did), true)
	case kind == 4:
		d.clockShift = pick(d.rng, 0, 0, time.Hour, -400*24*time.Hour)
		d.log("clock is off by %v", d.clockShift)
	case kind == 9:
		d.pause(func() { // the watcher hears of no cause, so the door must not open
			d.do("swipe %d %v", did, pick(d.rng, d.members...).tag)
			d.do("pin %d 3 1", did)
			d.cutOff(300 * time.Millisecond)
			d.do("pin %d 3 0", did)
			d.cutOff(pick(d.rng, 5*time.Second, 30*time.Second))
		})
		d.watch(time.Second)
	case kind == 5:
		d.stop()
	default:
		d.kill()
		if d.rng.IntN(2) == 0 {
			d.restart()
		}
	}
}

func (d *doorRun) calmDown() {
	d.log("calm")
	d.radio, d.clockShift = sim.Radio{}, 0
	d.setRadio(d.radio)
	if d.run == nil {
		d.restart()
	}
	d.watch(15 * time.Second)
	for _, did := range d.dids {
		if state := d.run.states[did].Door; state.Held || state.Lockdown {
			d.order(did, "lock")
		}
	}
	d.watch(time.Minute)
	if slices.ContainsFunc(d.asked, func(o *outcome) bool { return o.code == "" }) {
		d.fatalf("a command got no response")
	}
}

// checkArmed allows for a reboot that the gateway can't have seen: a second try at the door mends that.
func (d *doorRun) checkArmed() {
	for _, did := range d.dids {
		if d.unseenReboot[did] && d.pin(did, 1).Mode != sim.PinAutopulse {
			at := slices.IndexFunc(d.members, func(m *member) bool { return d.stores(did, m.tag) })
			if at < 0 || !d.attributed {
				continue
			}
			for range 2 {
				d.do("swipe %d %v", did, d.members[at].tag)
				d.presented(did, d.members[at])
				d.watch(5 * time.Second)
			}
		}
		want := sim.Autopulse{Level: activeLevel(did), Length: pulseLength}
		if pin := d.pin(did, 1); pin.Mode != sim.PinAutopulse || pin.Autopulse != want || d.unlocked[did] {
			d.fatalf("ARMED: the strike of reader %d is %+v", did, pin)
		}
	}
}

func (d *doorRun) checkLists() {
	for _, did := range d.dids {
		var wanted, missing int
		for _, m := range d.members {
			stored := d.stores(did, m.tag)
			if !m.mayBeStored(did) {
				if stored {
					d.fatalf("CONVERGES: reader %d still stores %v", did, m.tag)
				}
				continue
			}
			if wanted++; !stored {
				if missing++; m.priority {
					d.fatalf("CONVERGES: reader %d lacks the priority tag %v", did, m.tag)
				}
			}
		}
		if sync := d.run.states[did].Sync; !sync.InSync || missing != max(0, wanted-sim.MaxTags) || *sync.Stored != wanted-missing {
			d.fatalf("CONVERGES: reader %d lacks %d of %d tags, and sync is %+v", did, missing, wanted, *sync)
		}
	}
}

func (d *doorRun) listWrites() (count int) {
	for _, did := range d.dids {
		count += d.reader(did).Writes.St + d.reader(did).Writes.Rm
	}
	return count
}

func (d *doorRun) checkNoNeedlessWrite() {
	before := d.listWrites()
	d.setRadio(sim.Radio{Loss: 0.05})
	d.kill()
	d.restart()
	d.watch(40 * time.Second)
	if after := d.listWrites(); after != before {
		d.fatalf("NO WRITE: lists that were in sync got %d writes", after-before)
	}
}

func (d *doorRun) checkEmptyFolder() {
	d.kill()
	d.onEvent, d.onState, d.onPin = nil, nil, nil
	held := map[int][]sim.Tag{}
	for _, did := range d.dids {
		held[did] = d.reader(did).Tags
	}
	clear(d.disk)
	d.start()
	for _, did := range d.dids {
		for d.await(d.send(did, "fw")).code != ok {
			d.wait(time.Second)
		}
	}
	d.configureDoors()
	inSync := func() bool {
		return !slices.ContainsFunc(d.dids, func(did int) bool { return !d.run.states[did].Sync.InSync })
	}
	if !d.waitFor(10*time.Minute, inSync) {
		d.fatalf("EMPTY FOLDER: the lists never came into sync")
	}
	for _, did := range d.dids {
		if at := slices.IndexFunc(held[did], func(tag sim.Tag) bool { return !d.stores(did, tag) }); at >= 0 {
			d.fatalf("EMPTY FOLDER: reader %d has lost %v", did, held[did][at])
		}
	}
}
