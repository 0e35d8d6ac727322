package esphome_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/device/esphome/esphometest"
)

const ms = time.Millisecond

// bench stands for a door with a strike on pin 1, an exit button on pin 3, and card 7 on its list.
type bench struct {
	*esphometest.Network
	t       *testing.T
	device  device.Device
	want    device.Wants
	now     time.Duration
	wake    time.Duration
	reports []device.Report
}

func newBench(t *testing.T, activeLow bool) *bench {
	b := &bench{Network: esphometest.New("shed", 0), t: t}
	b.want = device.Wants{DID: 20, Lock: 1, List: device.List{Kept: true, Tags: []credential.Credential{credential.FromCard(7)}}}
	b.want.Pins[1] = device.Pin{Mode: device.Armed, ActiveLow: activeLow, Tags: true, Pulse: time.Second}
	b.want.Pins[3] = device.Pin{Mode: device.Read, ActiveLow: true, Exit: true, Pulse: time.Second}
	b.open(b.Identity())
	b.run(3 * time.Second)
	return b
}

func (b *bench) open(identity string) {
	b.device = b.Open(device.Setup{Address: device.Address{Port: "shed:6053", Identity: identity}, Post: func(body any) {
		b.device.Take(b.now, device.Message{Body: body, At: b.now})
		b.drive()
	}})
}

func (b *bench) kill() {
	b.Leave()
	b.device, b.wake = nil, device.Never
}

func (b *bench) drive() {
	for again := b.device != nil; again; again = b.takeReports() {
		b.takeReports()
		clock := device.Clock{Now: b.now, Wake: device.Never}
		b.device.Drive(&clock, &b.want)
		b.wake = clock.Wake
	}
}

// takeReports turns a Start that has ended into what a door would want next, and says whether there were any.
func (b *bench) takeReports() bool {
	p, reports := &b.want.Pins[1], b.device.Reports()
	for _, report := range reports {
		if r, ok := report.(device.Switched); ok && r.Active && p.Mode == device.Start {
			p.Mode, p.Until = device.Keep, b.now+p.Length
		} else if r, ok := report.(device.Failed); ok && r.Final && p.Mode == device.Start {
			p.Mode = device.Armed
		}
	}
	b.reports = append(b.reports, reports...)
	return len(reports) > 0
}

func (b *bench) run(length time.Duration) {
	b.drive()
	for end := b.now + length; b.now < end; {
		b.now = min(end, b.wake, b.Due())
		b.Advance(b.now)
		b.drive()
	}
}

func (b *bench) start(length time.Duration) {
	p := &b.want.Pins[1]
	p.Mode, p.Serial, p.StartBy, p.Length = device.Start, p.Serial+1, b.now+device.MaxDelay, length
}

func (b *bench) active() bool { return b.Level(1) == device.Known(!b.want.Pins[1].ActiveLow) }

func (b *bench) expect(what string, ok bool) {
	b.t.Helper()
	if !ok {
		b.t.Fatalf("at %v, not true: %s", b.now, what)
	}
}

func reports[T device.Report](b *bench) (found []T) {
	for _, report := range b.reports {
		if r, ok := report.(T); ok {
			found = append(found, r)
		}
	}
	return found
}

// Through outages, slow lines, reboots and kills, the strike is active only for a timely cause, and all settles.
func TestSeeded(t *testing.T) {
	for seed := range uint64(300) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 0))
			b := newBench(t, seed%2 == 0)
			slowest := []time.Duration{2 * ms, 300 * ms, 1500 * ms}[seed%3]
			b.Delay = func() time.Duration { return time.Duration(random.Int64N(int64(slowest))) }
			var mayBegin, mayLast time.Duration
			b.Switched = func(int, device.Tristate) {
				holds := b.want.Pins[1].Mode == device.Hold && b.device != nil
				b.expect("the strike goes active only within 2 s of a cause", !b.active() || holds || b.now <= mayBegin+ms)
			}
			for range 60 {
				p := &b.want.Pins[1]
				switch random.IntN(8) {
				case 0, 1:
					if b.device != nil {
						b.start([]time.Duration{time.Second, 100 * time.Second}[random.IntN(2)])
						mayBegin, mayLast = p.StartBy, max(mayLast, p.StartBy+p.Length+8*time.Second)
					}
				case 2:
					p.Mode, p.Until = device.Hold, device.Never
				case 3:
					p.Mode = device.Armed
				case 4:
					b.Cut(b.now + time.Duration(random.IntN(15000))*ms)
				case 5:
					b.Reboot()
				case 6:
					b.kill()
					p.Mode = device.Armed
				}
				if b.device == nil && random.IntN(2) == 0 {
					b.open(b.Identity())
				}
				b.run(time.Duration(random.IntN(1<<random.IntN(16))) * ms)
				if p.Mode == device.Hold && b.device != nil {
					mayBegin, mayLast = b.now+device.MaxDelay, max(mayLast, b.now+time.Minute)
				}
				b.expect("the strike is idle once its time is up", !b.active() || b.now <= mayLast)
			}
			b.Delay = func() time.Duration { return ms }
			b.want.Pins[1].Mode = device.Armed
			if b.device == nil {
				b.open(b.Identity())
			}
			b.run(30 * time.Second)
			state := b.device.State()
			b.expect("it is locked, and known to be", !b.active() && state.Pins[1].Is == device.Armed && state.Pins[3].Is == device.Read)
			b.expect("the list is confirmed", state.List.Verified && len(state.List.Confirmed) == 1)
			b.expect("the flash was written only at first", b.Writes == 2)
		})
	}
}

func TestALongStartLastsItsLengthOnlyOnceConfirmed(t *testing.T) {
	b := newBench(t, false)
	b.start(time.Hour)
	b.run(time.Second)
	b.kill()
	b.run(time.Hour - 2*time.Second)
	b.expect("on until its end", b.active())
	b.run(2 * time.Second)
	b.expect("off at its end", !b.active())

	b = newBench(t, false)
	b.start(time.Hour)
	b.run(ms)
	b.Cut(b.now + time.Hour)
	b.expect("on", b.active())
	b.run(time.Minute)
	b.expect("off, since the gateway never learnt of it", !b.active())
}

func TestAfterARebootOnlyAHoldComesBack(t *testing.T) {
	for _, mode := range []device.Mode{device.Keep, device.Hold} {
		b := newBench(t, false)
		b.start(time.Second)
		b.run(10 * ms)
		b.want.Pins[1].Mode, b.want.Pins[1].Until = mode, device.Never
		b.Switched = func(int, device.Tristate) { b.expect("it never drops", false) }
		b.run(5 * time.Minute)
		b.Switched = nil
		b.Reboot()
		b.run(time.Second)
		b.expect("only a hold comes back", b.active() == (mode == device.Hold))
		b.expect("the restart is reported", len(reports[device.Restarted](b)) == 1)
	}
}

func TestWhatHappenedMeanwhileIsReportedOnceAsOld(t *testing.T) {
	b := newBench(t, false)
	b.Cut(b.now + 20*time.Second)
	b.Read(8)
	b.run(10 * time.Second)
	b.Read(7)
	b.expect("a stored tag opens", b.active())
	b.run(2 * time.Second)
	b.SetInput(3, false)
	b.expect("the exit button opens", b.active())
	b.SetInput(3, true)
	b.run(10 * time.Second)
	b.Cut(b.now + 6*time.Second)
	b.run(10 * time.Second)

	swipes, inputs := reports[device.Swipe](b), reports[device.Input](b)
	b.expect("two old swipes", len(swipes) == 2 && swipes[0].Old && swipes[1].Old)
	b.expect("the first fired nothing", swipes[0].Fired == 0 && swipes[0].Tag == credential.FromCard(8))
	b.expect("the second opened", swipes[1].Stored && swipes[1].Fired.Has(1) && (swipes[1].At-13*time.Second).Abs() < 5*ms)
	b.expect("a press and its release", len(inputs) == 2 && inputs[0].Fired && inputs[0].Old && inputs[1].High)
}

func TestAListOrLockdownCountsOnlyOnceTheFlashHasIt(t *testing.T) {
	b := newBench(t, false)
	state := b.device.State()
	b.FlashFails = true
	b.want.List.Tags = []credential.Credential{credential.FromCard(9)}
	b.want.Lockdown, b.want.Pins[1].Mode = true, device.Idle
	b.run(10 * time.Second)
	b.expect("nothing is confirmed", !state.List.Verified && len(state.List.Confirmed) == 0 && state.Pins[1].Is == device.Leave)
	b.expect("either tag may be there", len(state.List.Held) == 2)
	b.expect("it is a fault", state.Fault.Code == api.ProblemReaderFailed)
	b.expect("the flash is not hammered", b.Writes == 4)

	b.FlashFails = false
	b.run(time.Minute)
	b.expect("all is confirmed", slices.Equal(state.List.Held, b.want.List.Tags) && state.List.Verified && state.Pins[1].Is == device.Idle)
	b.expect("the fault is gone", state.Fault == device.Fault{})
}

func TestAListThatMustWaitOnlyLosesTags(t *testing.T) {
	b := newBench(t, false)
	b.want.List = device.List{Kept: true, Tags: []credential.Credential{credential.FromCard(9)}, Paused: true}
	b.run(time.Second)
	b.expect("paused, nothing changes", b.Stores(7) && !b.Stores(9) && len(b.device.State().List.Confirmed) == 1)
	b.want.List.Paused, b.want.List.Storing = false, true
	b.run(time.Second)
	b.expect("only the removal is made", !b.Stores(7) && !b.Stores(9))
	b.want.List.Storing = false
	b.run(time.Second)
	b.expect("the tag is added", b.Stores(9))
}

func TestADeviceThatIsNotOursGetsNothing(t *testing.T) {
	for code, change := range map[string]func(*bench){
		api.ProblemOtherDevice: func(b *bench) { b.Name = "garage" },
		api.ProblemFirmware:    func(b *bench) { b.Version = 2 },
	} {
		b := newBench(t, false)
		change(b)
		b.Reboot()
		b.run(time.Second)
		b.want.List.Tags = nil
		b.start(time.Minute)
		b.run(10 * time.Second)
		state := b.device.State()
		b.expect(code, state.Fault.Code == code && strings.HasPrefix(state.Fault.Text, "reader 20: shed:6053 "))
		b.expect("it is left alone", !state.Online && !b.active() && b.Writes == 2 && reports[device.Failed](b)[0].Final)
	}
}

func TestASlowNetworkCostsNoMoreLines(t *testing.T) {
	for _, mode := range []device.Mode{device.Keep, device.Hold} {
		b := newBench(t, false)
		b.Delay = func() time.Duration { return 150 * ms }
		b.start(time.Second)
		b.run(400 * ms)
		b.want.Pins[1].Mode, b.want.Pins[1].Until = mode, b.now+time.Minute
		before := b.Lines
		b.run(time.Minute - time.Second)
		b.expect("80 heartbeats, and few renewals", b.active() && b.Lines-before < 90)
	}
}
