package reader

import (
	"cmp"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
)

const (
	// restTime stands in for a hold time of 0, so that a resting tag can't keep a door open.
	restTime = 2500 * time.Millisecond
	// retryWindow is how soon a second try suggests that the first didn't open the door.
	retryWindow  = 30 * time.Second
	answerWindow = 5 * time.Second
	maxResting   = 32
)

// field is the tags at the antenna.
type field struct {
	resting []*presentation // oldest first
	recent  []*presentation // those that an open may still answer
	last    *presentation
}

// presentation is a tag from its first packet until it is lifted.
type presentation struct {
	tag         bpan.Tag
	first, last time.Duration
	about       api.Event // the tag, its person, and the swipe's id
	retry       bool
}

func (s *Reader) holdTime() time.Duration { return cmp.Or(s.config.HoldTime, restTime) }

func (s *Reader) liftTags() {
	for len(s.field.resting) > 0 {
		at := slices.IndexFunc(s.field.resting, func(p *presentation) bool { return s.now.Mono >= p.last+s.holdTime() })
		if at < 0 {
			return
		}
		s.lift(at)
	}
}

func (s *Reader) wakeForTags() {
	for _, p := range s.field.resting {
		s.due(p.last + s.holdTime())
	}
}

func (s *Reader) lift(at int) {
	p := s.field.resting[at]
	s.field.resting = slices.Delete(s.field.resting, at, at+1)
	if s.config.HoldTime > 0 {
		event := p.about
		event.Type, event.HeldMS = api.EventLift, new((p.last - p.first).Milliseconds())
		s.emit(event)
	}
}

func (s *Reader) aboutTag(tag bpan.Tag) (api.Event, directory.Verdict) {
	verdict := s.dir.Judge(tag, s.did, s.now.Moment())
	return api.Event{TagNumber: directory.Number(tag), Person: verdict.Person, PersonName: verdict.PersonName}, verdict
}

func (s *Reader) emitTagOutcome(kind string, tag bpan.Tag, ok bool, packet Packet) {
	event, _ := s.aboutTag(tag)
	event.Type, event.OK = kind, &ok
	s.emitRead(event, packet)
}

func (s *Reader) takeSwipe(swipe bpan.Swiped, packet Packet) {
	read := s.now.Mono - packet.Age
	if !packet.Unsure {
		s.presence.antenna = yes
		s.noteListed(swipe.Tag, swipe.Listed)
	}
	f := &s.field
	if at := slices.IndexFunc(f.resting, func(p *presentation) bool { return p.tag == swipe.Tag }); at >= 0 {
		p := f.resting[at]
		p.last = read
		if s.config.HoldTime == 0 {
			s.announce(swipe, packet)
		}
		if swipe.Listed && !packet.Unsure {
			s.followAutopulse(p, false)
		}
		return
	}
	p := &presentation{tag: swipe.Tag, first: read, last: read}
	p.retry = f.last != nil && f.last.tag == p.tag && read-f.last.last < retryWindow
	var granted bool
	p.about, granted = s.announce(swipe, packet)
	if len(f.resting) == maxResting {
		s.lift(0)
	}
	f.resting, f.last = append(f.resting, p), p
	if packet.Unsure {
		return
	}
	f.recent = append(f.recent[max(0, len(f.recent)-maxResting+1):], p)
	if granted {
		s.admit(p, swipe.Listed, s.deadline(packet))
	}
	if swipe.Listed {
		s.followAutopulse(p, true)
	}
}

// announce publishes a swipe with its verdict.
func (s *Reader) announce(swipe bpan.Swiped, packet Packet) (about api.Event, granted bool) {
	about, verdict := s.aboutTag(swipe.Tag)
	reason := verdict.Reason
	switch access := s.settings.access; {
	case s.door.lockdown:
		reason = api.ReasonLockdown
	case access == api.AccessExternal:
		reason = api.ReasonExternal
	case access == api.AccessReader && swipe.Listed:
		reason = api.ReasonAllowed
	case access == api.AccessReader:
		reason = api.ReasonUnknown
	}
	granted = reason == api.ReasonAllowed
	event := about
	event.Type, event.Stored, event.Reason, event.Granted = api.EventSwipe, &swipe.Listed, reason, api.Some(granted)
	if reason == api.ReasonExternal {
		event.Granted = api.Null[bool]()
	}
	about.Swipe = s.emitRead(event, packet)
	if swipe.Listed && !granted && reason != api.ReasonExternal {
		alarm := about
		alarm.Type, alarm.Alarm = api.EventAlarm, api.AlarmStaleTag
		s.emitRead(alarm, packet)
	}
	if verdict.Unlearned {
		s.amend(directory.Amendment{Kind: directory.Swiped, Tags: []bpan.Tag{swipe.Tag}})
	}
	return about, granted
}

func (p *presentation) cause(cause string) api.Event {
	event := p.about
	event.Cause = cause
	return event
}

// admit pulses each pin that the reader has not pulsed by itself.
func (s *Reader) admit(p *presentation, listed bool, sendBy time.Duration) {
	for n := 1; n <= bpan.Pins; n++ {
		set, known := s.settings.pins[n], s.pins[n].known
		switch {
		case !set.pulsed() || s.holdsOpen(n):
			continue
		case !listed:
		case set.role == api.RoleStrike && p.retry:
			// A boot prompt can be lost, and autopulse with it. The gateway's own unlock ends with a new ap.
		case known.mode == modeAutopulse:
			if p.retry {
				s.pins[n].rearmAt = s.now.Mono + set.pulseLength()
			}
			continue
		case set.role == api.RoleOpener && (known.mode != modeOutput || s.flights[n].command.Op == bpan.OpAutopulse):
			continue // it may have fired, and a second press would stop the door again
		}
		s.activate(n, activation{sendBy: sendBy, cause: p.cause(api.CauseTag)})
	}
}

// followAutopulse deals with a stored tag's packet, for which the reader fires what is armed.
func (s *Reader) followAutopulse(p *presentation, fresh bool) {
	for n := 1; n <= bpan.Pins; n++ {
		switch pin := &s.pins[n]; {
		case !s.settings.pins[n].pulsed() || pin.activation != nil || s.holdsOpen(n):
		case pin.known.mode == modeAutopulse:
			s.autopulsed(n, p.cause(api.CauseTag), fresh)
		case fresh && !s.wantsAutopulse():
			pin.known = pinState{} // a reboot that went unseen may have armed it again
		}
	}
}

// takeRecent finds the swipe that an open answers. Each can be answered once.
func (s *Reader) takeRecent(id string, at time.Duration) (*presentation, error) {
	f := &s.field
	found := slices.IndexFunc(f.recent, func(p *presentation) bool { return p.about.Swipe == id })
	if found < 0 || at-f.recent[found].first > answerWindow {
		return nil, apierr.With(api.CodeExpired, "reader %d has no open swipe with that id: each can be answered once, within %v; nothing was sent",
			s.did, answerWindow)
	}
	p := f.recent[found]
	f.recent = slices.Delete(f.recent, found, found+1)
	return p, nil
}

// Abstain is for the station of events that name no reader: it has it give no verdict on swipes.
func (s *Reader) Abstain(abstain bool) {
	s.settings.access = api.AccessReader
	if abstain {
		s.settings.access = api.AccessExternal
	}
}

// Decides reports whether a verdict here can differ from the reader's own.
func (s *Reader) Decides() bool { return s.settings.access != api.AccessReader || s.door.lockdown }
