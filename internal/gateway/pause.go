package gateway

import (
	"time"

	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/gateway/door"
)

// A process that is stopped, frozen or suspended finds swipes and commands piled up in the kernel and
// at the broker, and they look new. Their true times are lost, so they count as from the pause's start.

const (
	// turnInterval is how often the loop turns even when nothing happens, so that a gap shows.
	turnInterval = 500 * time.Millisecond
	// minPause is the shortest gap that counts. One that short still opens the door.
	minPause = 2 * turnInterval
	// catchUpTime is how long what piled up may take to come in.
	catchUpTime = time.Second
	// longAgo is an age at which nothing moves any pin.
	longAgo = 10 * time.Second
)

// pause is the last time that the gateway was away, on the Mono clock.
type pause struct{ since, caughtUp time.Duration }

// Paused says that the gateway has just been away for some time.
func (c *Core) Paused(now door.Now, length time.Duration) {
	since := now.Mono - length
	switch before := c.pause; {
	case since < before.caughtUp-catchUpTime:
		// The machine has slept for longer than the Mono clock has run since the pause before. A swipe that
		// was dated to that one could pass for a repeat, and be lost.
		since = min(before.caughtUp, now.Mono-longAgo)
	case since < before.caughtUp: // it had not caught up with the pause before
		since = before.since
	}
	c.pause = pause{since, now.Mono + catchUpTime}
}

// age returns how old something may be that came in at a time.
func (c *Core) age(at time.Duration) time.Duration {
	if at < c.pause.caughtUp {
		at = min(at, c.pause.since)
	}
	return max(0, c.now.Mono-at)
}

// message dates what came in at a time. What a long pause has made old goes to late/.
func (c *Core) message(body any, at time.Duration) device.Message {
	age := c.age(at)
	return device.Message{Body: body, At: c.now.Mono - age, Old: age > device.MaxDelay && c.now.Mono < c.pause.caughtUp}
}

// noticePause measures the gap since the loop's last turn. The Mono clock stands still while the
// machine sleeps, and the uptime doesn't.
func (g *Gateway) noticePause(now door.Now) {
	uptime := now.Wall.Sub(now.Booted)
	gap := max(now.Mono-g.lastTurn, uptime-g.lastUptime)
	g.lastTurn, g.lastUptime = now.Mono, uptime
	if gap < minPause {
		return
	}
	g.core.Paused(now, gap)
	if gap > device.MaxDelay {
		g.core.config.Log.Warn().Stringer("for", gap.Round(time.Second/10)).Msg("the gateway was paused: what piled up meanwhile opens no door")
	}
}
