package device

import (
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/credential"
)

// Commander is a device with commands of its own, which users may send. For any other, the door does
// what a Command asks if it can, and refuses the rest.
type Commander interface {
	// Run sends a command, unless it expires first; 0 is never. One runs at a time, and a Done ends it.
	Run(command Command, by string, expires time.Duration)
	// Cancel withdraws the running command, which still gets its Done.
	Cancel()
}

// Command is one of a kind's own commands, with what a door has to know of it.
type Command struct {
	Own any // what its Commander runs

	Sets, High  PinSet // the pins that it sets, and which of them go high
	Arms, Reads PinSet
	Stores      bool // it puts a tag on the list: Tag, or else the last one swiped
	Tag         credential.Credential
	Clears      bool // it empties the list
	Asks        Question
}

// Question is what a command asks, if any reader could answer it.
type Question uint8

// The questions.
const (
	AsksNothing Question = iota
	AsksFirmware
	AsksIdentity
	AsksList
)

// The reports of a Commander.
type (
	// Done ends the running command.
	Done struct {
		Result any
		Err    error // for users
		// Reached says that it may have had an effect, even if it failed.
		Reached bool
		// Unread says that only the list's next ReadBack will show what it did, so its caller waits for that.
		Unread bool
	}
	// Renumbered says that the running command has given the reader another id.
	Renumbered struct {
		To int
		By string
	}
)

func (Done) report()       {}
func (Renumbered) report() {}

// NoAnswer returns the error for a command that may or may not have run.
func NoAnswer(did int) error {
	return apierr.With(api.CodeTimeout, "%v did not answer, so the command may or may not have run: check its power and its link", apierr.Reader(did))
}

// TooLate returns the error for a command that was not sent, since its time was up.
func TooLate(did int) error {
	return apierr.With(api.CodeExpired, "%v could not be reached in time, and a pin must not move late; nothing was sent", apierr.Reader(did))
}
