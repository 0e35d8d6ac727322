// Package sim simulates RedBee readers, the radio between them and an XBee module.
//
// [Network], [XBee] and [Replay] are pure: they have no goroutine and no clock, and the same calls
// give the same bytes. A [Server] runs any of them in real time.
//
// Nothing here is shared with package bpan. With one codec on both ends, a misreading of the
// protocol would pass every test.
package sim

import "time"

const (
	// DefaultBaud is the factory's baud rate.
	DefaultBaud = 9600
	// MaxID is the highest id of a reader.
	MaxID = 254
	// MaxTags is how many tags a reader stores.
	MaxTags = 48

	pinCount = 4
)

// ReaderConfig is a reader as it is when the simulation starts: running, with no pin set up.
type ReaderConfig struct {
	ID               int
	BPAN, BootPrompt bool
	Baud             int    // 0 is 9600
	Tags             []Tag  // those past MaxTags are left out
	Type             string // if set, another kind of device, with no tags and no pins
	Firmware         string // "" is 1.0.0
	ToGateway        bool   // its XBee sends to the gateway's alone, whatever the quirk says
}

// FactoryReader is a reader out of the box, and after rtr.
func FactoryReader() ReaderConfig { return ReaderConfig{ID: 1, BootPrompt: true} }

// Config describes a [Network]. Its observers must not call the Network, nor its Server.
type Config struct {
	Readers []ReaderConfig // ids may repeat
	Baud    int            // the host's; 0 is 9600
	Unpaced bool           // bytes and replies take no time; pulses, ctl, restarts and ping slots still do
	Quirks  Quirks
	Radio   Radio
	Seed    uint64

	OnPin     func(PinEvent)
	OnCommand func(CommandEvent)
	OnSwipe   func(SwipeEvent)
}

// PinEvent tells that something acted on a pin.
type PinEvent struct {
	At      time.Duration
	ID, Pin int
	Level   int  // 0 or 1
	Driven  bool // by the reader; otherwise Level is what the wire brings
	Changed bool // false when Level and Driven were so already, as when a pulse is extended
	Cause   Cause
	Tag     Tag // with CausePulse and CausePulseEnd
}

// Cause is what acted on a pin.
type Cause string

// The causes of a [PinEvent].
const (
	CauseSio      Cause = "sio"
	CauseGio      Cause = "gio"
	CauseAp       Cause = "ap"
	CausePulse    Cause = "autopulse"
	CausePulseEnd Cause = "end of autopulse"
	CauseBoot     Cause = "boot"  // a restart let go of the pin, or armed it again
	CausePower    Cause = "power" // the power went off
	CauseWire     Cause = "wire"  // SetPin
)

// CommandEvent is a line that reached a reader and was meant for it. One without a letter holds no
// command, and is left out.
type CommandEvent struct {
	At      time.Duration
	ID      int
	Command string // without the reader's own prefix and the line end
	Dropped bool   // it came before the last one was answered
}

// SwipeEvent is one reading of a tag.
type SwipeEvent struct {
	At     time.Duration
	ID     int
	Tag    Tag
	Listed bool // before this reading
	Repeat bool // a resting tag, read again
	Fired  bool // it started or extended an autopulse
}

// PinMode is what a pin was last made.
type PinMode string

// The modes of a pin.
const (
	PinUnset     PinMode = "unset"
	PinInput     PinMode = "input"
	PinOutput    PinMode = "output"
	PinAutopulse PinMode = "autopulse"
)

// Autopulse is the setting that ap makes.
type Autopulse struct {
	Level  int // during the pulse
	Length time.Duration
}

// PinState is one of OUT1 to OUT4.
type PinState struct {
	Mode      PinMode
	Level     int
	Driven    bool
	Autopulse Autopulse // zero unless Mode is PinAutopulse
}

// Writes counts the commands that wear a reader's memory.
type Writes struct{ St, Rm, Ap int }

// Total is the sum of the three.
func (w Writes) Total() int { return w.St + w.Rm + w.Ap }

// ReaderState is a copy of all there is to know about a reader.
type ReaderState struct {
	Powered          bool
	ID               int
	BPAN, BootPrompt bool
	Baud             int
	Antenna          bool
	Tags             []Tag
	Pins             [pinCount]PinState // OUT1 is Pins[0]
	Writes           Writes
	Needless         Writes // those of Writes that changed nothing
}
