package esphome

import "time"

// remoteClock translates between the gateway's clock and the device's. Its guess errs early, by the
// time of the quickest line, so a deadline is never later at the device than it was meant to be.
type remoteClock struct{ ahead time.Duration }

func newRemoteClock(stamp millis, now time.Duration) remoteClock {
	return remoteClock{stamp.duration() - now}
}

// heard notes a line's stamp. The device's clock is past that by now.
func (c *remoteClock) heard(stamp millis, now time.Duration) {
	c.ahead = max(c.ahead, stamp.duration()-now)
}

// answered notes the stamp of an answer, which is no earlier than its command. That catches a clock that runs slow.
func (c *remoteClock) answered(stamp millis, sent, now time.Duration) {
	if c.there(sent) > stamp {
		*c = newRemoteClock(stamp, now)
	}
}

func (c remoteClock) there(here time.Duration) millis {
	return millis(max(0, (here + c.ahead).Milliseconds()))
}

func (c remoteClock) here(there millis) time.Duration { return there.duration() - c.ahead }
