package door

import (
	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/device"
)

// takeReports notes what the device has seen, and reports whether there was anything.
func (d *Door) takeReports() bool {
	reports := d.device.Reports()
	for _, report := range reports {
		d.takeReport(report)
		d.seen = device.Seen{}
	}
	for _, p := range d.pins[1:] {
		if !d.state.Pins[p.n].Activating {
			p.activation = nil
		}
	}
	return len(reports) > 0
}

func (d *Door) takeReport(report device.Report) {
	switch r := report.(type) {
	case device.Swipe:
		d.saw(r.Seen)
		d.takeSwipe(r)
	case device.Input:
		d.saw(r.Seen)
		d.takeInput(d.pins[r.Pin], r)
	case device.Antenna:
		d.saw(r.Seen)
		d.emit(api.Event{Type: api.EventRF, On: &r.On})
		d.blinded()
	case device.Taught:
		d.saw(r.Seen)
		d.emitTaught(r)
	case device.Heard:
		d.setStatus(true)
		d.heard()
	case device.Silent:
		d.setStatus(false)
	case device.Lost:
		d.lock.willLock(api.CauseRestart)
		d.blinded()
	case device.Blind:
		d.blinded()
	case device.Restarted:
		d.saw(r.Seen)
		d.restarted(r)
	case device.Activating:
		d.activating(d.pins[r.Pin])
	case device.Switched:
		d.switched(d.pins[r.Pin], r)
	case device.Failed:
		d.pinFailed(d.pins[r.Pin], r)
	case device.Changed:
		d.followList(r)
	case device.Done:
		d.finishOwn(r)
	case device.Renumbered:
		d.requests.paused = true
		d.do(Renumbered(r))
	}
}

// saw dates what follows from a report. What is old is too late for any pin, whatever its time says.
func (d *Door) saw(seen device.Seen) {
	if seen.At == 0 || seen.At > d.now.Mono {
		seen.At = d.now.Mono
	}
	if seen.Old {
		seen.At = min(seen.At, d.now.Mono-device.MaxDelay)
	}
	d.seen = seen
}

func (d *Door) restarted(report device.Restarted) {
	if report.Firmware != "" {
		d.emit(api.Event{Type: api.EventBoot, Firmware: report.Firmware})
	}
	d.machine.restarted(report.By)
	for _, p := range d.pins[1:] {
		if p.StaysOff {
			p.switchOutputOff()
		}
	}
}
