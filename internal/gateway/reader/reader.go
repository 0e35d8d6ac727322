// Package reader is one reader as a pure state machine: its presence, pins, door and list. Every
// command to the reader passes through here, so each of those has one owner.
//
// A step first notes what its input says, and then compares what is known of the reader with what
// is wanted of it. So a lost command, a reboot and a restart all take the same path.
package reader

import (
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/directory"
)

// Config is the same for all readers.
type Config struct {
	CheckInterval time.Duration
	HoldTime      time.Duration
	NewID         func() string // for events
}

// Reader is one reader. Its parts own their fields: it reads them, and changes them by their methods.
type Reader struct {
	config Config
	did    bpan.ID

	place    Place
	settings settings
	presence presence
	swipes   swipes
	pins     [bpan.Pins + 1]*pin // from 1; pin 0 stands for "none"
	door     door
	machine  machine
	list     list
	requests requests
	shutdown shutdown
	flights  [Slots]flight
	saved    durable // as of the last Save

	// These hold for one step.
	now              clock
	dir              *directory.Snapshot
	effects, replies []Effect
	by               string // who sent the command that has just ended
}

// flight is a Send that has had no Outcome yet.
type flight struct {
	command  bpan.Command
	canceled bool
	unlocks  *api.Event // the cause, if it sends a pin active
}

func (f flight) out() bool { return f.command.Op != "" }

// New returns a reader that has not been heard yet.
func New(config Config, did bpan.ID) *Reader {
	r := &Reader{config: config, did: did, settings: defaultSettings()}
	for n := range r.pins {
		r.pins[n] = &pin{n: n, pinSettings: &r.settings.pins[n]}
	}
	return r
}

// Step takes one input, and returns what is to be done. The effects are valid until the next step.
func (r *Reader) Step(now Now, input Input, dir *directory.Snapshot) []Effect {
	r.now, r.dir, r.effects, r.replies = clock{now, Never}, dir, r.effects[:0], r.replies[:0]
	r.by = ""
	r.liftTags()
	r.take(input)

	r.updateHold()
	r.runRequests()
	r.watchDoor()
	r.watchSession()
	r.drivePins()
	r.timeHolds()
	r.checkPresence()
	r.syncList()
	r.finishForget()
	r.swipes.wakeForLift(&r.now, r.holdTime())

	r.saveChanges()
	r.effects = append(r.effects, r.replies...)
	return r.effects
}

// Wake returns when the reader next needs a Tick, on the Mono clock.
func (r *Reader) Wake() time.Duration { return r.now.wake }

func (r *Reader) take(input Input) {
	switch input := input.(type) {
	case Packet:
		r.takePacket(input)
	case Outcome:
		r.takeOutcome(input.Slot, input.Done)
	case Request:
		r.takeRequest(input)
	case Configure:
		r.configure(input)
	case Forget:
		r.forget(input)
	case Replaced:
		r.replaced(input)
	case Place:
		r.place = input
	case Link:
		r.takeLink(input.Up)
	case Move:
		r.by = input.By
		r.amend(directory.Amendment{Kind: directory.Renumbered, To: int(input.To)})
		r.did = input.To
	case Stop:
		r.stop()
	case Stored:
		r.takeStored()
	case Amended:
		r.list.countAmendments(-1)
	}
}

func (r *Reader) takePacket(p Packet) {
	if _, over := p.Event.(bpan.RoundOver); over {
		r.presence.endRound()
		return
	}
	if !p.Unsure {
		r.heard()
	}
	switch ev := p.Event.(type) {
	case bpan.Swiped:
		r.takeSwipe(ev, p)
	case bpan.Saved:
		r.emitTagOutcome(api.EventSave, ev.Tag, ev.OK, p)
		r.takeSave(ev.Tag, ev.OK && !p.Unsure)
	case bpan.Deleted:
		r.emitTagOutcome(api.EventDelete, ev.Tag, ev.OK, p)
		r.takeDelete(ev, !p.Unsure)
	case bpan.PinChanged:
		r.emitRead(api.Event{Type: api.EventPin, Pin: ev.Pin, Value: new(bit(ev.High))}, p)
		r.takePinChange(r.pins[ev.Pin], ev.High, p)
	case bpan.AntennaSwitched:
		r.emitRead(api.Event{Type: api.EventRF, On: &ev.On}, p)
		r.presence.setAntenna(maybe(ev.On), unknown)
		r.machine.field.distrust(r.now.Mono)
	case bpan.Booted:
		r.emitRead(api.Event{Type: api.EventBoot, Firmware: ev.Firmware}, p)
		r.identify(ev.Identity)
		r.distrustReader()
		r.pinsRestarted()
		r.machine.end(api.CauseRestart, "")
		r.presence.booted(r.now.Mono)
	case bpan.Found:
		r.identify(ev.Identity)
		if ev.Duplicate {
			r.takeDuplicate()
		}
	}
}

func (r *Reader) takeOutcome(slot Slot, done bpan.Done) {
	sent := r.flights[slot]
	command := sent.command
	r.flights[slot] = flight{}
	r.countOutcome(done)
	switch slot {
	case slotUser:
		r.finishRequest(command, done)
	case slotCheck:
		r.finishCheck(done)
	case slotSetup:
		r.presence.finishSetup(command, done, r.now.Mono, r.config.CheckInterval)
	case slotList:
		r.finishListCommand(command, done)
	default:
		r.finishPinCommand(r.pins[slot], sent, done)
	}
}

func (r *Reader) do(effect Effect) { r.effects = append(r.effects, effect) }

func (r *Reader) send(slot Slot, command bpan.Command, priority bpan.Priority, expires time.Duration) {
	r.flights[slot] = flight{command: command}
	r.do(Send{Slot: slot, Command: command, Priority: priority, Expires: expires})
}

func (r *Reader) cancel(slot Slot) {
	if f := &r.flights[slot]; f.out() && !f.canceled {
		f.canceled = true
		r.do(Cancel{slot})
	}
}

func (r *Reader) reply(caller Caller, result any, err error) {
	r.replies = append(r.replies, Reply{Caller: caller, Result: result, Err: err})
}

// replyOnceStored answers for a change that must outlast a restart.
func (r *Reader) replyOnceStored(caller Caller, result any, err error) {
	r.replies = append(r.replies, Reply{Caller: caller, Result: result, Err: err, Durable: true})
}

func (r *Reader) emit(event api.Event) { r.emitRead(event, Packet{}) }

// emitRead dates the event to when its packet was read, and returns its id.
func (r *Reader) emitRead(event api.Event, p Packet) string {
	event.ID, event.Time, event.ReaderName = r.config.NewID(), api.Time{Time: r.now.Wall.Add(-p.Age)}, r.settings.shownName(r.did)
	if r.did != 0 {
		event.DID = new(int(r.did))
	}
	r.do(Emit{event})
	return event.ID
}

// tristate is a bool that may be unknown.
type tristate uint8

const (
	unknown tristate = iota
	no
	yes
)

func maybe(value bool) tristate {
	if value {
		return yes
	}
	return no
}

func (t tristate) pointer() *bool {
	if t == unknown {
		return nil
	}
	return new(t == yes)
}

func bit(set bool) int {
	if set {
		return 1
	}
	return 0
}
