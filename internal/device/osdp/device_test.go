package osdp

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/device/osdp/bus"
	"github.com/redbee-rfid/redbee/internal/device/osdp/osdptest"
	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
)

var epoch = time.Unix(1e9, 0)

// rig stands in for the door and the loop.
type rig struct {
	*testing.T
	line    *osdptest.Line
	reader  *osdptest.Reader
	device  *Reader
	want    device.Wants
	wake    time.Duration
	reports []device.Report
	watch   func()
}

func newRig(t *testing.T, reader *osdptest.Reader) *rig {
	reader.Key = &wire.Key{1}
	r := &rig{T: t, reader: reader, want: device.Wants{DID: 7, Name: "Shed", Reads: credential.ReadsRaw}, watch: func() {}}
	r.want.Pins[1].Mode = device.Idle
	r.line = osdptest.NewLine(epoch, func(report bus.Report) {
		r.device.Take(r.now(), device.Message{Body: report.Event, At: r.now()})
		r.takeReports()
		r.drive()
	}, reader)
	r.device = New(r.line.Link(0, bus.Access{Keys: []wire.Key{*reader.Key}}), epoch, device.Memory{})
	r.pass(2 * time.Second)
	r.reports, reader.Done = nil, nil
	return r
}

func (r *rig) now() time.Duration { return r.line.Now.Sub(epoch) }
func (r *rig) on() bool           { return r.reader.On(r.line.Now, 0) }

func (r *rig) drive() {
	clock := device.Clock{Now: r.now(), Wake: device.Never}
	r.device.Drive(&clock, &r.want)
	r.wake = clock.Wake
	r.takeReports()
}

func (r *rig) takeReports() {
	for _, report := range r.device.Reports() {
		r.reports = append(r.reports, report)
		if s, ok := report.(device.Switched); ok && s.Active != (r.device.State().Pins[s.Pin].Is == device.Keep) {
			r.Fatalf("the state is behind %+v", s)
		}
		if p := &r.want.Pins[1]; p.Mode == device.Start && report == (device.Switched{Pin: 1, Active: true}) {
			p.Mode, p.Until, r.wake = device.Keep, r.now()+p.Length, r.now()
		}
	}
}

func (r *rig) pass(d time.Duration) {
	r.drive()
	for end := r.now() + d; r.now() < end; r.watch() {
		if !r.line.Step(epoch.Add(min(end, r.wake))) {
			r.drive()
		}
	}
}

func (r *rig) start(length time.Duration) {
	r.want.Pins[1] = device.Pin{Mode: device.Start, Serial: r.want.Pins[1].Serial + 1, StartBy: r.now() + device.MaxDelay, Length: length}
}

func (r *rig) set(mode device.Mode) { r.want.Pins[1].Mode, r.want.Pins[1].Until = mode, device.Never }

// kill leaves the reader to itself.
func (r *rig) kill(d time.Duration) { r.line.Now = r.line.Now.Add(d) }

func reportsOf[R device.Report](r *rig) (found []R) {
	for _, report := range r.reports {
		if report, ok := report.(R); ok {
			found = append(found, report)
		}
	}
	return found
}

func TestPulsesLastTheirLength(t *testing.T) {
	for _, untimed := range []bool{false, true} {
		for _, length := range []time.Duration{500 * time.Millisecond, 3 * time.Second, 2 * time.Minute} {
			r := newRig(t, &osdptest.Reader{Untimed: untimed})
			r.start(length)
			r.pass(300 * time.Millisecond)
			r.watch = func() {
				if !r.on() {
					t.Fatalf("a pulse of %v has dropped at %v", length, r.now())
				}
			}
			r.pass(length - 300*time.Millisecond)
			r.watch = func() {}
			r.pass(500 * time.Millisecond)
			if state := r.device.State(); r.on() || state.Pins[1] != (device.PinState{Is: device.Idle, High: device.No}) || state.Can.Untimed != untimed {
				t.Errorf("after a pulse of %v: on is %v, in %+v", length, r.on(), state)
			}
		}
	}
}

func TestADeadGatewayLeavesNoOutputOn(t *testing.T) {
	r := newRig(t, &osdptest.Reader{})
	r.start(3 * time.Second)
	r.pass(time.Second)
	if r.kill(2200 * time.Millisecond); r.on() {
		t.Error("the pulse goes on")
	}

	r = newRig(t, &osdptest.Reader{})
	r.set(device.Hold)
	r.pass(time.Second)
	r.watch = func() {
		if !r.on() {
			t.Fatal("the hold has dropped")
		}
	}
	r.pass(5 * time.Minute)
	if r.kill(time.Minute); r.on() {
		t.Error("the hold goes on")
	}
}

func TestAfterARestartOnlyAHoldComesBack(t *testing.T) {
	for mode, back := range map[device.Mode]bool{device.Keep: false, device.Hold: true} {
		r := newRig(t, &osdptest.Reader{})
		r.start(time.Minute)
		r.pass(time.Second)
		r.set(mode)
		r.reader.Restart()
		if r.pass(2 * time.Second); r.on() != back || len(reportsOf[device.Lost](r)) != 1 {
			t.Errorf("mode %d: on is %v, after %v", mode, r.on(), r.reports)
		}
	}
}

func TestAStartThatCannotBeginFailsForGood(t *testing.T) {
	for code, spoil := range map[string]func(*rig){
		api.CodeTimeout: func(r *rig) { r.reader.Quirk = func(f wire.Frame) ([]byte, bool) { return nil, f.Code == wire.OUT } },
		api.CodeOffline: func(r *rig) { r.reader.Dead = true; r.pass(3 * time.Second) },
		api.CodeInvalid: func(r *rig) { r.start(time.Second); r.want.Pins[1].ActiveLow = true; r.pass(time.Second) },
	} {
		r := newRig(t, &osdptest.Reader{})
		spoil(r)
		if code != api.CodeInvalid {
			r.start(time.Second)
		}
		r.watch = func() {
			if r.on() {
				t.Fatalf("%s: it is on", code)
			}
		}
		r.pass(2500 * time.Millisecond)
		r.reader.Dead, r.reader.Quirk = false, nil
		r.pass(5 * time.Second)
		failures := reportsOf[device.Failed](r)
		final := slices.IndexFunc(failures, func(f device.Failed) bool { return f.Final })
		if final < 0 || apierr.Code(failures[final].Err) != code {
			t.Errorf("%s: got %v", code, failures)
		}
	}
}

func TestInputsCardsAndTamper(t *testing.T) {
	r := newRig(t, &osdptest.Reader{})
	r.want.Pins[3].Mode = device.Read
	r.reader.SetInput(0, wire.Active)
	r.reader.SetInput(0, wire.Inactive)
	r.reader.SetInput(0, wire.Faulty)
	r.reader.SetTampered(true)
	r.reader.Swipe(37, 0x0A, 0x1B, 0x2C, 0x3D, 0x48)
	r.pass(time.Second)
	if got := reportsOf[device.Input](r); len(got) != 2 || got[0].Pin != 3 || !got[0].High || got[1].High || got[0].Old {
		t.Errorf("got %+v", got)
	}
	if got := reportsOf[device.Swipe](r); len(got) != 1 || got[0].Tag.String() != "bits37:0A1B2C3D48" || got[0].Old {
		t.Errorf("got %+v", got)
	}
	if state := r.device.State(); !state.Tampered || state.Pins[3].High != device.Unknown || state.Pins[3].Fault.Code != api.ProblemPinMisreads {
		t.Errorf("got %+v", state)
	}
}

func TestThePersonSeesTheAnswer(t *testing.T) {
	r := newRig(t, &osdptest.Reader{})
	step := func(what string, want ...wire.Message) {
		t.Helper()
		r.pass(time.Second)
		same := func(a, b wire.Message) bool { return a.Code == b.Code && slices.Equal(a.Data, b.Data) }
		if !slices.EqualFunc(r.reader.Done, want, same) {
			t.Errorf("%s: got %v, want %v", what, r.reader.Done, want)
		}
		r.reader.Done = nil
	}
	r.device.Signal(false)
	step("denied", wire.FlashLight(deniedLight, verdictShown), wire.Beep(3, 1))
	r.device.Signal(true)
	r.start(time.Minute)
	step("granted", wire.PulseOutput(0, lease), wire.FlashLight(openLight, verdictShown))
	r.want.Light = device.LightUnlocked
	step("unlocked", wire.FlashLight(openLight, lease))
	r.want.Light = device.LightLockdown
	step("lockdown", wire.FlashLight(lockdownLight, wire.Tick), wire.SetLight(lockdownLight))
}

// TestOutputsOnABadLine judges by the relay: it goes on only while that is wanted, or was until a moment ago.
func TestOutputsOnABadLine(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 1))
		r := newRig(t, &osdptest.Reader{Untimed: seed%4 == 0})
		loss := random.Float64() / 4
		r.line.Carry = func(p []byte, _ bool) [][]byte {
			if random.Float64() < loss {
				return nil
			}
			return [][]byte{p}
		}
		wasOn, allowedUntil := false, time.Duration(0)
		r.watch = func() {
			if p := r.want.Pins[1]; p.Mode == device.Hold || p.Mode == device.Start && r.now() < p.StartBy {
				allowedUntil = r.now() + 100*time.Millisecond
			}
			if r.on() && !wasOn && r.now() > allowedUntil {
				t.Fatalf("seed %d: it went on at %v, with %+v", seed, r.now(), r.want.Pins[1])
			}
			wasOn = r.on()
		}
		for range 60 {
			switch random.IntN(8) {
			case 0:
				r.reader.Restart()
			case 1:
				r.reader.Dead = random.IntN(2) == 0
			case 2:
				r.set(device.Hold)
			case 3, 4:
				r.set(device.Idle)
			default:
				r.start(time.Duration(1+random.IntN(30)) * wire.Tick)
			}
			r.watch()
			r.pass(time.Duration(random.IntN(2500)) * time.Millisecond)
		}
		loss, r.reader.Dead = 0, false
		r.set(device.Idle)
		if r.pass(5 * time.Second); r.on() || r.device.State().Pins[1].Is != device.Idle {
			t.Fatalf("seed %d: it ends in %+v", seed, r.device.State().Pins[1])
		}
	}
}
