package door

import (
	"cmp"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

// chosenHold is the reader's hold time. With 0, each report of a tag is a swipe, and there is no lift.
func (d *Door) chosenHold() time.Duration {
	if d.settings.OwnHold {
		return d.settings.Hold
	}
	return d.config.HoldTime
}

func (d *Door) holdTime() time.Duration { return cmp.Or(d.chosenHold(), restTime) }

func (d *Door) liftTags() {
	quietSince := d.now.Mono - d.holdTime()
	for p := d.swipes.lift(quietSince); p != nil; p = d.swipes.lift(quietSince) {
		d.emitLift(p)
	}
}

func (d *Door) wakeForLift() {
	for _, p := range d.swipes.resting {
		d.clock.Wake = min(d.clock.Wake, p.quiet+d.holdTime())
	}
}

func (d *Door) emitLift(p *presentation) {
	if p == nil {
		return
	}
	d.tagsChanged()
	if d.chosenHold() > 0 {
		event := p.about.event()
		event.Type, event.HeldMS = api.EventLift, new((p.last - p.first).Milliseconds())
		d.emit(event)
	}
}

// heard gives the tags of the last run their time to show that they are still there.
func (d *Door) heard() {
	d.machine.heard(d.now.Mono)
	for _, p := range d.swipes.resting {
		if p.restored {
			p.quiet, p.restored = d.now.Mono+max(0, restTime-d.holdTime()), false
		}
	}
}

// blinded follows a spell in which tags may have come and gone unseen.
func (d *Door) blinded() { d.machine.field.blinded(d.now.Mono) }
