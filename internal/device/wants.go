package device

import (
	"time"

	"github.com/redbee-rfid/redbee/internal/credential"
)

// Wants is all that a door asks of its device. It changes between calls of Drive, so copy what you keep.
type Wants struct {
	DID  int
	Name string // for the words of a fault
	Pins [Pins + 1]Pin
	List List
	// Lock is the pin of the strike or opener, which an Exit pin pulses.
	Lock int
	// Lockdown says that no tag may open anything, even while the gateway is away. No pin is Armed then.
	Lockdown bool
	Light    Light
	Reads    credential.Reads
	// Configured says that a user has given the reader a job, so that the device may set it up unasked.
	Configured bool
	// Watched asks for a Heard at least every second. A machine needs that to tell a tag's absence from silence.
	Watched bool
	// Leaving says that the gateway is about to let go: finish with the pins, and start no other work
	// but on a list that is Kept.
	Leaving bool
}

// Mode is how a pin should be.
type Mode uint8

// The modes. Only Start and Hold ever make a pin active, and an Armed one goes active only by the reader's own list.
const (
	Leave Mode = iota // left alone. A reader with pins of fixed purpose keeps it idle
	Read              // an input
	Idle              // an idle output
	Armed             // an idle output, which the reader may pulse by itself for a tag on its list
	Start             // active for Length, if it can begin by StartBy
	Keep              // active until Until, if it still is: one that has dropped stays idle
	Hold              // active until Until, and made active again if it drops
)

// Pin is what a door wants of one pin. A reader that can time its outputs must, so that a dead gateway
// leaves none active: a Start ends after Length, a Keep at Until, and a Hold within a minute unless it is renewed.
type Pin struct {
	Mode      Mode
	ActiveLow bool
	// Output says that it is wired as an output, so that ActiveLow holds even while it is left alone.
	Output bool
	// Pulse is the length of the reader's own pulse: when it is Armed, or for an Exit pin.
	Pulse time.Duration
	// Exit marks an input that opens the Lock. The reader may see to that itself while the gateway is away.
	Exit bool
	// Tags says that the pin is Armed whenever it is not active, which spares a reader's memory a write for each pulse.
	Tags bool
	// Vital says that no tag may fire it. A reader that could restart unseen, and come back armed, sets it again now and then.
	Vital bool

	// Serial differs for each Start, which is to be confirmed once, even if the pin is active already.
	Serial  int
	StartBy time.Duration
	Length  time.Duration
	Until   time.Duration // with Never, the reader's timer is renewed for as long as the mode lasts

	// Urgent says that someone waits for it, or that it may be active and should not be. So try even a reader that seems gone.
	Urgent bool
}

// Active reports whether the mode is one of the three in which the pin is to be active.
func (m Mode) Active() bool { return m >= Start }

// Light is what a reader shows while no one swipes.
type Light uint8

// The lights.
const (
	LightLocked Light = iota
	LightUnlocked
	LightLockdown
)

// List is which tags may open the door without the gateway.
type List struct {
	// Kept says that the gateway keeps the list. Otherwise a reader that StandsAlone is only read, and any other is emptied.
	Kept bool
	// Tags is the whole list. Add and Remove are its differences from the state's Stored and Held.
	Tags, Add, Remove []credential.Credential
	// Revision changes with the directory.
	Revision int

	Paused    bool // write nothing
	Storing   bool // remove, but add nothing: the directory is not on disk yet
	Following bool // write and read nothing: the directory has yet to follow a report

	// Rules are for a reader whose list people can change at the reader.
	Rules Rules
}

// Rules say what the directory would make of a tag that turns up on a reader's list.
type Rules interface {
	Adopts(credential.Credential) bool
	Blocked(credential.Credential) bool
}
