package door

import (
	"cmp"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/directory"
)

// judge asks the directory about a tag, at the door that this reader works.
func (d *Door) judge(tag credential.Credential) directory.Verdict {
	return d.dir.Judge(tag, cmp.Or(d.settings.Opens, d.did), d.now.Moment())
}

func (d *Door) about(verdict directory.Verdict) subject {
	return subject{TagNumber: directory.Number(verdict.Tag), person: verdict.Person, personName: verdict.PersonName, door: d.settings.Opens}
}

func (d *Door) emitTaught(taught device.Taught) {
	event := d.about(d.judge(taught.Tag)).event()
	if event.Type, event.OK = api.EventSave, &taught.OK; taught.Delete {
		event.Type = api.EventDelete
	}
	d.emit(event)
}

func (d *Door) takeSwipe(swipe device.Swipe) {
	swipe.Seen = d.seen
	neverLeft := swipe.Again && swipe.Away < d.holdTime()
	// Of one swipe's old reports, only the first counts, and one for which the reader has opened.
	opened := swipe.Timed && swipe.Stored
	if swipe.Old && (d.swipes.repeatsOld(swipe.Tag, swipe.At) || neverLeft) && !opened {
		return
	}
	d.do(Sighted{swipe.Tag})
	if !swipe.Unsure {
		d.emitLift(d.swipes.liftUnsure(swipe.Tag))
	}
	// A machine has its own idea of a new swipe. An unsure report may be its reader's, so it counts as the tag's being there.
	arrival, verdict := arrived, d.judge(swipe.Tag)
	if d.settings.IsMachine() {
		if arrival = d.arrivalAtMachine(swipe, verdict); arrival == arrived {
			d.emitLift(d.swipes.liftTag(swipe.Tag))
		}
	}
	p := find(d.swipes.resting, swipe.Tag)
	fresh := p == nil
	switch {
	case fresh && neverLeft: // it has lain there through an outage, or a restart of the reader
		p = d.begin(swipe, verdict, d.about(verdict))
	case fresh:
		p = d.present(swipe, verdict, arrival)
	case d.chosenHold() == 0:
		d.announce(swipe, verdict, arrival)
	}
	if d.settings.IsMachine() && p.last-p.first < restedTime && swipe.At-p.first >= restedTime {
		d.tagsChanged() // so that a restart knows that it is resting
	}
	p.seen(swipe.At)
	if swipe.Stored && !swipe.Unsure {
		d.followOwnPulses(swipe, p, fresh)
	}
	// One report may have lost a digit, and a wrong first byte would shut the real tag out for good.
	if verdict.Unlearned && d.swipes.heardTwice(swipe.Tag) {
		d.amend(directory.Swiped, []credential.Credential{swipe.Tag}, "")
	}
	if fresh && swipe.Old { // so that whoever still stands there gets a swipe that counts
		d.emitLift(d.swipes.liftTag(swipe.Tag))
	}
}

// timely reports whether the gateway may still act on the report in hand.
func (d *Door) timely() bool { return d.now.Mono < d.deadline() }

func (d *Door) begin(swipe device.Swipe, verdict directory.Verdict, about subject) *presentation {
	p := &presentation{tag: swipe.Tag, since: d.now.at(swipe.At).Wall, first: swipe.At, last: swipe.At, about: about, sure: !swipe.Unsure}
	p.name(verdict)
	d.swipes.begin(p)
	d.tagsChanged()
	return p
}

// present begins a tag's presentation, and acts on its verdict.
func (d *Door) present(swipe device.Swipe, verdict directory.Verdict, arrival arrival) *presentation {
	about, reason := d.announce(swipe, verdict, arrival)
	p := d.begin(swipe, verdict, about)
	if swipe.Unsure {
		return p
	}
	timely := d.timely()
	if timely && reason != api.ReasonExternal {
		d.device.Signal(reason == api.ReasonAllowed)
	}
	granted := timely && reason == api.ReasonAllowed
	pass := Admit{DID: d.settings.Opens, Event: p.event(api.CauseTag), SendBy: d.deadline()}
	switch {
	case d.settings.IsMachine():
		d.takeMachineSwipe(pass, granted, arrival)
	case granted && pass.DID != 0:
		d.do(pass)
		d.admit(pass, device.Swipe{}, false)
	case granted:
		d.admit(pass, swipe, p.retry)
	}
	return p
}

// reason is the verdict on a swipe, at this reader and now.
func (d *Door) reason(swipe device.Swipe, verdict directory.Verdict, arrival arrival) string {
	access, unlisted := d.settings.Access, verdict.Reason == api.ReasonUnknown || verdict.Reason == api.ReasonOtherReader
	switch {
	case d.stance().Lockdown:
		return api.ReasonLockdown
	case d.settings.Opens != 0:
		return verdict.Reason
	case access == api.AccessExternal:
		return api.ReasonExternal
	case access == api.AccessReader && swipe.Stored:
		return api.ReasonAllowed
	case access == api.AccessReader:
		return api.ReasonUnknown
	case d.settings.Unaccepted && verdict.Reason == api.ReasonAllowed:
		return api.ReasonRestored
	case arrival != arrived && verdict.Reason == api.ReasonAllowed:
		return api.ReasonResting
	case swipe.JustSaved && unlisted && !d.settings.StoresNoTags():
		return api.ReasonAllowed
	}
	return verdict.Reason
}

// announce publishes a swipe with its verdict.
func (d *Door) announce(swipe device.Swipe, verdict directory.Verdict, arrival arrival) (about subject, reason string) {
	about, reason = d.about(verdict), d.reason(swipe, verdict, arrival)
	event := about.event()
	event.Type, event.Stored, event.Reason, event.Granted = api.EventSwipe, new(swipe.Stored), reason, api.Some(reason == api.ReasonAllowed)
	if reason == api.ReasonUnknown && verdict.Reason == api.ReasonUnknown {
		event.NearMatch = d.dir.NearMatch(swipe.Tag)
	}
	opensItself := swipe.Fired|swipe.MayHaveFired != 0 || d.settings.Access == api.AccessReader && d.settings.Opens == 0
	event.TooLate = reason == api.ReasonAllowed && !d.timely() && !opensItself
	if reason == api.ReasonSchedule {
		event.ClosedDay = verdict.ClosedDay
	}
	if reason == api.ReasonExternal {
		event.Granted = api.Null[bool]()
	}
	about.swipe = d.emit(event)

	refused := reason != api.ReasonAllowed && reason != api.ReasonExternal
	mayHaveOpened := swipe.Stored && d.settings.Opens == 0 && (swipe.Unsure || !d.lockdownConfirmed())
	if refused && mayHaveOpened {
		alarm := about.event()
		alarm.Type, alarm.Alarm = api.EventAlarm, api.AlarmStaleTag
		d.emit(alarm)
	}
	return about, reason
}

// admitFromOutside takes a swipe that was granted at a reader which opens this door.
func (d *Door) admitFromOutside(pass Admit) {
	if pass.Event.Door = 0; d.settings.Access == api.AccessGateway && !d.settings.IsMachine() {
		d.admit(pass, device.Swipe{}, false)
	}
}

// admit pulses each pin that the reader has not pulsed by itself. A retry suggests that the reader has
// lost its arming unseen, and the gateway's own pulse ends by arming it again.
func (d *Door) admit(pass Admit, swipe device.Swipe, retry bool) {
	for _, p := range d.pins[1:] {
		fired := swipe.Fired.Has(p.n) && (p.Role != api.RoleStrike || !retry)
		mayBePressed := swipe.MayHaveFired.Has(p.n) && p.Role == api.RoleOpener // a second press would stop the door again
		switch {
		case !p.ForTags() || d.holdsOpen(p) || mayBePressed:
		case !fired:
			d.activate(p, causeSwipe, pulse{sendBy: pass.SendBy, event: pass.Event})
		case retry:
			p.recheckAt = d.now.Mono + p.PulseLength()
		}
	}
}

// followOwnPulses follows a stored tag, for which the reader fires what is armed.
func (d *Door) followOwnPulses(swipe device.Swipe, of *presentation, fresh bool) {
	for _, p := range d.pins[1:] {
		switch {
		case !p.ForTags() || p.pulse != nil || d.holdsOpen(p) || d.keepsRunning(p):
		case swipe.Fired.Has(p.n):
			// A tag that rests there opens a strike again once its pulse is over.
			if fresh || (p.Role == api.RoleStrike && d.lock.unlocked != device.Yes) {
				d.unlockedByItself(p, of.event(api.CauseTag))
			}
		case fresh && !d.mayActivate(p, causeArming):
			d.device.Recheck(p.n) // a reboot that went unseen may have armed it again
		}
	}
}

// Abstain has reader 0, which takes the events that name no reader, give no verdict on swipes.
func (d *Door) Abstain(abstain bool) {
	d.settings.Access = api.AccessReader
	if abstain {
		d.settings.Access = api.AccessExternal
	}
}

// Decides reports whether a verdict here can differ from the reader's own.
func (d *Door) Decides() bool {
	return d.settings.Access != api.AccessReader || d.settings.Opens != 0 || d.lock.lockdown
}
