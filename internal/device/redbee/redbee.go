// Package redbee is a RedBee reader as a device: its presence, its pins and their autopulse, its list, and
// its own commands.
//
// It compares what the reader has confirmed with what is wanted, and sends the difference. So a lost
// command, a reboot and a restart all take the same path.
package redbee

import (
	"fmt"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
)

var abilities = device.Can{
	Outputs: device.AllPins, Inputs: device.AllPins, Stored: bpan.MaxTags, Swipes: credential.EM4100, Machine: true, StandsAlone: true,
}

// Config is what a Reader starts from.
type Config struct {
	Line Line
	// CheckInterval is how long the reader may be quiet before it is asked whether it is there.
	CheckInterval time.Duration
	// Found says that an earlier run knew the reader, and left Memory and Held.
	Found  bool
	Memory device.Memory
	Held   []credential.Credential
}

// Reader is one RedBee. It implements device.Device and device.Commander.
type Reader struct {
	device.Feed
	line          Line
	checkInterval time.Duration

	now    time.Duration
	want   device.Wants // as of the last Drive
	driven bool
	state  device.State

	presence presence
	pins     [device.Pins + 1]*pin // from 1
	list     list
	flights  [Slots]flight
	by       string // who sent the running command
}

// New returns a reader whose line is down.
func New(config Config) *Reader {
	r := &Reader{line: config.Line, checkInterval: config.CheckInterval}
	r.presence = presence{firmware: config.Memory.Firmware, info: config.Memory.Info, wantedAntenna: config.Memory.WantedAntenna}
	if config.Found {
		r.presence.phase = offline
	}
	for n := range r.pins {
		r.pins[n] = &pin{n: n, want: &r.want.Pins[n], wasOutput: config.Memory.WereOutputs.Has(n)}
	}
	r.list.setHeld(config.Held)
	r.publish()
	return r
}

// Take notes one of this package's messages.
func (r *Reader) Take(now time.Duration, message device.Message) {
	r.now = now
	switch body := message.Body.(type) {
	case Packet:
		r.takePacket(body.Event, device.Seen{At: message.At, Old: message.Old, Unsure: body.Unsure})
	case Outcome:
		r.takeOutcome(body.Slot, body.Done)
	case Link:
		r.takeLink(body.Up)
	case Replaced:
		r.takeReplacement(body)
	}
	r.publish()
}

// Drive sends what is needed: for the lock first, ahead of a lamp or a buzzer.
func (r *Reader) Drive(clock *device.Clock, want *device.Wants) {
	r.now = clock.Now
	r.adopt(want)
	first := r.pins[want.Lock]
	if want.Lock != 0 {
		r.drivePin(first, clock)
	}
	for _, p := range r.pins[1:] {
		if p != first {
			r.drivePin(p, clock)
		}
	}
	r.checkPresence(clock)
	r.syncList(clock)
	r.publish()
}

// adopt takes new wants, and notes what their changes call for.
func (r *Reader) adopt(want *device.Wants) {
	was := r.want
	r.want = *want
	for _, p := range r.pins[1:] {
		p.wasOutput = p.wasOutput || p.wantsOutput()
	}
	if !r.driven {
		r.driven = true
		return
	}
	for _, p := range r.pins[1:] {
		p.followChange(was.Pins[p.n], r.now)
	}
	r.list.followChange(was.List, want.List)
	if (want.Watched && !was.Watched) || (want.Configured && !was.Configured && r.presence.firmware == "") {
		r.presence.checkAt = r.now
	}
	if want.Leaving && !was.Leaving {
		r.cancel(slotCheck, slotSetup, slotList)
		for _, p := range r.pins {
			p.retryAt = 0
		}
	}
}

// Recheck has a pin set or read anew.
func (r *Reader) Recheck(pin int) {
	r.pins[pin].known, r.pins[pin].retryAt = setup{}, 0
	r.publish()
}

// Signal does nothing: a RedBee's light and beeper can't be worked from outside.
func (r *Reader) Signal(bool) {}

// Close does nothing: the line is the gateway's.
func (r *Reader) Close() {}

// State returns what is confirmed.
func (r *Reader) State() *device.State { return &r.state }

func (r *Reader) publish() {
	p, s := &r.presence, &r.state
	s.Condition = device.Condition{
		Memory: device.Memory{Firmware: p.firmware, Info: p.info, Can: abilities, WantedAntenna: p.wantedAntenna},
		Found:  p.phase != unheard, Online: p.online(), Shared: p.duplicate(), Antenna: p.antenna, Quality: p.quality(),
	}
	if s.Unreachable = nil; !p.linkUp {
		s.Unreachable = errLinkDown
	}
	if p.boots.Over() {
		s.Fault = device.Fault{Code: api.ProblemRestarting, Text: r.want.Name + " keeps restarting: check its power supply and wiring. " +
			"Until it stays up, the gateway doesn't set it up again, and its stored tags may open only while the gateway runs."}
	}
	for _, pin := range r.pins[1:] {
		s.WereOutputs = s.WereOutputs.With(pin.n, pin.wasOutput)
		s.Pins[pin.n] = r.pinState(pin)
	}
	r.list.publish(&s.List)
}

func (r *Reader) pinState(p *pin) device.PinState {
	f := r.flights[p.n]
	owesArming := p.disarmed && p.want.Mode == device.Armed && r.presence.online()
	state := device.PinState{Is: p.is(), High: p.level, Busy: f.out() || owesArming, Activating: f.activates}
	if p.wasOutput && (p.want.Mode == device.Read || p.known.mode == modeInput) {
		state.High = device.Unknown
	}
	if p.wasOutput && p.want.Mode == device.Read {
		state.Fault = device.Fault{Code: api.ProblemPinMisreads, Text: fmt.Sprintf(
			`Pin %d of %s was an output, so it reads wrongly and is ignored until the reader restarts: run "redbee cmd %d rst".`, p.n, r.want.Name, r.want.DID)}
	}
	return state
}
