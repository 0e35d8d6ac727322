package seeded

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/device/osdp"
	osdpbus "github.com/redbee-rfid/redbee/internal/device/osdp/bus"
	"github.com/redbee-rfid/redbee/internal/device/osdp/osdptest"
	osdpwire "github.com/redbee-rfid/redbee/internal/device/osdp/wire"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/sim"
)

const (
	relayID, outerID = 30, 31 // the second opens the first one's door
	busPulse         = 1500 * time.Millisecond
	// busInTime adds a command's time on the wire.
	busInTime = device.MaxDelay + 50*time.Millisecond
)

// TestOSDP watches the relay of a modelled OSDP reader through swipes, edits, noise, cut cables, restarts and kills.
// Every poll is simulated and encrypted, so it has fewer runs than the others.
func TestOSDP(t *testing.T) {
	eachSeed(t, (*runs+39)/40+4, func(t *testing.T, seed uint64) {
		b := newBusRun(t, seed)
		for range 60 {
			b.act()
			b.wait(time.Duration(pick(b.rng, 1, 20, 80, 300, 500)*(1+b.rng.IntN(10))) * time.Millisecond)
		}
		b.calmDown()
		b.checkEachMember()
	})
}

func TestATamperAlarmLastsUntilTheReaderSaysOtherwise(t *testing.T) {
	b := newBusRun(t, 1)
	b.loss, b.events = 0, nil
	reader := b.line.Readers[1]
	tampered := func() bool { return b.hasProblem("taken off its wall") }
	restart := func() {
		b.stop()
		b.line.Restart()
		b.start()
	}
	reader.SetTampered(true)
	b.wait(time.Second)
	restart()
	b.wait(3 * time.Second)
	b.expect("the problem", tampered(), true)
	b.expectList("one alarm", b.told(), api.AlarmTamper)

	reader.SetTampered(false)
	reader.Restart()
	restart()
	b.wait(3 * time.Second)
	b.expect("the problem, once it is mended", tampered(), false)
}

type busRun struct {
	*site
	rng     *rand.Rand
	line    *osdptest.Line
	posts   map[osdpwire.Address]func(any)
	members []*member
	loss    float64

	// What the run has done, and so what the relay may do.
	causes    []cause
	lockdown  bool
	mayHold   bool
	wasOn     bool
	idleBy    time.Duration
	exitUntil time.Duration // the button opens in a lockdown too
}

func newBusRun(t *testing.T, seed uint64) *busRun {
	b := &busRun{site: newSite(t, sim.Config{Readers: bpanReaders(5)}), rng: rand.New(rand.NewPCG(seed, 2)), posts: map[osdpwire.Address]func(any){}}
	key := osdpwire.Key{7}
	b.line = osdptest.NewLine(epoch, func(r osdpbus.Report) { b.posts[r.Address](r.Event) },
		&osdptest.Reader{Address: 0, Key: &key}, &osdptest.Reader{Address: 1, Key: &key})
	b.line.Carry = func(p []byte, _ bool) [][]byte {
		if b.rng.Float64() < b.loss {
			return nil
		}
		return [][]byte{p}
	}
	b.models = []model{b}
	b.drivers = map[string]device.Driver{"osdp": opener{open: func(setup device.Setup) device.Device {
		address := osdpwire.Address(setup.Address.Unit)
		b.posts[address] = setup.Post
		return osdp.New(b.line.Link(address, osdpbus.Access{Keys: []osdpwire.Key{key}}), epoch, setup.Memory)
	}}}
	b.start()
	b.must(b.run.edit(func(e *directory.Edit) error {
		for unit, did := range []int{relayID, outerID} {
			b.must(e.AddReader(did, "", device.Address{Kind: "osdp", Port: "tty", Unit: unit, Key: hex.EncodeToString(key[:])}))
		}
		return nil
	}))
	b.wait(2 * time.Second)
	b.configure(relayID, fmt.Sprintf(`"reads":"em4100","pins":{"1":{"role":"strike","ms":%d},"3":{"role":"exit"}}`, busPulse.Milliseconds()))
	b.configure(outerID, fmt.Sprint(`"reads":"em4100","opens":`, relayID))
	for n := range 8 {
		b.members = append(b.members, newMember(b.rng, n, []int{relayID}))
	}
	b.addMembers(b.members, relayID)
	b.loss = pick(b.rng, 0, 0.02, 0.15)
	return b
}

func (b *busRun) Due() time.Duration {
	if at := b.line.Due(); !at.IsZero() {
		return at.Sub(epoch)
	}
	return device.Never
}

// Advance also judges the relay, which moves only here.
func (b *busRun) Advance(now time.Duration) {
	b.line.Run(epoch.Add(now).Sub(b.line.Now))
	on := b.on()
	caused := slices.ContainsFunc(b.causes, func(c cause) bool { return c.allowed && now <= c.until })
	switch {
	case on && !b.wasOn && !caused && !b.mayHold:
		b.fatalf("CAUSE: the relay has pulled in")
	case on && b.mayHold && b.run != nil && !b.line.Readers[0].Dead:
		b.idleBy = now + time.Minute
	case on && now > b.idleBy:
		b.fatalf("TIMED: the relay is still on")
	}
	b.wasOn = on
}

func (b *busRun) on() bool { return b.line.Readers[0].On(b.line.Now, 0) }

// allow notes a swipe or, with no member, a command or a press.
func (b *busRun) allow(m *member) {
	b.causes = append(slices.DeleteFunc(b.causes, func(c cause) bool { return b.now > c.until }), cause{b.now + busInTime, m, m == nil})
	b.followRules()
	b.idleBy = max(b.idleBy, b.now+busInTime+busPulse+device.MaxDelay)
}

func (b *busRun) followRules() {
	for i, c := range b.causes {
		b.causes[i].allowed = c.allowed || c.member.mayOpen(relayID, false) && !b.lockdown
	}
}

// swipe sends the printed number as 34 bits, with a parity bit for each half.
func (b *busRun) swipe(reader *osdptest.Reader, m *member) {
	b.log("swipe %v at %d", m.tag, reader.Address)
	b.allow(m)
	card, _ := credential.FromTag(m.tag).Number()
	even, odd := uint64(bits.OnesCount32(card>>16)%2), uint64(1-bits.OnesCount32(card&0xFFFF)%2)
	reader.Swipe(34, binary.BigEndian.AppendUint64(nil, even<<63|uint64(card)<<31|odd<<30)[:5]...)
}

func (b *busRun) act() {
	m, reader := pick(b.rng, b.members...), pick(b.rng, b.line.Readers...)
	switch roll := b.rng.IntN(100); {
	case roll < 35:
		b.swipe(reader, m)
	case roll < 42:
		b.log("exit")
		b.allow(nil)
		b.exitUntil = b.now + busInTime + busPulse
		b.line.Readers[0].SetInput(0, osdpwire.Active)
		b.wait(300 * time.Millisecond)
		b.line.Readers[0].SetInput(0, osdpwire.Inactive)
	case roll < 47:
		b.log("reader %d restarts", reader.Address)
		reader.Restart()
	case roll < 57:
		reader.Dead = b.rng.IntN(3) == 0
		b.log("reader %d is cut off: %v", reader.Address, reader.Dead)
	case b.run == nil:
		b.start()
	case roll < 62:
		pick(b.rng, b.kill, b.stop)()
		b.line.Restart()
	case roll < 78:
		b.must(b.run.edit(func(e *directory.Edit) error {
			what, err := m.change(b.rng, []int{relayID}, e)
			b.log("edit %v: %s", m.tag, what)
			b.followRules()
			return err
		}))
	default:
		b.order(pick(b.rng, "open", "open", "unlock", "lock", "lock", "lock", "lockdown", "gio 3"))
	}
}

// order waits for the response, and goes by the state for what has come of it.
func (b *busRun) order(text string) {
	switch text {
	case "lock":
		b.lockdown = false
		b.followRules()
	case "open", "unlock":
		b.mayHold = b.mayHold || text == "unlock"
		b.allow(nil)
	}
	o := b.await(b.send(relayID, text))
	if text == "lockdown" && o.code == ok && b.on() && b.now > b.exitUntil {
		b.fatalf("TRUE: %s is confirmed, and the relay is on", text)
	}
	b.wait(2 * diskTime)
	door := b.run.states[relayID].Door
	if b.mayHold && !door.Held {
		b.mayHold = false
		b.allow(nil)
	}
	b.lockdown = door.Lockdown
}

func (b *busRun) calmDown() {
	b.log("calm")
	b.loss, b.line.Readers[0].Dead, b.line.Readers[1].Dead = 0, false, false
	if b.run == nil {
		b.start()
	}
	b.wait(10 * time.Second) // each old card takes a poll
	b.order("lock")
	b.wait(4 * time.Second)
	if b.on() || !b.run.states[relayID].Online || !b.run.states[outerID].Online {
		b.fatalf("SETTLES: the relay is on (%v), or a reader is offline", b.on())
	}
}

func (b *busRun) checkEachMember() {
	for _, m := range b.members {
		for _, reader := range b.line.Readers {
			b.swipe(reader, m)
			if b.wait(400 * time.Millisecond); b.on() != m.mayOpen(relayID, false) {
				b.fatalf("OPENS: at reader %d, the relay is %v for %+v", reader.Address, b.on(), *m)
			}
			b.wait(busPulse)
		}
	}
}
