package seeded

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/device/em4100"
	"github.com/redbee-rfid/redbee/internal/device/esphome/esphometest"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/sim"
)

const (
	boardID, plainID = 20, 21
	boardPulse       = 1500 * time.Millisecond
	boardSession     = 45 * time.Second
	// inTime is how long after its cause a pin may go active. The device's clock counts whole milliseconds.
	inTime = device.MaxDelay + 2*time.Millisecond
)

// TestESPHome watches the relay of a modelled ESPHome device through swipes, edits, outages, reboots and kills.
// In three runs of four it works a door, which a plain serial reader opens too. In the others it works a machine.
func TestESPHome(t *testing.T) {
	eachSeed(t, (*runs+3)/4, func(t *testing.T, seed uint64) {
		b := newBoardRun(t, seed)
		for range 60 {
			b.act()
			b.watch(time.Duration(pick(b.rng, 1, 20, 80, 300, 800, 3000)*(1+b.rng.IntN(10))) * time.Millisecond)
		}
		b.calmDown()
		b.checkEachMember()
	})
}

// opener is a driver whose readers are there already.
type opener struct {
	device.Driver
	open func(device.Setup) device.Device
}

func (o opener) Open(setup device.Setup) device.Device { return o.open(setup) }

type boardRun struct {
	*site
	rng       *rand.Rand
	board     *esphometest.Network
	toGateway func(body any) // from the plain reader
	members   []*member
	machine   bool
	activeLow bool

	// What the run has done, and so what the relay may do.
	causes     []cause
	reading    *member // whose tag the board is reading this instant
	lastRead   map[*member]time.Duration
	mayBeThere map[*member]bool // on the board's list
	bootedAt   time.Duration
	lostAt     time.Duration // when the gateway or the network last went
	cutUntil   time.Duration
	lockdown   bool // the gateway has it
	mayHold    bool
	lockedDown bool // the board has confirmed it
	idleBy     time.Duration
}

// cause is a swipe or, with no member, a command or a press.
type cause struct {
	until   time.Duration
	member  *member
	allowed bool // at some time since
}

func newBoardRun(t *testing.T, seed uint64) *boardRun {
	b := &boardRun{site: newSite(t, sim.Config{Readers: bpanReaders(5)}), rng: rand.New(rand.NewPCG(seed, 1)), board: esphometest.New("shed", 0),
		machine: seed%4 == 0, lastRead: map[*member]time.Duration{}, mayBeThere: map[*member]bool{}}
	b.activeLow = b.rng.IntN(2) == 0
	b.models = []model{b.board}
	b.drivers = map[string]device.Driver{"esphome": opener{open: b.board.Open}, "em4100": opener{open: func(setup device.Setup) device.Device {
		b.toGateway = setup.Post
		setup.Post(em4100.Opened{})
		return em4100.New(setup, func() {})
	}}}
	b.start()
	b.must(b.run.edit(func(e *directory.Edit) error {
		b.must(e.AddReader(boardID, "", device.Address{Kind: "esphome", Port: "shed:6053", Identity: b.board.Identity()}))
		return e.AddReader(plainID, "", device.Address{Kind: "em4100", Port: "tty"})
	}))
	b.wait(time.Second)

	active := []string{api.ActiveHigh, api.ActiveLow}[bit(b.activeLow)]
	if b.machine {
		b.configure(boardID, fmt.Sprintf(`"session_max_s":%d,"pins":{"1":{"role":"machine","active":%q}}`, boardSession/time.Second, active))
	} else {
		b.configure(boardID, fmt.Sprintf(`"pins":{"1":{"role":"strike","active":%q,"ms":%d},"3":{"role":"exit","active":"low"}}`, active, boardPulse.Milliseconds()))
		b.configure(plainID, fmt.Sprint(`"opens":`, boardID))
	}
	for n := range 8 {
		b.members = append(b.members, newMember(b.rng, n, []int{boardID}))
	}
	b.addMembers(b.members, boardID)
	b.followRules()
	b.wait(3 * time.Second)
	slowest := pick(b.rng, 2*time.Millisecond, 100*time.Millisecond, 900*time.Millisecond)
	b.board.Delay = func() time.Duration { return time.Duration(b.rng.Int64N(int64(slowest))) }
	b.board.Switched = b.switched
	b.onState = b.shown
	return b
}

func bit(set bool) int {
	if set {
		return 1
	}
	return 0
}

func (b *boardRun) active() bool { return b.board.Level(1) == device.Known(!b.activeLow) }

// followRules notes what a change of the rules lets happen from now on.
func (b *boardRun) followRules() {
	for i, c := range b.causes {
		b.causes[i].allowed = c.allowed || c.member.mayOpen(boardID, false) && !b.lockdown
	}
	for _, m := range b.members {
		b.mayBeThere[m] = b.mayBeThere[m] || m.mayBeStored(boardID) && !b.machine
	}
}

// shown holds the gateway to its word.
func (b *boardRun) shown(state *api.ReaderState) {
	if state.DID != boardID || b.machine {
		return
	}
	b.lockedDown = b.lockdown && (b.lockedDown || state.Door.LockdownConfirmed)
	if state.Sync.InSync {
		for _, m := range b.members {
			b.mayBeThere[m] = m.mayBeStored(boardID)
		}
	}
}

func (b *boardRun) switched(pin int, level device.Tristate) {
	b.log("pin %d is %v", pin, level)
	caused := slices.ContainsFunc(b.causes, func(c cause) bool { return c.allowed && b.now <= c.until })
	switch m := b.reading; {
	case pin != 1 || level == device.Unknown:
		b.fatalf("IDLE: pin %d has gone to %v", pin, level)
	case !b.active():
	case m != nil && (!b.mayBeThere[m] || b.lockedDown):
		b.fatalf("LIST: the board has opened by itself for %v", m.tag)
	case m == nil && !caused && (!b.mayHold || !b.inTouch(inTime)):
		b.fatalf("CAUSE: the relay has pulled in")
	case m != nil:
		b.idleBy = max(b.idleBy, b.now+boardPulse)
	}
}

// inTouch reports whether the gateway could reach the board at some time in the last while.
func (b *boardRun) inTouch(while time.Duration) bool {
	return b.run != nil && b.now >= b.cutUntil || b.now <= b.lostAt+while
}

func (b *boardRun) watch(length time.Duration) {
	b.waitFor(length, func() bool {
		if b.active() && b.now > b.idleBy && (!b.mayHold || !b.inTouch(time.Minute)) {
			b.fatalf("TIMED: the relay is still on")
		}
		return false
	})
}

// allow notes a cause, which the relay may follow for a while.
func (b *boardRun) allow(m *member, within time.Duration) {
	b.causes = append(slices.DeleteFunc(b.causes, func(c cause) bool { return b.now > c.until }), cause{b.now + within, m, m == nil})
	b.followRules()
	// Its end is corrected once the start is confirmed, and each of those lines may take up to a limit of its own.
	b.idleBy = max(b.idleBy, b.now+within+[]time.Duration{boardPulse, boardSession}[bit(b.machine)]+6*time.Second)
}

func (b *boardRun) read(m *member) {
	if brought := b.now-max(b.lastRead[m], b.bootedAt) >= 2499*time.Millisecond; brought || !b.machine {
		b.allow(m, inTime)
	}
	card, _ := credential.FromTag(m.tag).Number()
	b.reading, b.lastRead[m] = m, b.now
	b.board.Read(card)
	if b.reading = nil; b.active() && b.mayBeThere[m] {
		b.idleBy = max(b.idleBy, b.now+boardPulse)
	}
}

func (b *boardRun) readPlain(m *member) {
	id := credential.FromTag(m.tag).Bytes()
	b.allow(m, inTime)
	b.toGateway(em4100.Bytes(fmt.Sprintf("\x02%X%02X\x03", id, id[0]^id[1]^id[2]^id[3]^id[4])))
}

func (b *boardRun) lose() {
	if b.inTouch(0) {
		b.lostAt = b.now
	}
}

func (b *boardRun) act() {
	m := pick(b.rng, b.members...)
	switch roll := b.rng.IntN(100); {
	case roll < 25:
		b.log("swipe %v", bpan.Tag(m.tag).UID())
		b.read(m)
	case roll < 32:
		b.log("rest %v", bpan.Tag(m.tag).UID())
		for range b.rng.IntN(40) {
			b.read(m)
			if b.watch(200 * time.Millisecond); b.rng.IntN(30) == 0 {
				b.upset()
			}
		}
	case roll < 38 && !b.machine:
		b.log("exit")
		b.allow(nil, inTime)
		b.board.SetInput(3, false)
		b.watch(300 * time.Millisecond)
		b.board.SetInput(3, true)
	case roll < 58:
		b.upset()
	case b.run == nil:
		b.start()
	case roll < 66 && !b.machine:
		b.log("plain swipe %v", bpan.Tag(m.tag).UID())
		b.readPlain(m)
	case roll < 82:
		b.must(b.run.edit(func(e *directory.Edit) error {
			what, err := m.change(b.rng, []int{boardID}, e)
			b.log("edit %v: %s", bpan.Tag(m.tag).UID(), what)
			b.followRules()
			return err
		}))
	case b.machine:
		b.order(pick(b.rng, "stop", "lock", "lock", "lockdown", "sio 1:0", "sio 1:1", "open"))
	default:
		b.order(pick(b.rng, "open", "open", "unlock", "lock", "lock", "lock", "lockdown", "gio 1", "ls"))
	}
}

// order waits for the response, and goes by the state for what has come of it.
func (b *boardRun) order(text string) {
	switch {
	case text == "lock":
		b.lockdown, b.lockedDown = false, false
		b.followRules()
	case b.machine:
	case text == "open", text == "unlock":
		b.mayHold = b.mayHold || text == "unlock"
		b.allow(nil, inTime)
		b.idleBy = max(b.idleBy, b.now+time.Duration(bit(b.mayHold))*time.Minute)
	}
	o := b.await(b.send(boardID, text))
	b.wait(2 * diskTime)
	state := b.run.states[boardID]
	if b.machine {
		b.lockdown = state.Machine.OutOfService
		return
	}
	if b.mayHold && !state.Door.Held {
		b.mayHold = false
		b.allow(nil, inTime)
		b.idleBy = b.now + time.Minute
	}
	b.lockdown = state.Door.Lockdown
	if text == "lockdown" && o.code == ok {
		b.lockedDown = true
	}
}

func (b *boardRun) upset() {
	switch kind := b.rng.IntN(10); {
	case kind < 2:
		b.log("the board restarts")
		b.bootedAt = b.now
		b.board.Reboot()
	case kind < 5:
		b.lose()
		b.cutUntil = max(b.cutUntil, b.now+pick(b.rng, time.Second, 3*time.Second, 13*time.Second, 90*time.Second))
		b.log("no network until %v", b.cutUntil)
		b.board.Cut(b.cutUntil)
	case b.run == nil:
		b.start()
	case kind == 5:
		b.lose()
		b.stop()
		b.lostAt = max(b.lostAt, min(b.now, b.lostAt+5*time.Second))
		b.board.Leave()
	default:
		b.lose()
		b.kill()
		b.board.Leave()
	}
}

func (b *boardRun) calmDown() {
	b.log("calm")
	b.board.Delay = func() time.Duration { return time.Millisecond }
	if b.run == nil {
		b.start()
	}
	b.watch(max(0, b.cutUntil-b.now) + 10*time.Second)
	b.order("lock")
	b.watch(time.Minute)
	if state := b.run.states[boardID]; b.active() || !state.Online || !state.Sync.InSync {
		b.fatalf("SETTLES: the relay is on (%v), or the reader is %+v", b.active(), state)
	}
}

// checkEachMember tries each tag at each reader, and then without the gateway. None of that writes to the flash.
func (b *boardRun) checkEachMember() {
	writes := b.board.Writes
	try := func(where string, swipe func(*member), may func(*member) bool) {
		for _, m := range b.members {
			swipe(m)
			if b.watch(100 * time.Millisecond); b.active() != may(m) {
				b.fatalf("OPENS: %s, the relay is %v for %+v", where, b.active(), *m)
			}
			if b.watch(3 * time.Second); b.active() {
				b.order("stop")
			}
		}
	}
	mayOpen := func(m *member) bool { return m.mayOpen(boardID, false) }
	try("at the board", b.read, mayOpen)
	if !b.machine {
		try("at the plain reader", b.readPlain, mayOpen)
	}
	b.stop()
	b.start()
	b.watch(time.Second)
	b.kill()
	b.board.Leave()
	b.board.Reboot()
	b.watch(5 * time.Second)
	try("without the gateway", b.read, func(m *member) bool { return m.mayBeStored(boardID) && !b.machine })
	if b.board.Writes != writes {
		b.fatalf("NO WRITE: the flash got %d writes", b.board.Writes-writes)
	}
}
