package osdp

import (
	"time"

	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/device/osdp/bus"
	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
)

const verdictShown = 1500 * time.Millisecond

var (
	lockedLight   = wire.Steady(wire.Red)
	lockdownLight = wire.Blink{On: wire.Red, OnTicks: 5, OffTicks: 5}
	openLight     = wire.Steady(wire.Green)
	deniedLight   = wire.Blink{On: wire.Red, OnTicks: 1, OffTicks: 1}
)

// lamp is what the light and the beeper have been told in this session.
type lamp struct {
	verdict device.Tristate // waits for Drive, so that the strike's command goes first
	rest    wire.Blink
	green   bool          // it shows an open door
	greenAt time.Duration // when that is to be sent next
}

// Signal implements device.Device.
func (r *Reader) Signal(granted bool) { r.lamp.verdict = device.Known(granted) }

func (r *Reader) driveLamp(clock *device.Clock, want device.Light) {
	l := &r.lamp
	verdict := l.verdict
	l.verdict = device.Unknown
	if verdict == device.No && r.up.Beeper {
		r.commands = append(r.commands, bus.Command{Slot: bus.Beeper, Message: wire.Beep(3, 1)})
	}
	if !r.up.Light {
		return
	}

	rest := lockedLight
	if want == device.LightLockdown {
		rest = lockdownLight
	}
	if rest != l.rest {
		l.rest = rest
		r.commands = append(r.commands, bus.Command{Slot: bus.Light, Message: wire.SetLight(rest)})
	}

	// Green is only ever timed, so that it ends with the hold if the gateway dies.
	flash := func(b wire.Blink, length time.Duration) {
		r.commands = append(r.commands, bus.Command{Slot: bus.Flash, Message: wire.FlashLight(b, length)})
	}
	unlocked := want == device.LightUnlocked
	switch {
	case verdict == device.No:
		flash(deniedLight, verdictShown)
		l.green, l.greenAt = false, clock.Now+verdictShown
	case verdict == device.Yes:
		flash(openLight, verdictShown)
		l.green, l.greenAt = false, clock.Now+verdictShown-slack
	case l.green && !unlocked:
		flash(rest, wire.Tick)
		l.green, l.greenAt = false, 0
	}
	if unlocked && clock.Due(l.greenAt) {
		flash(openLight, lease)
		l.green, l.greenAt = true, clock.Now+lease-renewAt
		clock.Due(l.greenAt)
	}
}
