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

// Config is the same for all stations.
type Config struct {
	CheckInterval time.Duration
	HoldTime      time.Duration
	NewID         func() string // for events
}

// Reader is one reader.
type Reader struct {
	config Config
	did    bpan.ID

	settings settings
	presence presence
	field    field
	pins     [bpan.Pins + 1]pin // from 1
	door     door
	list     list
	requests requests
	leaving  leaving
	flights  [Slots]flight

	// These hold for one step.
	now     Now
	dir     *directory.Snapshot
	effects []Effect
	replies []Effect
	unsaved bool
	wake    time.Duration
}

// flight is a Send that has had no Outcome yet.
type flight struct {
	out      bool
	canceled bool
	command  bpan.Command
	unlocks  *api.Event // the cause, if it sends a pin active
}

// New returns the station of a reader that has not been heard yet.
func New(config Config, did bpan.ID) *Reader {
	return &Reader{config: config, did: did, settings: defaultSettings()}
}

// Step takes one input, and returns what is to be done. The effects are valid until the next step.
func (s *Reader) Step(now Now, input Input, dir *directory.Snapshot) []Effect {
	s.now, s.dir, s.effects, s.replies, s.wake = now, dir, s.effects[:0], s.replies[:0], Never
	s.liftTags()
	s.take(input)

	s.tendHold()
	s.runRequests()
	s.tendDoor()
	s.tendPins()
	s.tendPresence()
	s.tendList()
	s.tendLeaving()
	s.wakeForTags()

	if s.unsaved && s.presence.confirmed() && !s.leaving.gone {
		s.unsaved = false
		s.do(Save{s.record()})
	}
	s.effects = append(s.effects, s.replies...)
	return s.effects
}

// Wake returns when the station next needs a Tick, on the Mono clock.
func (s *Reader) Wake() time.Duration { return s.wake }

func (s *Reader) take(input Input) {
	switch input := input.(type) {
	case Packet:
		s.takePacket(input)
	case Outcome:
		s.takeOutcome(input.Slot, input.Done)
	case Request:
		s.takeRequest(input)
	case Configure:
		s.configure(input)
	case Forget:
		s.forget(input)
	case Replaced:
		s.replaced(input)
	case Link:
		s.takeLink(input.Up)
	case Move:
		s.amend(directory.Amendment{Kind: directory.Renumbered, To: input.To})
		s.did, s.unsaved = input.To, true
	case Stop:
		s.stop()
	case Stored:
		s.pulsesNoted()
	case Amended:
		s.list.amending--
	}
}

func (s *Reader) takePacket(p Packet) {
	if _, over := p.Event.(bpan.RoundOver); over {
		s.presence.endRound()
		return
	}
	if !p.Unsure {
		s.heard()
	}
	switch ev := p.Event.(type) {
	case bpan.Swiped:
		s.takeSwipe(ev, p)
	case bpan.Saved:
		s.emitTagOutcome(api.EventSave, ev.Tag, ev.OK, p)
		s.savedAtReader(ev.Tag, ev.OK && !p.Unsure)
	case bpan.Deleted:
		s.emitTagOutcome(api.EventDelete, ev.Tag, ev.OK, p)
		s.deletedAtReader(ev.Tag, !p.Unsure)
	case bpan.PinChanged:
		s.emitRead(api.Event{Type: api.EventPin, Pin: ev.Pin, Value: new(bit(ev.High))}, p)
		s.takePinChange(ev.PinLevel, p)
	case bpan.AntennaSwitched:
		s.emitRead(api.Event{Type: api.EventRF, On: &ev.On}, p)
		s.setAntenna(maybe(ev.On), unknown)
	case bpan.Booted:
		s.emitRead(api.Event{Type: api.EventBoot, Firmware: ev.Firmware}, p)
		s.identify(ev.Identity)
		s.booted()
	case bpan.Found:
		s.identify(ev.Identity)
		s.takeAnswer(ev.Duplicate)
	}
}

func (s *Reader) takeOutcome(slot Slot, done bpan.Done) {
	sent := s.flights[slot]
	command := sent.command
	s.flights[slot] = flight{}
	s.noteAnswered(done)
	switch slot {
	case slotUser:
		s.finishRequest(command, done)
	case slotCheck:
		s.finishCheck(done)
	case slotSetup:
		s.finishSetup(command, done)
	case slotList:
		s.finishListCommand(command, done)
	default:
		s.finishPinCommand(int(slot), sent, done)
	}
}

func (s *Reader) do(effect Effect) { s.effects = append(s.effects, effect) }

func (s *Reader) send(slot Slot, command bpan.Command, priority bpan.Priority, expires time.Duration) {
	s.flights[slot] = flight{out: true, command: command}
	s.do(Send{Slot: slot, Command: command, Priority: priority, Expires: expires})
}

func (s *Reader) cancel(slot Slot) {
	if f := &s.flights[slot]; f.out && !f.canceled {
		f.canceled = true
		s.do(Cancel{slot})
	}
}

func (s *Reader) reply(caller Caller, result any, err error) {
	s.replies = append(s.replies, Reply{Caller: caller, Result: result, Err: err})
}

// replyOnceStored is for a change that must outlast a restart. Its step must have set unsaved.
func (s *Reader) replyOnceStored(caller Caller, result any, err error) {
	s.replies = append(s.replies, Reply{Caller: caller, Result: result, Err: err, Durable: true})
}

// due reports whether a time has come, and else asks for a Tick at that time.
func (s *Reader) due(at time.Duration) bool {
	if s.now.Mono < at {
		s.wake = min(s.wake, at)
	}
	return s.now.Mono >= at
}

func (s *Reader) emit(event api.Event) { s.emitRead(event, Packet{}) }

// emitRead dates the event to when its packet was read, and returns its id.
func (s *Reader) emitRead(event api.Event, p Packet) string {
	event.ID, event.Time, event.ReaderName = s.config.NewID(), api.Time{Time: s.now.Wall.Add(-p.Age)}, s.settings.shownName(s.did)
	if s.did != 0 {
		event.DID = new(int(s.did))
	}
	s.do(Emit{event})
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
