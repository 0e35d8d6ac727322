package device

import (
	"time"

	"github.com/redbee-rfid/redbee/internal/credential"
)

// Report is something that happened at a reader: one of the types of this file and of command.go.
// The State is up to date before the door reads any.
type Report interface{ report() }

// Feed collects a device's reports.
type Feed struct{ reports, spare []Report }

// Report adds one.
func (f *Feed) Report(report Report) { f.reports = append(f.reports, report) }

// Reports returns those since the last call. They are valid until the next.
func (f *Feed) Reports() []Report {
	f.reports, f.spare = f.spare[:0], f.reports
	return f.spare
}

// Seen says when a reader saw something.
type Seen struct {
	At time.Duration // if that is not known, the earliest that it may have been
	// Old says that it waited for the gateway. It is logged and published as late, and opens nothing.
	Old bool
	// Unsure says that it may be another reader's. It opens nothing either.
	Unsure bool
}

// What the reader saw.
type (
	// Swipe is a tag at the reader. It may come again and again while the tag lies there.
	Swipe struct {
		Seen
		Tag credential.Credential
		// Away is how long the reader itself saw the tag to be away before. Without Timed, the door judges that by the repeats.
		Away  time.Duration
		Timed bool
		// Again says that the reader also read it Away ago, whether or not the door has heard of that.
		Again bool
		// Stored says that the reader found the tag on its list, and acted on that.
		Stored bool
		// Fired are the pins that the reader has pulsed by itself. A Switched tells of each pulse's end.
		Fired, MayHaveFired PinSet
		// JustSaved says that someone has just put the tag on the list, at the reader.
		JustSaved bool
	}
	// Input is a change of an input's level. Its first level needs no report.
	Input struct {
		Seen
		Pin  int
		High bool
		// Fired says that the reader has pulsed the Lock by itself, for an Exit pin.
		Fired bool
	}
	// Antenna is a switch at the reader that turned its antenna on or off.
	Antenna struct {
		Seen
		On bool
	}
	// Taught is a tag that someone saved or deleted at the reader. Changed follows, once that is certain.
	Taught struct {
		Seen
		Tag        credential.Credential
		Delete, OK bool
	}
)

// How the reader is.
type (
	// Heard is any sign of life. It goes before what was heard, but need not come more than a few times a second.
	Heard struct{}
	// Silent says that the reader is out of reach. It may be repeated.
	Silent struct{}
	// Lost says that what was known of the pins no longer holds, and that tags may have come and gone unseen.
	// It is due whenever the reader goes offline or online, or restarts.
	Lost struct{}
	// Blind says that tags may have come and gone unseen, though the pins are as they were.
	Blind struct{}
	// Restarted says that the reader has started afresh, with all its outputs idle.
	Restarted struct {
		Seen
		// Firmware is set if the reader has said so itself, which is an event.
		Firmware string
		By       string // who sent the command, if one did it
	}
)

// What became of a pin.
type (
	// Activating says that a command which makes the pin active is on its way.
	Activating struct{ Pin int }
	// Switched is the reader's confirming an output: for each command that it has carried out, each
	// Start, and the end of each pulse that it has timed. It is due even if the door wants another mode by now.
	Switched struct {
		Pin    int
		Active bool
		// Timer says that the reader's own timer has ended it.
		Timer bool
	}
	// Failed is a try at a pin that has failed. The device goes on trying for as long as the mode is wanted.
	Failed struct {
		Pin    int
		Active bool // it was to go active
		// Err is for users. With api.CodeTimeout, the command may have run.
		Err error
		// Final says that a Start will not be tried again.
		Final bool
	}
)

// Changed is what people have done to a Kept list at the reader, or by its own commands. The directory follows it.
type Changed struct {
	Change Change
	Tags   []credential.Credential
	By     string
}

// Change is what happened to some tags on a list.
type Change uint8

// The changes.
const (
	Saved    Change = iota
	Deleted         // on purpose
	ReadBack        // the whole list, so the Held tags that the Rules adopt are truly there
)

func (Swipe) report()      {}
func (Input) report()      {}
func (Antenna) report()    {}
func (Taught) report()     {}
func (Heard) report()      {}
func (Silent) report()     {}
func (Lost) report()       {}
func (Blind) report()      {}
func (Restarted) report()  {}
func (Activating) report() {}
func (Switched) report()   {}
func (Failed) report()     {}
func (Changed) report()    {}
