package door

import (
	"time"

	"github.com/redbee-rfid/redbee/internal/device"
)

const (
	// settleTime is how long a level must last to be more than a bounce. It allows for the radio's jitter.
	settleTime = 200 * time.Millisecond
	// chatterSettleTime is how long an input that chatters must be idle to count as idle.
	chatterSettleTime = 3 * time.Second

	// A level that lasts under blipTime counts towards chatter: six in a row make it, or 25 bounces.
	blipTime     = time.Second
	blipCost     = 5 * time.Second
	bounceCost   = time.Second
	chatterLimit = 25 * time.Second
)

// debounce follows the changes of an input, to tell a move from a bounce.
type debounce struct {
	changedAt     time.Duration // 0 for never
	bouncingSince time.Duration // the first of the changes that have come without a pause
	chatter       device.Tally
}

// change records one, and reports whether the level before it had settled.
func (d *debounce) change(at time.Duration) (settled bool) {
	lasted := at - d.changedAt
	if d.changedAt == 0 {
		lasted = device.Never
	}
	settled, d.changedAt = lasted >= d.idleTime(), at
	if lasted >= settleTime {
		d.bouncingSince = at
	}
	switch {
	case lasted >= blipTime:
	case at > d.bouncingSince+lasted:
		d.chatter.Add(at, bounceCost, chatterLimit)
	default:
		d.chatter.Add(at, blipCost, chatterLimit)
	}
	return settled
}

func (d *debounce) idleTime() time.Duration {
	if d.chatter.Over() {
		return chatterSettleTime
	}
	return settleTime
}

// settled reports whether the present level counts. An input that never stops bouncing counts as
// active, so that chatter can't hide an open door.
func (d *debounce) settled(active bool, clock *device.Clock) bool {
	switch {
	case d.changedAt == 0:
		return true
	case active:
		return clock.Due(d.changedAt+settleTime) || d.changedAt-d.bouncingSince >= chatterSettleTime
	}
	return clock.Due(d.changedAt + d.idleTime())
}
