package redbee

import (
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/device"
)

// watchInterval is how long a reader that is Watched may be quiet.
const watchInterval = 750 * time.Millisecond

func (r *Reader) takeLink(up bool) {
	p := &r.presence
	if p.linkUp == up {
		return
	}
	p.linkUp, p.checkAt = up, r.now
	if up {
		return
	}
	if p.online() {
		r.Report(device.Silent{})
	}
	r.goOffline()
}

func (r *Reader) heard() {
	if !r.presence.online() {
		r.forgetState()
	}
	r.presence.heard(r.now, r.quietTime())
	r.Report(device.Heard{})
}

func (r *Reader) goOffline() {
	r.presence.phase = min(r.presence.phase, offline)
	r.forgetPins()
}

func (r *Reader) forgetPins() {
	for _, p := range r.pins {
		p.forget()
	}
	r.Report(device.Lost{})
}

// forgetState drops all that a restart of the reader could have changed.
func (r *Reader) forgetState() {
	r.presence.antenna = device.Unknown
	r.forgetPins()
	r.list.forget()
}

// restarted follows a certain restart, after which each pin can be read again.
func (r *Reader) restarted(report device.Restarted) {
	r.forgetState()
	r.setWereOutputs(0)
	r.Report(report)
}

func (r *Reader) setWereOutputs(pins device.PinSet) {
	for _, p := range r.pins {
		p.wasOutput = pins.Has(p.n)
	}
}

func (r *Reader) takeReplacement(by Replaced) {
	r.goOffline()
	r.heard()
	r.setWereOutputs(by.WereOutputs)
}

func (r *Reader) identify(identity bpan.Identity) {
	r.presence.identify(identity, r.now+r.quietTime())
}

// quietTime is how long the reader may be quiet.
func (r *Reader) quietTime() time.Duration {
	if r.want.Watched {
		return min(watchInterval, r.checkInterval)
	}
	return r.checkInterval
}

func (r *Reader) countOutcome(done bpan.Done) {
	r.presence.countSends(done)
	if answered(done) {
		r.heard()
	} else if done.Misses > 0 && r.presence.online() {
		r.presence.checkAt = r.now
	}
}

// checkPresence asks a quiet reader whether it is there, and sets up one that is.
func (r *Reader) checkPresence(clock *device.Clock) {
	p := &r.presence
	p.boots.Drain(clock)
	if !p.linkUp || r.want.Leaving {
		return
	}
	if !r.flights[slotCheck].out() {
		r.check(clock)
	}
	switch {
	case !p.online() || r.flights[slotSetup].out() || !r.want.Configured:
	case !p.bootPrompt && clock.Due(p.setupAt): // without it, a reboot would end autopulse unnoticed
		r.send(slotSetup, bpan.Command{Op: bpan.OpBootPrompt, Value: 1}, bpan.Background, 0)
	case p.wantedAntenna != device.Unknown && p.antenna != p.wantedAntenna && clock.Due(p.setupAt):
		r.send(slotSetup, bpan.Command{Op: bpan.OpAntenna, Value: bit(p.wantedAntenna == device.Yes)}, bpan.Normal, 0)
	}
}

func (r *Reader) check(clock *device.Clock) {
	ask := bpan.Command{Op: bpan.OpFirmware}
	// A pin that is about to start waits for the reader to show that its id is no noise.
	for _, p := range r.pins[1:] {
		if r.presence.firmware == "" && p.want.Mode == device.Leave && clock.Now < p.want.StartBy {
			r.send(slotCheck, ask, bpan.Urgent, p.want.StartBy)
			return
		}
	}
	if r.presence.phase == unheard || !clock.Due(r.presence.checkAt) {
		return
	}
	priority := bpan.Background
	if r.want.Configured {
		priority = bpan.Normal
	}
	r.send(slotCheck, ask, priority, 0)
}

func (r *Reader) finishCheck(done bpan.Done) {
	p := &r.presence
	switch {
	case done.Err == nil:
		r.identify(done.Reply.Identity)
		if !r.want.Watched || r.now >= p.refreshAt { // else each of its frequent checks would set the pins again
			p.refreshAt = r.now + r.checkInterval
			r.refreshPins()
		}
	case p.checkAt > r.now && p.online(): // it has spoken meanwhile
	default:
		r.missCheck()
	}
}

func (r *Reader) missCheck() {
	p := &r.presence
	p.misses++
	if p.online() && p.misses < maxMisses {
		return
	}
	if p.online() {
		r.goOffline()
	}
	if p.misses >= maxMisses && p.linkUp {
		r.Report(device.Silent{})
	}
	pause := r.checkInterval
	if r.want.Configured || slices.ContainsFunc(r.pins[1:], (*pin).wantsOutput) {
		pause = min(pause, doorCheckInterval)
	}
	p.checkAt = r.now + pause
}
