package redbee

import (
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
)

func (r *Reader) takePacket(event bpan.Event, seen device.Seen) {
	if _, over := event.(bpan.RoundOver); over {
		r.presence.endRound()
		return
	}
	if !seen.Unsure {
		r.heard()
	}
	switch ev := event.(type) {
	case bpan.Swiped:
		r.takeSwipe(ev, seen)
	case bpan.Saved:
		r.Report(device.Taught{Seen: seen, Tag: credential.FromTag(ev.Tag), OK: ev.OK})
		r.takeSave(credential.FromTag(ev.Tag), ev.OK && !seen.Unsure)
	case bpan.Deleted:
		r.Report(device.Taught{Seen: seen, Tag: credential.FromTag(ev.Tag), Delete: true, OK: ev.OK})
		r.takeDelete(credential.FromTag(ev.Tag), ev.OK, !seen.Unsure)
	case bpan.PinChanged:
		r.pins[ev.Pin].takeLevel(ev.High, !seen.Unsure)
		r.Report(device.Input{Seen: seen, Pin: ev.Pin, High: ev.High})
	case bpan.AntennaSwitched:
		r.presence.antenna, r.presence.wantedAntenna = device.Known(ev.On), device.Unknown
		r.Report(device.Antenna{Seen: seen, On: ev.On})
	case bpan.Booted:
		r.identify(ev.Identity)
		r.restarted(device.Restarted{Seen: seen, Firmware: ev.Firmware})
		r.presence.booted(r.now)
	case bpan.Found:
		r.identify(ev.Identity)
		if ev.Duplicate {
			r.presence.id = idSharedThisRound
		}
	}
}

func (r *Reader) takeSwipe(packet bpan.Swiped, seen device.Seen) {
	swipe := device.Swipe{Seen: seen, Tag: credential.FromTag(packet.Tag), Stored: packet.Listed}
	if r.presence.antenna == device.No { // it has come on unseen
		r.Report(device.Blind{})
	}
	if !seen.Unsure {
		r.presence.antenna = device.Yes
		r.followListed(swipe.Tag, packet.Listed)
	}
	var saved []credential.Credential
	if packet.Listed && !seen.Unsure {
		saved = r.list.takeSaves(swipe.Tag)
		swipe.JustSaved = len(saved) > 0
		swipe.Fired, swipe.MayHaveFired = r.followAutopulse(seen.Old)
	}
	r.Report(swipe)
	r.reportChange(device.Saved, saved, "")
}

// followAutopulse follows a stored tag's packet, for which the reader fires what is armed.
func (r *Reader) followAutopulse(old bool) (fired, mayHaveFired device.PinSet) {
	for _, p := range r.pins[1:] {
		switch {
		case p.known.mode == modeAutopulse:
			fired = fired.With(p.n, true)
			if !old && !p.want.Mode.Active() {
				p.autopulseFired(r.now)
			}
		case p.known.mode != modeOutput || r.flights[p.n].command.Op == bpan.OpAutopulse:
			mayHaveFired = mayHaveFired.With(p.n, true)
		}
	}
	return fired, mayHaveFired
}
