package door

import (
	"cmp"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/device"
)

const (
	// forgetTime is how long a reader gets to confirm that its pins are idle.
	forgetTime = 3 * time.Second
	// emptyTime is how long one that answers gets to empty its list.
	emptyTime = 25 * time.Second
)

// shutdown is the end of the gateway's work on a reader: for this run, or by Forget for good.
type shutdown struct {
	stopping bool
	callers  []Caller // of Forget
	since    time.Duration
	force    bool
	emptying bool
	gone     bool
}

func (s *shutdown) forgetting() bool { return len(s.callers) > 0 }
func (s *shutdown) begun() bool      { return s.stopping || s.forgetting() || s.gone }

func (d *Door) shutdownError() error {
	return apierr.With(api.CodeOffline, "the gateway is letting go of %v; nothing was sent", apierr.Reader(d.did))
}

func (d *Door) stop() {
	d.shutdown.stopping = true
	d.endWork()
	if len(d.swipes.resting) > 0 {
		d.tagsChanged() // for how long they have lain there
	}
}

func (d *Door) forget(input Forget) {
	s := &d.shutdown
	s.callers, s.force, s.emptying = append(s.callers, input.Caller), s.force || input.Force, s.emptying || input.Empty
	if len(s.callers) > 1 {
		return
	}
	s.since = d.now.Mono
	d.lock.endHold(api.CauseSettings)
	d.machine.end(api.CauseSettings, "")
	d.endWork()
	for _, p := range d.pins[1:] {
		if s.emptying {
			p.switchOutputOff()
		}
		if p.RestsIdle() {
			d.device.Recheck(p.n)
		}
	}
}

// endWork ends all commands and pulses. A pin that is idle and armed stays as it is.
func (d *Door) endWork() {
	err := d.shutdownError()
	d.dropRequests(func(Command) bool { return true }, err)
	d.cancelOwn()
	for _, p := range d.pins[1:] {
		d.dropPulse(p, err)
	}
	d.lock.willLock(api.CauseRestart)
	d.machine.end(api.CauseRestart, "")
}

// Settled reports whether the door has nothing more to do before the gateway stops.
func (d *Door) Settled() bool {
	return d.shutdown.gone || (!d.requests.atDevice && !d.anyPin(func(p *pin) bool {
		return d.state.Pins[p.n].Busy || (d.reachable() && p.mayBeActive && !d.holdsOpen(p))
	}))
}

// emptied reports whether the reader's list is known to hold no tag.
func (d *Door) emptied() bool {
	list := &d.state.List
	return len(list.Held) == 0 && (list.Verified || !d.state.Can.StandsAlone)
}

// finishForget answers Forget, once the reader is safe or its time is up.
func (d *Door) finishForget() {
	s := &d.shutdown
	if !s.forgetting() {
		return
	}
	holdsTags, patience := s.emptying && !d.emptied(), forgetTime
	if holdsTags && d.state.Online {
		patience = emptyTime
	}
	if (holdsTags || !d.Settled()) && !d.clock.Due(s.since+patience) {
		return
	}
	err := d.forgetError(holdsTags)
	if err == nil {
		d.letGo()
	}
	for _, caller := range s.callers {
		d.reply(caller, nil, err)
	}
	*s = shutdown{stopping: s.stopping, gone: err == nil}
	d.clock.Wake = d.now.Mono // if it stays, it has its work to take up again
}

func (d *Door) forgetError(holdsTags bool) error {
	ifGone := apierr.Either{Message: `. If the reader is gone for good, add "force":true`}
	releasing := d.state.Online && d.anyPin(func(p *pin) bool { return p.release != nil })
	switch {
	case d.shutdown.force:
	case d.mayBeActive() || releasing:
		return apierr.With(api.CodeNeedsForce, `%v has not confirmed that its pins are idle, so its door may be unlocked, and the `+
			`gateway keeps trying%v`, apierr.Reader(d.did), ifGone)
	case holdsTags:
		return apierr.With(api.CodeNeedsForce, `%v has not confirmed that its list is empty, so its stored tags may still open its door%v`,
			apierr.Reader(d.did), ifGone)
	}
	return nil
}

func (d *Door) letGo() {
	unanswered := device.NoAnswer(d.did)
	d.answerLocks(unanswered)
	if d.requests.running != nil {
		d.endRequest(nil, unanswered)
	}
	d.machine.unseenFrom = cmp.Or(d.machine.unseenFrom, d.machine.field.heardAt) // any session has not been seen to end
	d.closeSession(api.CauseSettings)
	for p := d.swipes.lift(device.Never); p != nil; p = d.swipes.lift(device.Never) {
		d.emitLift(p)
	}
	d.do(Gone{})
}

// Successor returns the input for the door whose id this one's reader has taken.
func (d *Door) Successor() Replaced {
	var next Replaced
	for n, p := range d.pins {
		if next.releases[n] = p.release; p.RestsIdle() {
			next.releases[n] = &release{wiring: p.Wiring}
		}
	}
	return next
}

// replaced sets idle what may have been left active under the new reader's old id.
func (d *Door) replaced(by Replaced) {
	d.machine.end(api.CauseRestart, "")
	for n, p := range d.pins {
		if by.releases[n] != nil && !p.RestsIdle() {
			p.release = by.releases[n]
		}
	}
}
