// Package esphome works a reader that runs the package in esphome/, over ESPHome's native API.
//
// The device times its outputs, refuses what comes late by its own clock, and says how it is after each
// command. So all that is done here is to compare that with what is wanted, and to keep the heartbeat.
package esphome

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/device/esphome/native"
)

const (
	beatInterval = 750 * time.Millisecond
	// answerTime has the reader go offline here at about the time that it takes the gateway for away.
	answerTime = 4 * time.Second
	// quietTime is how long another gateway's heartbeat must have stopped before the device counts as free.
	quietTime = 2500 * time.Millisecond
	// helloInterval is for a device that is of no use as it is.
	helloInterval = time.Second
)

// Conn is one connection to a device. Neither method waits.
type Conn interface {
	Send(line string)
	Close()
}

// What a link posts.
type (
	// Up is a new connection. Lines and a Down follow.
	Up struct {
		Conn     Conn
		Firmware string
	}
	// Line is from the device.
	Line string
	// Down is the end of a connection, or a failure to make one.
	Down struct{ Err error }
)

// phase is how far a connection has come.
type phase uint8

const (
	down     phase = iota
	greeting       // hello is sent until the device is the right one, and free
	claiming       // a session is asked for
	working
)

// Device is a reader as a pure step machine.
type Device struct {
	device.Feed
	address device.Address
	release func()
	state   device.State
	now     time.Duration
	want    device.Wants // of the last Drive; only its plain values are used

	phase    phase
	conn     Conn
	firmware string
	trouble  error // why it is not working
	helloAt  time.Duration
	greeted  bool // the last hello is answered

	about   about
	session uint64
	clock   remoteClock
	number  int       // of the last command
	flying  []command // those that are unanswered, oldest first
	beatAt  time.Duration
	last    state

	sights  uint64       // the serial of the last that was reported
	arrival device.Swipe // the last that was no repeat
	pins    [device.Pins + 1]pin
	wiring  wiring
	list    list
}

// command is a line that the device answers with a state.
type command struct {
	number int
	sent   time.Duration
	verb   string
	move   move // for a pin
}

// New returns a device that waits for its link's Up. Close calls release.
func New(setup device.Setup, release func()) *Device {
	d := &Device{address: setup.Address, release: release}
	d.state.Condition = device.Condition{Memory: setup.Memory, Found: true, Encrypted: !setup.Address.Insecure, Quality: -1}
	d.state.List = device.ListState{Held: setup.Held, Stored: setup.Held}
	d.state.Unreachable = apierr.With(api.CodeOffline, "the gateway is still connecting to %s", setup.Address.Port)
	return d
}

// State implements device.Device.
func (d *Device) State() *device.State { return &d.state }

// Signal does nothing: a lamp or a buzzer is a pin with the role pulse.
func (d *Device) Signal(bool) {}

// Close implements device.Device.
func (d *Device) Close() { d.release() }

// Take implements device.Device.
func (d *Device) Take(now time.Duration, message device.Message) {
	d.now = now
	switch body := message.Body.(type) {
	case Up:
		d.phase, d.conn, d.firmware = greeting, body.Conn, body.Firmware
		d.hello()
	case Down:
		// The end of a connection that was given up here says nothing new.
		if d.phase != down || !errors.Is(body.Err, errHungUp) {
			d.hangUp(body.Err)
		}
	case Line:
		if err := d.takeLine(string(body), message.Old); err != nil {
			d.hangUp(err)
		}
	}
	d.publish()
}

// takeLine also gets the answers to other clients, since the device sends each line to all.
func (d *Device) takeLine(line string, old bool) error {
	switch verb, _, _ := strings.Cut(line, " "); {
	case verb == "about" && d.phase == greeting:
		d.takeAbout(line)
	case verb == "state" && d.phase >= claiming:
		s, err := parseState(line)
		if err != nil {
			return native.ErrGarbled
		}
		return d.takeState(s)
	case verb == "saw" && d.phase == working:
		s, err := parseSight(line)
		if err != nil {
			return native.ErrGarbled
		}
		return d.takeSight(s, old)
	}
	return nil
}

func (d *Device) hello() {
	d.helloAt, d.greeted = d.now, false
	d.conn.Send("hello")
}

func (d *Device) takeAbout(line string) {
	d.greeted = true
	a, err := parseAbout(line)
	switch {
	case err != nil:
		d.fail(err)
	case a.identity() != d.address.Identity:
		d.fail(otherDevice{a.identity(), d.address.Identity})
	case a.worksAs() != 0 && !d.mayTakeOver(a):
		d.fail(inUse(a.worksAs()))
	default:
		if d.session != 0 && a.boot != d.about.boot {
			d.restarted()
		}
		d.about, d.session, d.clock = a, a.sessionFor(d.want.DID), newRemoteClock(a.now, d.now)
		d.state.Firmware, d.state.Info, d.state.Can = d.firmware, a.identity(), a.can
		d.phase = claiming
		d.send(command{verb: "claim"}, d.now+device.MaxDelay, fmt.Sprint(a.boot))
	}
}

// mayTakeOver reports whether a device's live session may be this gateway's own: of an earlier
// connection, or of its run before. One that was ousted stays out, or two gateways would take turns for ever.
func (d *Device) mayTakeOver(a about) bool {
	ousted := d.session != 0 && (a.boot != d.about.boot || a.session > d.session)
	return a.worksAs() == d.want.DID && !ousted
}

func (d *Device) restarted() {
	d.sights, d.last = 0, state{}
	d.Report(device.Restarted{Seen: device.Seen{At: d.now}, Firmware: d.firmware})
}

func (d *Device) takeState(s state) error {
	switch {
	case s.session != d.session && d.phase == working:
		return inUse(s.session & 0xFF)
	case s.session != d.session:
		return nil // from before the claim; one that is refused goes unanswered
	}
	d.clock.heard(s.now, d.now)
	var answered command
	if s.answers != 0 {
		// ESPHome drops what it has no room to send.
		if len(d.flying) == 0 || d.flying[0].number != s.answers {
			return errDropped
		}
		answered, d.flying = d.flying[0], d.flying[1:]
		d.clock.answered(s.now, answered.sent, d.now)
	}
	if d.phase == claiming {
		if !s.done {
			return errDropped
		}
		d.begin()
	}
	d.Report(device.Heard{})
	before := d.last
	d.last = s
	d.wiring.record.take(s.wiring, answered.verb == "wire", s.done, d.now)
	d.list.record.take(s.list, answered.verb == "list", s.done, d.now)
	d.followList()
	d.followPins(before, answered)
	return nil
}

// begin starts a session, in which each pin is confirmed anew.
func (d *Device) begin() {
	d.phase, d.trouble, d.beatAt = working, nil, d.now
	d.state.Online, d.state.Unreachable = true, nil
	for n := 1; n <= device.Pins; n++ {
		d.Recheck(n)
	}
	d.Report(device.Lost{})
}

// hangUp ends the connection, if there is one. The link makes another.
func (d *Device) hangUp(cause error) {
	if d.phase != down {
		d.conn.Close()
	}
	if d.phase == working {
		d.Report(device.Lost{})
	}
	for _, c := range d.flying {
		d.unanswered(c)
	}
	d.phase, d.conn, d.flying = down, nil, nil
	d.wiring.record, d.list.record = record{}, record{}
	d.state.Online, d.state.List.Verified = false, false
	d.fail(cause)
}

func (d *Device) fail(cause error) {
	d.trouble = cause
	d.state.Unreachable = apierr.With(api.CodeOffline, "%s", explain(d.address.Port, cause).Text)
	d.Report(device.Silent{})
}

// Drive implements device.Device.
func (d *Device) Drive(clock *device.Clock, want *device.Wants) {
	d.now, d.want = clock.Now, *want
	switch {
	case d.phase == greeting && !d.greeted && clock.Due(d.helloAt+answerTime),
		len(d.flying) > 0 && clock.Due(d.flying[0].sent+answerTime):
		d.hangUp(errSilent)
	case d.phase == greeting && d.greeted && clock.Due(d.helloAt+helloInterval):
		d.hello()
		clock.Due(d.helloAt + answerTime)
	}
	d.driveWiring(clock)
	for n := 1; n <= device.Pins; n++ {
		d.drivePin(clock, n)
	}
	if d.phase == working {
		d.driveList(clock, &want.List)
		d.beat(clock)
	}
	d.publish()
}

func (d *Device) beat(clock *device.Clock) {
	if clock.Due(d.beatAt) {
		d.beatAt = d.now + beatInterval
		d.send(command{verb: "beat"}, d.now+device.MaxDelay, fmt.Sprint(d.sights))
		clock.Due(d.beatAt)
	}
}

// send gives a command that the device obeys until a time, which may be Never.
func (d *Device) send(c command, by time.Duration, arguments string) {
	d.number++
	c.number, c.sent = d.number, d.now
	d.flying = append(d.flying, c)
	deadline := millis(math.MaxInt64)
	if by != device.Never {
		deadline = d.clock.there(by)
	}
	d.conn.Send(fmt.Sprintf("%d %d %d %s %s", d.session, c.number, deadline, c.verb, arguments))
}

// publish brings the state up to date.
func (d *Device) publish() {
	for n := 1; n <= device.Pins; n++ {
		d.state.Pins[n] = d.pinState(n)
	}
	cause := d.trouble
	switch {
	case d.phase != working:
	case d.last.readerFailed:
		cause = errReaderFailed
	case d.wiring.record.failed || d.list.record.failed:
		cause = errFlash
	}
	d.state.Fault = device.Fault{}
	if cause == nil {
		return
	}
	if fault := explain(d.address.Port, cause); fault.Code != "" {
		d.state.Fault = device.Fault{Code: fault.Code, Text: fmt.Sprintf("reader %d: %s", d.want.DID, fault.Text)}
	}
}
