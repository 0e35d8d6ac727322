package bpan

import (
	"errors"
	"time"
)

// Event is something that happened on the bus: one of the types below that embed [Origin].
// Later releases may add types, so ignore those that you don't know.
type Event interface{ Source() Origin }

// Origin says where an event came from, and when.
type Origin struct {
	Reader ID // 0 if the packet named none, or the event is about the whole bus
	At     time.Time
}

// Source returns o.
func (o Origin) Source() Origin { return o }

// Swiped is a tag at a reader. It comes again and again while the tag rests there.
type Swiped struct {
	Origin
	Tag    Tag
	Listed bool // the reader has the tag, and fired its autopulse if that was armed
}

// Saved is a swipe with the SAV pin grounded. OK is false if the list was full.
type Saved struct {
	Origin
	Tag Tag
	OK  bool
}

// Deleted is a swipe with the DEL pin grounded. OK is false if the tag was not listed.
type Deleted struct {
	Origin
	Tag Tag
	OK  bool
}

// PinChanged is a new level on an input pin.
type PinChanged struct {
	Origin
	PinLevel
}

// AntennaSwitched comes from the RFP pin.
type AntennaSwitched struct {
	Origin
	On bool
}

// Booted is a boot prompt.
type Booted struct {
	Origin
	Identity
}

// Found is an answer to a ping.
type Found struct {
	Origin
	Identity
	Duplicate bool // two devices have answered under this id, to two pings in a row
}

// Heard says that a device is there: it sent a reply that no command was waiting for, or it is the
// reader that was found in direct mode.
type Heard struct{ Origin }

// RoundOver ends the search that Ping began.
type RoundOver struct{ Origin }

// Done is the outcome of a command. Each ticket gets exactly one.
type Done struct {
	Origin
	Ticket Ticket
	Reply  Reply
	Err    error
	Misses int // how often a reply was waited for in vain
}

// LinkChanged is the state of the port, and what the bus has learned of the line.
type LinkChanged struct {
	Origin
	Up   bool
	Err  error // why it is down
	Mode Mode  // ModeAuto while that is not known
	Baud int
	// Unreadable is set while bytes keep coming that are no packet: noise, a wrong rate, or firmware that speaks differently.
	Unreadable bool
}

// Identity is what a device says of itself. In direct mode a ping gives only Type and Firmware.
type Identity struct {
	Type     string
	Firmware string
	Info     string
}

const readerType = "RFIDReader"

// IsReader reports whether the device is a RedBee reader.
func (i Identity) IsReader() bool { return i.Type == readerType }

// Reply holds a command's value.
type Reply struct {
	Identity            // ping; fw has only Firmware
	ID       ID         // did
	Pins     []PinLevel // gio, by rising pin
	Tags     []Tag      // ls
}

// The ways in which a command fails. Test for them with errors.Is.
var (
	ErrRefused  = errors.New("the reader refused")
	ErrTimeout  = errors.New("the reader did not answer")                     // the command may have run
	ErrExpired  = errors.New("the command could not be sent in time")         // nothing was sent
	ErrCanceled = errors.New("the command was withdrawn")                     // nothing was sent
	ErrOffline  = errors.New("the serial link is down")                       // nothing was sent
	ErrBusy     = errors.New("too many commands are waiting for that reader") // nothing was sent
)
