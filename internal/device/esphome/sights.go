package esphome

import (
	"time"

	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/device/esphome/native"
)

const (
	// broughtAway is how long the device must have seen a tag to be away, or it may have lain there at the boot.
	broughtAway = 2500 * time.Millisecond
	// patience is how long someone holds a tag to a reader that does nothing.
	patience = 10 * time.Second
)

// seen dates something by the device's own clock, since TCP may have held it up.
func (d *Device) seen(stamp millis) device.Seen {
	at := d.clock.here(stamp)
	return device.Seen{At: at, Old: d.now-at > device.MaxDelay}
}

func (d *Device) takeSight(s sight, old bool) error {
	d.clock.heard(s.now, d.now)
	if s.serial != 0 {
		if s.serial <= d.sights {
			return nil
		}
		d.sights, d.beatAt = s.serial, d.now // the beat tells the device that it may forget it
	}
	seen := d.seen(s.at)
	seen.Old = seen.Old || s.missed || old
	d.Report(device.Heard{})
	if s.tag.Length == 0 {
		d.reportExit(seen)
		return nil
	}
	tag, err := credentialOf(s.tag, d.state.Can.Swipes, d.want.Reads)
	if err != nil {
		return native.ErrGarbled
	}
	swipe := device.Swipe{Seen: seen, Tag: tag, Timed: true, Stored: s.opened}
	if d.state.Can.Machine {
		swipe.Away, swipe.Again = s.away.duration(), s.serial == 0
	}
	switch {
	case s.serial != 0:
		d.arrival = swipe
	case d.waitsWith(tag) && d.now-seen.At < device.MaxDelay/4: // of the reads that have piled up, one with time to spare
		swipe.Again = false
	case d.waitsWith(tag):
		swipe.Old = true
	}
	for n, p := range d.want.Pins {
		// What it fired then may differ from what is armed now, but the door was opened.
		swipe.Fired = swipe.Fired.With(n, s.opened && n != 0 && (p.Tags || n == d.want.Lock))
	}
	d.Report(swipe)
	return nil
}

// waitsWith reports whether someone has only just brought a tag, in an outage, and so still stands at the door.
func (d *Device) waitsWith(tag credential.Credential) bool {
	last := d.arrival
	return last.Tag == tag && last.Old && !last.Stored && last.Away >= broughtAway && d.now-last.At < patience
}

// reportExit tells of a press for which the device has opened the door by itself.
func (d *Device) reportExit(seen device.Seen) {
	for n, p := range d.want.Pins {
		if !p.Exit {
			continue
		}
		d.Report(device.Input{Seen: seen, Pin: n, High: !p.ActiveLow, Fired: true})
		if !d.active(n) {
			d.Report(device.Input{Seen: seen, Pin: n, High: p.ActiveLow})
		}
		return
	}
}
