// Package door is the rules of one reader, whatever its kind: verdicts, pulses, holds, lockdowns,
// contacts, alarms and machines. It knows no protocol, and has no clock and no goroutine.
//
// A step notes what has happened, works out what is wanted of the device, and has the device see to that.
package door

import (
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/directory/settings"
)

// Config is the same for all readers.
type Config struct {
	HoldTime time.Duration
	NewID    func() string // for events
}

// Door is one reader, with whatever it works: a door, a machine, some pins, or nothing.
type Door struct {
	config Config
	did    int
	device device.Device
	state  *device.State // the device's
	wants  device.Wants

	settings settings.Reader // the snapshot's, as last followed
	place    Place
	health   health
	swipes   swipes
	pins     [device.Pins + 1]*pin // from 1; pin 0 stands for none
	lock     lock
	contact  contact
	machine  machine
	served   Stance // of the door that this reader opens
	list     list
	requests requests
	shutdown shutdown
	saved    durable // as of the last Save
	stage    stage   // as of the last Remember
	newTags  bool    // the tags on the reader have changed since

	// These hold for one step.
	now              Now
	clock            device.Clock
	dir              *directory.Snapshot
	effects, replies []Effect
	seen             device.Seen // of the report in hand
}

// New returns a reader that has no settings and no past. Id 0 takes the events that name no reader.
func New(config Config, did int, dev device.Device) *Door {
	d := &Door{config: config, did: did, device: dev, state: dev.State(), settings: settings.Default()}
	for n := range d.pins {
		d.pins[n] = &pin{n: n, Pin: &d.settings.Pins[n]}
	}
	return d
}

// Step takes one input, and returns what is to be done. The effects are valid until the next step.
func (d *Door) Step(now Now, input Input, dir *directory.Snapshot) []Effect {
	d.now, d.clock = now, device.Clock{Now: now.Mono, Wake: device.Never}
	d.effects, d.replies = emptied(d.effects), emptied(d.replies)
	if dir != d.dir {
		d.followDirectory(dir)
	}
	d.liftTags()
	d.takeReports()
	d.take(input)
	for again := true; again; {
		d.applyRules()
		d.device.Drive(&d.clock, d.want())
		again = d.takeReports() || d.settle()
	}
	d.timeHolds()
	d.finishForget()
	d.wakeForLift()
	d.saveChanges()
	d.saveScene()
	d.effects = append(d.effects, d.replies...)
	return d.effects
}

// emptied keeps a slice's room, and lets go of what it held.
func emptied[T any](list []T) []T { return slices.Delete(list, 0, len(list)) }

// Wake returns when the door next needs a Tick, on the Mono clock.
func (d *Door) Wake() time.Duration { return d.clock.Wake }

func (d *Door) take(input Input) {
	switch input := input.(type) {
	case Request:
		d.takeRequest(input)
	case Admit:
		d.admitFromOutside(input)
	case Forget:
		d.forget(input)
	case Replaced:
		d.replaced(input)
	case Place:
		d.place = input
	case Unsaved:
		d.endHolds()
	case Stop:
		d.stop()
	case Stored:
		d.takeStored()
	case Amended:
		d.list.amending--
	}
}

// applyRules does what the time and the device's state call for.
func (d *Door) applyRules() {
	d.watchHealth()
	d.updateHold()
	d.runRequests()
	d.watchInputs()
	d.watchExit()
	d.watchContact()
	d.watchSession()
	for _, p := range d.pins[1:] {
		d.watchPin(p)
	}
	d.planList()
}

// settle ends what the device has finished with, and reports whether that calls for another round.
func (d *Door) settle() (again bool) {
	for _, p := range d.pins[1:] {
		again = d.settlePin(p) || again
	}
	d.confirmLocks()
	return d.settleRequest() || again
}

func (d *Door) do(effect Effect) { d.effects = append(d.effects, effect) }

func (d *Door) reply(caller Caller, result any, err error) {
	d.replies = append(d.replies, Reply{Caller: caller, Result: result, Err: err})
}

// replyOnceStored answers for a change that must outlast a restart.
func (d *Door) replyOnceStored(caller Caller, result any, err error) {
	d.replies = append(d.replies, Reply{Caller: caller, Result: result, Err: err, Durable: true})
}

// emit publishes an event, and returns its id. It is dated to when the reader saw its cause, if it has one there.
func (d *Door) emit(event api.Event) string {
	at := d.now.Wall
	if d.seen.At != 0 {
		at = at.Add(d.seen.At - d.now.Mono)
	}
	event.ID, event.Time, event.ReaderName = d.config.NewID(), api.Time{Time: at}, d.name()
	if d.did != 0 {
		event.DID = new(d.did)
	}
	d.do(Emit{Event: event, Old: d.seen.Old})
	return event.ID
}

func (d *Door) alarm(alarm string) { d.emit(api.Event{Type: api.EventAlarm, Alarm: alarm}) }

func (d *Door) name() string { return d.settings.ShownName(d.did) }

func bit(set bool) int {
	if set {
		return 1
	}
	return 0
}
