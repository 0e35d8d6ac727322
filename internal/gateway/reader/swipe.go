package reader

import (
	"cmp"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/directory"
)

func (r *Reader) holdTime() time.Duration { return cmp.Or(r.config.HoldTime, restTime) }

func (r *Reader) liftTags() {
	quietSince := r.now.Mono - r.holdTime()
	for p := r.swipes.lift(quietSince); p != nil; p = r.swipes.lift(quietSince) {
		r.emitLift(p)
	}
}

func (r *Reader) emitLift(p *presentation) {
	if p != nil && r.config.HoldTime > 0 {
		event := p.about
		event.Type, event.HeldMS = api.EventLift, new((p.last - p.first).Milliseconds())
		r.emit(event)
	}
}

func (r *Reader) aboutTag(tag bpan.Tag) (api.Event, directory.Verdict) {
	verdict := r.dir.Judge(credential.FromTag(tag), int(r.did), r.now.Moment())
	return api.Event{TagNumber: directory.Number(credential.FromTag(tag)), Person: verdict.Person, PersonName: verdict.PersonName}, verdict
}

func (r *Reader) emitTagOutcome(kind string, tag bpan.Tag, ok bool, packet Packet) {
	event, _ := r.aboutTag(tag)
	event.Type, event.OK = kind, &ok
	r.emitRead(event, packet)
}

func (r *Reader) takeSwipe(swipe bpan.Swiped, packet Packet) {
	at, sure := r.now.Mono-packet.Age, !packet.Unsure
	if r.presence.antenna == no { // it has come on unseen
		r.machine.field.distrust(r.now.Mono)
	}
	if sure {
		r.presence.setAntenna(yes, r.presence.wantedAntenna)
		r.followListed(swipe.Tag, swipe.Listed)
		r.emitLift(r.swipes.liftUnsure(swipe.Tag))
	}
	// A machine has its own idea of a new swipe. A packet with no prefix may be its reader's, so it counts as the tag's being there.
	lying := r.isMachine() && !r.machine.field.sight(swipe.Tag, r.now.Mono)
	if r.isMachine() && !lying {
		r.emitLift(r.swipes.liftTag(swipe.Tag))
	}
	p := r.swipes.repeat(swipe.Tag, at)
	fresh := p == nil
	if fresh {
		about, granted := r.announce(swipe, packet, lying)
		p = r.swipes.begin(swipe.Tag, at, about, sure)
		switch {
		case !sure || lying:
		case r.isMachine():
			r.takeMachineSwipe(p, granted, r.deadline(packet))
		case granted:
			r.admit(p, swipe.Listed, r.deadline(packet))
		}
	} else if r.config.HoldTime == 0 {
		r.announce(swipe, packet, lying)
	}
	if swipe.Listed && sure {
		r.followAutopulse(p, fresh)
	}
	// One packet may have lost a digit, and a wrong first byte would shut the real tag out for good.
	if r.dir.Judge(credential.FromTag(swipe.Tag), int(r.did), r.now.Moment()).Unlearned && r.swipes.heardTwice(swipe.Tag) {
		r.amend(directory.Amendment{Kind: directory.Swiped, Tags: credentials(swipe.Tag)})
	}
}

// announce publishes a swipe with its verdict.
func (r *Reader) announce(swipe bpan.Swiped, packet Packet, lying bool) (about api.Event, granted bool) {
	about, verdict := r.aboutTag(swipe.Tag)
	reason := verdict.Reason
	justSaved := swipe.Listed && !packet.Unsure && r.confirmSaves([]bpan.Tag{swipe.Tag})
	switch access := r.settings.access; {
	case r.door.lockdown:
		reason = api.ReasonLockdown
	case access == api.AccessExternal:
		reason = api.ReasonExternal
	case access == api.AccessReader && swipe.Listed:
		reason = api.ReasonAllowed
	case access == api.AccessReader:
		reason = api.ReasonUnknown
	case lying && reason == api.ReasonAllowed:
		reason = api.ReasonResting
	case justSaved && (reason == api.ReasonUnknown || reason == api.ReasonOtherReader):
		reason = api.ReasonAllowed
	}
	granted = reason == api.ReasonAllowed
	event := about
	event.Type, event.Stored, event.Reason, event.Granted = api.EventSwipe, &swipe.Listed, reason, api.Some(granted)
	if reason == api.ReasonUnknown && verdict.Reason == api.ReasonUnknown {
		event.NearMatch = r.dir.NearMatch(credential.FromTag(swipe.Tag))
	}
	if reason == api.ReasonExternal {
		event.Granted = api.Null[bool]()
	}
	about.Swipe = r.emitRead(event, packet)
	if swipe.Listed && !granted && reason != api.ReasonExternal && (packet.Unsure || !r.lockdownConfirmed()) {
		alarm := about
		alarm.Type, alarm.Alarm = api.EventAlarm, api.AlarmStaleTag
		r.emitRead(alarm, packet)
	}
	return about, granted
}

// admit pulses each pin that the reader has not pulsed by itself.
func (r *Reader) admit(swipe *presentation, listed bool, sendBy time.Duration) {
	for _, p := range r.pins[1:] {
		switch {
		case !p.pulsed() || r.holdsOpen(p):
			continue
		case !listed:
		case p.role == api.RoleStrike && swipe.retry:
			// A boot prompt can be lost, and autopulse with it. The gateway's own unlock ends with a new ap.
		case p.known.mode == modeAutopulse:
			if swipe.retry {
				p.rearm(r.now.Mono)
			}
			continue
		case p.role == api.RoleOpener && (p.known.mode != modeOutput || r.flights[p.n].command.Op == bpan.OpAutopulse):
			continue // it may have fired, and a second press would stop the door again
		}
		r.activate(p, causeSwipe, pulse{sendBy: sendBy, event: swipe.event(api.CauseTag)})
	}
}

// followAutopulse follows a stored tag's packet, for which the reader fires what is armed.
func (r *Reader) followAutopulse(swipe *presentation, fresh bool) {
	for _, p := range r.pins[1:] {
		switch {
		case !p.pulsed() || p.pulse != nil || r.holdsOpen(p) || r.keepsRunning(p):
		case p.known.mode == modeAutopulse:
			// A tag that rests there opens a strike again once its pulse is over.
			if fresh || (p.role == api.RoleStrike && r.now.Mono >= p.autoUntil) {
				r.unlocked(p, swipe.event(api.CauseTag))
			}
			p.autopulseFired(r.now.Mono)
		case fresh && !r.mayActivate(p, causeArming):
			p.doubt() // a reboot that went unseen may have armed it again
		}
	}
}

// Abstain has reader 0, which takes the events that name no reader, give no verdict on swipes.
func (r *Reader) Abstain(abstain bool) {
	r.settings.access = api.AccessReader
	if abstain {
		r.settings.access = api.AccessExternal
	}
}

// Decides reports whether a verdict here can differ from the reader's own.
func (r *Reader) Decides() bool { return r.settings.access != api.AccessReader || r.door.lockdown }
