// Package device is the contract between a door and a reader of any kind.
//
// A door says what it wants. A device reports what it saw, and keeps a state of what the reader has
// confirmed. How it gets there is its own affair. Neither has a clock or a goroutine: a device's I/O is in
// a link, which it calls without waiting, and whose messages the gateway's loop hands to it.
package device

import "time"

// Pins is how many pins a reader has. They count from 1, and pin 0 stands for none.
const Pins = 4

// MaxDelay is how long after its cause a pin may still go active. Later, whoever caused it may have walked away.
const MaxDelay = 2 * time.Second

// Device is one reader. Only the gateway's loop calls it, and no method may wait.
type Device interface {
	// Take notes a message from the link. Drive follows at once.
	Take(now time.Duration, message Message)
	// Drive sends whatever brings the reader closer to what is wanted. It is called after everything
	// that happens, so it must cost little when there is nothing to do.
	Drive(clock *Clock, want *Wants)
	// Recheck drops what is known of a pin, so that it is set or read anew. Its Is is Leave until then.
	Recheck(pin int)
	// Signal shows the person at the reader the verdict on their swipe, if the reader has the means.
	Signal(granted bool)
	// State is what is confirmed. The door only reads it.
	State() *State
	// Reports returns what has happened since the last call, in its order. Feed implements it.
	Reports() []Report
	// Close lets go of the link. No call follows.
	Close()
}

// Message is something that a device's link has posted.
type Message struct {
	Body any
	// At is when it was posted. After a pause of the gateway, it is the earliest that it may be from.
	At time.Duration
	// Old says that it piled up in a pause that was longer than MaxDelay.
	Old bool
}

// Never is the time of something that is not due.
const Never = time.Duration(1<<63 - 1)

// Clock is the monotonic time of one step, and collects when the next step is needed.
type Clock struct {
	Now, Wake time.Duration
}

// Due reports whether a time has come, and else asks for a step at that time.
func (c *Clock) Due(at time.Duration) bool {
	if c.Now < at {
		c.Wake = min(c.Wake, at)
	}
	return c.Now >= at
}
