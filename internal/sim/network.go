package sim

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"time"
)

// Network is readers on one serial line, in virtual time. Every method that takes the time first
// runs all that is due by then. It is for one goroutine.
//
// A method that takes an id acts on the first reader that has it now.
type Network struct {
	agenda
	config  Config
	rng     *rand.Rand
	readers []*reader

	fromHost, toHost line
	lastBroadcast    time.Duration
	arrived          []byte
}

// New returns a network at time 0.
func New(config Config) *Network {
	config.Baud = cmp.Or(config.Baud, DefaultBaud)
	n := &Network{config: config, rng: rand.New(rand.NewPCG(config.Seed, 0))}
	for _, reader := range config.Readers {
		n.readers = append(n.readers, newReader(n, reader))
	}
	return n
}

// Write takes bytes from the host.
func (n *Network) Write(now time.Duration, p []byte) {
	n.runUntil(now)
	n.broadcast(p)
}

// Advance returns the bytes that have reached the host since it was last called.
func (n *Network) Advance(now time.Duration) []byte {
	n.runUntil(now)
	arrived := n.arrived
	n.arrived = nil
	return arrived
}

// Next tells when Advance should next be called, and false if nothing is going on.
func (n *Network) Next() (time.Duration, bool) {
	if len(n.arrived) > 0 {
		return n.now, true
	}
	return n.agenda.Next()
}

// Reader returns a copy of a reader's state.
func (n *Network) Reader(id int) (ReaderState, bool) {
	r, err := n.find(id)
	if err != nil {
		return ReaderState{}, false
	}
	return r.state(), true
}

// HostBaud is the rate of the host's port.
func (n *Network) HostBaud() int { return n.config.Baud }

// SetHostBaud changes the rate of the host's port; 0 is 9600.
func (n *Network) SetHostBaud(now time.Duration, baud int) {
	n.runUntil(now)
	n.config.Baud = cmp.Or(baud, DefaultBaud)
}

// SetRadio changes the radio for the packets that follow.
func (n *Network) SetRadio(now time.Duration, radio Radio) {
	n.runUntil(now)
	n.config.Radio = radio
}

// Add switches on one more reader.
func (n *Network) Add(now time.Duration, config ReaderConfig) error {
	n.runUntil(now)
	if len(n.readers) >= MaxID {
		return fmt.Errorf("the network is full: it holds %d readers", MaxID)
	}
	r := newReader(n, config)
	n.readers = append(n.readers, r)
	r.restart()
	return nil
}

// Raw puts bytes on the line to the host, as they are.
func (n *Network) Raw(now time.Duration, p []byte) {
	n.runUntil(now)
	n.queueForHost(append([]byte(nil), p...), n.config.Baud)
}

// Hear puts bytes into one reader's line buffer, such as a command that lost its ending.
func (n *Network) Hear(now time.Duration, id int, p []byte) error {
	return n.with(now, id, func(r *reader) { r.hear(p) })
}

// Swipe shows a tag to a reader once. A reader with no power or no antenna misses it.
func (n *Network) Swipe(now time.Duration, id int, tag Tag) error {
	return n.with(now, id, func(r *reader) { r.read(tag, false) })
}

// Rest leaves a tag on a reader, in the place of any other.
func (n *Network) Rest(now time.Duration, id int, tag Tag) error {
	return n.with(now, id, func(r *reader) { r.rest(tag, false) })
}

// Lift takes the resting tag away.
func (n *Network) Lift(now time.Duration, id int) error {
	return n.with(now, id, func(r *reader) { n.cancel(r.resting) })
}

// SetPin sets the level that the wire brings to a pin. It shows while the reader doesn't drive the pin.
func (n *Network) SetPin(now time.Duration, id, pin, level int) error {
	if pin < 1 || pin > pinCount || level < 0 || level > 1 {
		return fmt.Errorf("pin %d can't be set to %d: pins are 1 to 4, and levels 0 or 1", pin, level)
	}
	return n.with(now, id, func(r *reader) { r.setWire(&r.pins[pin-1], level) })
}

// GroundSAV makes a reader add the next tag to its list.
func (n *Network) GroundSAV(now time.Duration, id int) error {
	return n.with(now, id, func(r *reader) { r.nextRead = readSaves })
}

// GroundDEL makes a reader remove the next tag from its list.
func (n *Network) GroundDEL(now time.Duration, id int) error {
	return n.with(now, id, func(r *reader) { r.nextRead = readDeletes })
}

// SetRFP switches a reader's antenna by its RFP pin.
func (n *Network) SetRFP(now time.Duration, id int, on bool) error {
	return n.with(now, id, func(r *reader) { r.switchAntenna(on) })
}

// Power switches a reader on or off.
func (n *Network) Power(now time.Duration, id int, on bool) error {
	return n.with(now, id, func(r *reader) { r.power(on) })
}

func (n *Network) with(now time.Duration, id int, act func(*reader)) error {
	n.runUntil(now)
	r, err := n.find(id)
	if err == nil {
		act(r)
	}
	return err
}

func (n *Network) find(id int) (*reader, error) {
	for _, r := range n.readers {
		if r.id == id {
			return r, nil
		}
	}
	return nil, fmt.Errorf("there is no reader %d: 'show' lists the readers, and 'add %[1]d' makes one", id)
}
