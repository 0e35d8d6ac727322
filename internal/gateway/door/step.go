package door

import (
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/directory"
)

// Now is the time, on two clocks. Timers use only Mono, so a wall clock that jumps can't upset them.
type Now struct {
	Wall time.Time // in the site's zone
	Mono time.Duration
	// Floor is a time that is known to have passed. A clock before it is wrong.
	Floor time.Time
	// Trusted says that something keeps the clock right.
	Trusted bool
	// Booted is when the machine started, by the wall clock.
	Booted time.Time
}

// clockSlack allows for the small step back that a time server can cause.
const clockSlack = time.Minute

// Moment returns the time to judge by.
func (n Now) Moment() directory.Moment {
	if n.Wall.Before(n.Floor.Add(-clockSlack)) {
		return directory.Moment{Time: n.Floor.In(n.Wall.Location()), Wrong: true}
	}
	return directory.Moment{Time: n.Wall}
}

// Reliable reports whether the clock is good enough to unlock a door by, or to delete history.
func (n Now) Reliable() bool { return n.Trusted && !n.Moment().Wrong }

// at returns the clocks as they were at another moment.
func (n Now) at(mono time.Duration) Now {
	n.Wall, n.Mono = n.Wall.Add(mono-n.Mono), mono
	return n
}

// Input is something that a door reacts to, beside its device's reports: one of the types below.
type Input interface{ input() }

// Caller takes the outcome of a call, and must not wait. The door only hands it back, in a Reply.
type Caller func(result any, err error)

type (
	// Request is a user's command.
	Request struct {
		Caller  Caller
		Command Command
		Age     time.Duration // since it may have been sent
	}
	// Admit is a granted swipe. A reader that works another's door gives it as an effect, for that door to take.
	Admit struct {
		DID    int // the door
		Event  api.Event
		SendBy time.Duration
	}
	// Forget asks the door to leave its pins safe, and go.
	Forget struct {
		Caller Caller
		Force  bool // even if a pin may still be active
		// Empty has the reader's list emptied too.
		Empty bool
	}
	// Replaced says that the reader of another door has taken this one's id.
	Replaced struct{ releases [device.Pins + 1]*release }
	// Place names the reader's serial line, for its record. It has the gateway's other lines too, with
	// line breaks between, so that a later run can tell a renamed line from an added one.
	Place struct {
		Port       string `json:"port,omitempty"`
		OtherPorts string `json:"other_ports,omitempty"`
	}
	// Unsaved is the first input if the record may be behind, so that a hold in it may have been ended since.
	Unsaved struct{}
	// Stop asks the door to leave its pins safe, since the gateway is stopping.
	Stop struct{}
	// Stored says that every Save so far has reached the disk, or failed to.
	Stored struct{}
	// Amended says that the directory now reflects the oldest Amend.
	Amended struct{}
	// Tick is the passing of time, a new directory, or a message that the device has taken.
	Tick struct{}
)

func (Request) input()  {}
func (Admit) input()    {}
func (Forget) input()   {}
func (Replaced) input() {}
func (Place) input()    {}
func (Unsaved) input()  {}
func (Stop) input()     {}
func (Stored) input()   {}
func (Amended) input()  {}
func (Tick) input()     {}

// Effect is something that a door wants done: one of the types below, or an Admit.
type Effect interface{ effect() }

type (
	// Emit publishes an event. An old one must not be taken for something that is happening now.
	Emit struct {
		Event api.Event
		Old   bool
	}
	// Sighted is each report of a tag, ahead of any event that comes of it.
	Sighted struct{ Tag credential.Credential }
	// Save stores the reader's record. It must be answered with Stored.
	Save struct{ Record Record }
	// Remember has a scene stored with the next events.
	Remember struct{ Scene Scene }
	// Amend changes the directory. It must be answered with Amended.
	Amend struct{ Amendment directory.Amendment }
	// Reply answers a caller.
	Reply struct {
		Caller Caller
		Result any
		Err    error
		// Durable says that it is no success if the last Save has failed.
		Durable bool
	}
	// Renumbered says that the reader has taken another id. Commands wait until Renumber.
	Renumbered device.Renumbered
	// Gone says that the door has let go of its reader, and will move no pin again.
	Gone struct{}
)

func (Emit) effect()       {}
func (Admit) effect()      {}
func (Sighted) effect()    {}
func (Save) effect()       {}
func (Remember) effect()   {}
func (Amend) effect()      {}
func (Reply) effect()      {}
func (Renumbered) effect() {}
func (Gone) effect()       {}
