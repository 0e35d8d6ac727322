// Package bus is the controller of an OSDP bus: it polls the readers in turn, and keeps a secure session with each.
package bus

import (
	"errors"
	"time"

	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
)

// Access says which reader may be at an address, and how it proves that.
type Access struct {
	// Serial is the serial number that it must have. Any will do if this is empty.
	Serial string
	// Keys are those of which it must have one. With none, nothing is encrypted.
	Keys []wire.Key
	// Install asks for a session under the default key.
	Install bool
	// Tampered says that it had a tamper alarm when the gateway stopped. It may be a converter, so it
	// is asked once about the readers behind it.
	Tampered bool
}

func (a Access) encrypted() bool { return a.Install || len(a.Keys) > 0 }

// A Command is for a reader that is up.
type Command struct {
	// ID comes back in the command's Done. With 0 there is none.
	ID uint64
	// Slot is what the command sets. It takes the place of a waiting command of that slot, which bounds the queue.
	Slot Slot
	wire.Message
	// Expires, if set, is when the command must no longer be sent, or sent again.
	Expires time.Time
}

// A Slot is a part of a reader. Outputs have their own numbers, and the lowest slot is served first.
type Slot uint8

// The slots that are no output.
const (
	Flash Slot = 253 + iota
	Beeper
	Light
)

// A Report is an event at an address.
type Report struct {
	Address wire.Address
	Event   Event
}

// An Event is one of the types below.
type Event interface{ event() }

// Up begins a session. The reader may have restarted, and commands from before are dropped.
// Old news from its queue may come first.
type Up struct {
	wire.Identity
	wire.Capabilities
	Encrypted bool
}

// Down says why there is no session. It comes again only if the reason changes.
type Down struct{ Err error }

// Alive comes about once a second from a reader that is up.
type Alive struct{}

// Wait says how long some news may have waited in the reader.
type Wait struct {
	// Age is the longest that it may be, or 0 if even that is not known.
	Age time.Duration
	// Old is set if the news may be from a time when no one polled.
	Old bool
}

// Card is a card that was read.
type Card struct {
	wire.Card
	Wait
}

// Inputs gives the state of every input.
type Inputs struct {
	States []wire.Input
	Wait
}

// Tamper gives the state of the tamper switches.
type Tamper struct{ Tampered bool }

// Done ends a command. Only after ErrNotSent is it certain that a failed one had no effect.
type Done struct {
	ID  uint64
	Err error
}

// Visited ends a visit.
type Visited struct {
	Up
	// Key is the one that the reader has proved.
	Key wire.Key
	Err error
}

func (Up) event()      {}
func (Down) event()    {}
func (Alive) event()   {}
func (Card) event()    {}
func (Inputs) event()  {}
func (Tamper) event()  {}
func (Done) event()    {}
func (Visited) event() {}

// Why a reader is down.
var (
	ErrSilent          = errors.New("it doesn't answer")
	ErrOtherReader     = errors.New("a reader with another serial number answers at its address")
	ErrNoEncryption    = errors.New("it refuses to encrypt")
	ErrDefaultKey      = errors.New("it answers under the default key, so it was reset or swapped")
	ErrWrongKey        = errors.New("it has another key")
	ErrNeedsEncryption = errors.New("it works only with encryption")
	ErrConfused        = errors.New("its answers make no sense, as when two readers have one address")
)

// Why a command failed, if the reader has not refused it.
var (
	ErrNotSent    = errors.New("the command could not be sent in time")
	ErrUnanswered = errors.New("the reader has not confirmed the command")
)
