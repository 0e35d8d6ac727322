package door

import (
	"time"

	"github.com/redbee-rfid/redbee/api"
)

// linkTime is how long a start may take to reach a reader.
const linkTime = 5 * time.Second

// health is what has been published of the reader itself.
type health struct {
	vouchedFor bool // a user has given it settings, or it comes from the disk
	silent     bool // the last status event said so
	unanswered bool // it has not been heard since a command timed out
	shared     bool
	tampered   bool
	startedAt  time.Duration
}

// Known reports whether the reader has ever been heard, or was added.
func (d *Door) Known() bool { return d.state.Found }

// genuine reports whether the id is known to be a reader's, and not made up by noise.
func (d *Door) genuine() bool { return d.state.Firmware != "" || d.health.vouchedFor }

func (d *Door) reachable() bool { return d.state.Unreachable == nil }

// setStatus publishes a reader's falling silent, and its return.
func (d *Door) setStatus(online bool) {
	d.health.unanswered = false
	if d.health.silent == online && d.genuine() && !d.shutdown.begun() {
		d.health.silent = !online
		d.emit(api.Event{Type: api.EventStatus, Online: &online})
	}
}

func (d *Door) watchHealth() {
	d.lock.relockFailed = d.lock.relockFailed && d.mayBeActive()
	was := d.health
	d.health.shared, d.health.tampered = d.state.Shared, d.state.Tampered
	if d.health.tampered && !was.tampered {
		d.alarm(api.AlarmTamper)
	}
	if d.health.shared && !was.shared {
		d.takeDuplicate()
	}
}

// takeDuplicate ends an unlock and all pulses, since they hold another reader's pins too.
func (d *Door) takeDuplicate() {
	d.alarm(api.AlarmDuplicateID)
	d.lock.endHold(api.CauseDuplicateID)
	d.machine.end(api.CauseDuplicateID, "")
	for _, p := range d.pins[1:] {
		d.dropPulse(p, d.gateError(p, causeCommand))
	}
}
