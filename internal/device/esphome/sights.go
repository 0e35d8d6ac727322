package esphome

import (
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/device/esphome/native"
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
		swipe.Away = s.away.duration()
	}
	for n, p := range d.want.Pins {
		// What it fired then may differ from what is armed now, but the door was opened.
		swipe.Fired = swipe.Fired.With(n, s.opened && n != 0 && (p.Tags || n == d.want.Lock))
	}
	d.Report(swipe)
	return nil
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
