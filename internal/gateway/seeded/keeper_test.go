package seeded

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/app/restore"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/sim"
	"github.com/redbee-rfid/redbee/internal/storage"
)

// nights are when the clocks change in Berlin, with a window from 01:40 to 02:30 there.
var nights = []struct {
	date          string
	opens, closes time.Time
}{
	{"2027-10-31", time.Date(2027, 10, 30, 23, 40, 0, 0, time.UTC), time.Date(2027, 10, 31, 0, 30, 0, 0, time.UTC)},
	{"2027-03-28", time.Date(2027, 3, 28, 0, 40, 0, 0, time.UTC), time.Date(2027, 3, 28, 1, 0, 0, 0, time.UTC)},
}

// TestNothingIsOnBehindTheKeepersBack watches one relay through restores, changes of wiring, a full disk
// across a restart, a reader without power, and a change of summer time.
func TestNothingIsOnBehindTheKeepersBack(t *testing.T) {
	eachSeed(t, *runs/4, func(t *testing.T, seed uint64) {
		k := newKeeperRun(t, seed)
		for range 40 {
			k.act()
			k.wait(pick(k.rng, 50*time.Millisecond, time.Second, 15*time.Second, 15*time.Second, 10*time.Minute))
			k.check()
		}
	})
}

// keeperRun knows what the keeper has wired and asked for.
type keeperRun struct {
	*site
	rng           *rand.Rand
	opens, closes time.Duration // the window, and with it the guest's visit
	backup        map[string]map[string][]byte

	role   string
	active int

	heldUntil, grantedUntil time.Duration
	paused                  bool // the window has been ended by hand
	lockdown                bool // it has been confirmed, and no lock has been sent since
	powerless               bool
	trouble                 time.Duration // when gateway and reader were last apart, or the keeper last changed something
}

func newKeeperRun(t *testing.T, seed uint64) *keeperRun {
	rng := rand.New(rand.NewPCG(seed, 3))
	night := pick(rng, nights...)
	config := sim.Config{Readers: bpanReaders(5), Quirks: sim.RandomQuirks(rng), Seed: seed}
	k := &keeperRun{site: newSite(t, config), rng: rng, opens: 10 * time.Minute}
	k.closes, k.clockShift = k.opens+night.closes.Sub(night.opens), night.opens.Sub(epoch)-k.opens
	var err error
	k.zone, err = time.LoadLocation("Europe/Berlin")
	k.must(err)
	k.start()
	k.wait(3 * time.Second)
	k.must(k.run.edit(func(e *directory.Edit) error {
		return second(e.AddSchedule(decode[api.ScheduleChange](k.site, `{"schedule":"night","windows":[{"days":["sun"],"from":"01:40","to":"02:30"}]}`)))
	}))
	k.addTag(tagNo(1), `"readers":[5]`)
	k.addTag(tagNo(2), fmt.Sprintf(`"readers":[5],"until":%q,"until_time":"02:30"`, night.date))
	k.backUp()
	k.rewire()
	k.onPin = k.checkPin
	return k
}

func (k *keeperRun) act() {
	switch roll := k.rng.IntN(100); {
	case roll < 20:
		k.swipeAtRelay(1 + k.rng.IntN(2))
	case roll < 28:
		k.powerless, k.trouble = !k.powerless, k.now
		k.do("power 5 %s", map[bool]string{true: "off", false: "on"}[k.powerless])
	case roll < 38:
		k.end()
		k.restoreBackup()
	case k.run == nil:
		k.trouble = k.now
		k.start()
	case roll < 48:
		k.end()
	case roll < 56 && k.diskState == diskWorks:
		k.setDisk(diskFull)
	case roll < 64:
		k.setDisk(diskWorks)
		k.backUp()
	case roll < 74 && k.diskState == diskWorks:
		k.rewire()
	default:
		k.order(pick(k.rng, "unlock", "unlock 20m", "lock", "lock", "lockdown", "stop"))
	}
}

func (k *keeperRun) swipeAtRelay(tag int) {
	if tag == 1 || k.now < k.closes+time.Second {
		k.grantedUntil = k.now + unlockWindow + sessionTime
	}
	k.do("swipe 5 %v", tagNo(tag))
}

func (k *keeperRun) order(text string) {
	switch text {
	case "unlock":
		k.heldUntil = forever
	case "unlock 20m":
		k.heldUntil = max(k.heldUntil, k.now+unlockWindow+20*time.Minute)
	}
	k.lockdown = k.lockdown && text != "lock"
	at, answer := k.now, k.await(k.send(5, text))
	k.lockdown = k.lockdown || (text == "lockdown" && answer.code == ok)
	if (text == "lock" || text == "lockdown") && answer.code != api.CodeInvalid {
		k.heldUntil, k.paused, k.trouble = 0, k.paused || (at >= k.opens && at < k.closes), k.now
	}
}

func (k *keeperRun) rewire() {
	role, active := pick(k.rng, api.RoleStrike, api.RoleStrike, api.RoleMachine), k.rng.IntN(2)
	schedule := map[string]string{api.RoleStrike: "night"}[role]
	k.wait(time.Second) // for what was sent by the old wiring
	if role != k.role || active != k.active {
		k.heldUntil = 0
	}
	k.role, k.active, k.paused, k.trouble = role, active, false, k.now
	k.configure(5, fmt.Sprintf(`"force":true,"access":"gateway","session_max_s":40,"unlock_schedule":%q,"pins":{"1":{"role":%q,"active":%q}}`,
		schedule, role, []string{api.ActiveLow, api.ActiveHigh}[active]))
}

// end stops or kills the gateway. The next one finds the disk mended, and marked if it was full.
func (k *keeperRun) end() {
	if k.run == nil {
		return
	}
	k.behind = k.diskState == diskFull
	pick(k.rng, k.stop, k.kill)()
	k.diskState = diskWorks
}

func (k *keeperRun) backUp() {
	k.backup = map[string]map[string][]byte{}
	for table, records := range k.disk {
		k.backup[table] = maps.Clone(records)
	}
}

func (k *keeperRun) restoreBackup() {
	k.log("restore")
	present := &site{disk: k.disk}
	k.disk = k.backup
	k.backUp()
	database := func(s *site) storage.Database {
		return storage.Database{Origin: "club", Each: func(table storage.Table, record func(string, []byte) error) error {
			return s.each(string(table), record)
		}}
	}
	puts, err := restore.Options{}.Carry(database(present), database(k.site), &api.RestoreReview{})
	k.must(err)
	for _, put := range puts {
		k.put(string(put.Table), put.Key, put.Value)
	}
	k.disk["scenes"], k.paused = present.disk["scenes"], false // the backup's rules may bring a schedule back
	k.grantedUntil = min(k.grantedUntil, k.now+unlockWindow)
}

func (k *keeperRun) on() bool { return k.pin(5, 1).Driven && k.pin(5, 1).Level == k.active }

// permitted reports whether anything that the keeper knows of had the relay on at a time, or has since.
func (k *keeperRun) permitted(since time.Duration) bool {
	inWindow := k.now >= k.opens && since < k.closes && !k.paused
	return since < k.grantedUntil || (k.role == api.RoleStrike && (since < k.heldUntil || inWindow))
}

func (k *keeperRun) checkPin(pin sim.PinEvent) {
	if pin.Pin == 1 && pin.Cause == sim.CauseSio && pin.Level == k.active && (k.lockdown || !k.permitted(pin.At-time.Second)) {
		k.fatalf("GOES ON: %v, as a %s", pin, k.role)
	}
}

func (k *keeperRun) check() {
	if k.run != nil && k.powerless && k.now-k.trouble > 2*time.Minute && k.run.states[5].Online {
		k.fatalf("UNTRUE: a reader without power is online")
	}
	if k.run == nil || k.powerless || k.now-k.trouble < relockGrace || !k.on() {
		return
	}
	if !k.permitted(k.now - relockGrace) {
		k.fatalf("STAYS ON: as a %s", k.role)
	}
	if state := k.run.states[5]; k.now > k.grantedUntil && state.Summary.Level == api.LevelGood {
		k.fatalf("UNTRUE: the relay is on, and the reader is %q", state.Summary.State)
	}
}

func TestAReaderThatDiesAsItsHoldResumesGoesOffline(t *testing.T) {
	s := door(t, `"access":"gateway","pins":{"1":{"role":"strike"}}`)
	s.command(5, "unlock", ok)
	s.kill()
	s.start()
	s.waitFor(time.Second, func() bool { return s.run.states[5] != nil && s.run.states[5].Online })
	s.do("power 5 off")
	s.wait(time.Minute)
	s.expect("online", s.run.states[5].Online, false)
}
