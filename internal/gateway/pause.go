package gateway

import (
	"time"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/gateway/reader"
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
	// oldAfter is the age at which what piled up goes to late/. It is too old to open a door.
	oldAfter = 2 * time.Second
)

// pause is the last time that the gateway was away, on the Mono clock.
type pause struct {
	since, caughtUp time.Duration
	swiped          map[piledSwipe]bool
}

type piledSwipe struct {
	line *line
	did  bpan.ID
	tag  bpan.Tag
}

// Paused says that the gateway has just been away for some time.
func (c *Core) Paused(now reader.Now, length time.Duration) {
	since := now.Mono - length
	if since < c.pause.caughtUp { // it had not caught up with the pause before
		since = c.pause.since
	}
	c.pause = pause{since, now.Mono + catchUpTime, map[piledSwipe]bool{}}
}

// age returns how old something may be that came in at a time.
func (c *Core) age(at time.Duration) time.Duration {
	if at < c.pause.caughtUp {
		at = min(at, c.pause.since)
	}
	return max(0, c.now.Mono-at)
}

// isOld reports whether an input is a packet from a pause that was long enough to make it old.
func (c *Core) isOld(input reader.Input) bool {
	packet, ok := input.(reader.Packet)
	return ok && packet.Age > oldAfter && c.now.Mono < c.pause.caughtUp
}

// repeatsOld reports whether a packet is an old swipe that has come before. With their times lost, the
// packets of one resting tag would each count as a swipe.
func (c *Core) repeatsOld(l *line, packet reader.Packet) bool {
	swipe, ok := packet.Event.(bpan.Swiped)
	if !ok || !c.isOld(packet) {
		return false
	}
	key := piledSwipe{l, swipe.Reader, swipe.Tag}
	seen := c.pause.swiped[key]
	c.pause.swiped[key] = true
	return seen
}

// noticePause measures the gap since the loop's last turn. The Mono clock stands still while the
// machine sleeps, and the uptime doesn't.
func (g *Gateway) noticePause(now reader.Now) {
	uptime := now.Wall.Sub(now.Booted)
	gap := max(now.Mono-g.lastTurn, uptime-g.lastUptime)
	g.lastTurn, g.lastUptime = now.Mono, uptime
	if gap < minPause {
		return
	}
	g.core.Paused(now, gap)
	if gap > oldAfter {
		g.core.config.Log.Warn().Stringer("for", gap.Round(time.Second/10)).Msg("the gateway was paused: what piled up meanwhile opens no door")
	}
}
