package reader

import (
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

// hold is an unlock command in force.
type hold struct {
	length       time.Duration // 0 for "until lock"
	since, until time.Time
	ends         time.Duration // on the Mono clock; 0 for one that comes from the disk
	restored     bool
	suspended    bool // until the clock shows whether its time is up
}

func (d *door) holding() bool { return d.scheduled || (d.hold != nil && !d.hold.suspended) }

// holdsOpen reports whether a pin is a strike that is to stay open.
func (s *Reader) holdsOpen(n int) bool {
	return s.settings.pins[n].role == api.RoleStrike && s.door.holding()
}

func (s *Reader) holdCause() string {
	if s.door.hold != nil {
		return api.CauseCommand
	}
	return api.CauseSchedule
}

func (s *Reader) beginHold(h hold) {
	h.since = s.now.Wall
	if h.length != 0 {
		h.until, h.ends = s.now.Wall.Add(h.length), s.now.Mono+h.length
	}
	s.door.hold, s.unsaved = &h, true
}

func (s *Reader) endHold(cause string) {
	d := &s.door
	s.unsaved = s.unsaved || d.hold != nil
	d.hold, d.scheduled, d.lockCause = nil, false, cause
}

func (s *Reader) tendHold() {
	d := &s.door
	if h := d.hold; h != nil && !h.until.IsZero() && s.holdIsOver(h) {
		d.hold, d.lockCause, s.unsaved = nil, api.CauseTimer, true
	}
	name := s.settings.unlockSchedule
	within := name != "" && s.now.Reliable() && s.dir.Covers(name, s.now.Wall)
	if name != "" {
		s.due(s.now.Mono + s.now.Wall.Truncate(time.Minute).Add(time.Minute).Sub(s.now.Wall))
	}
	if d.scheduleOff && !within && s.now.Reliable() {
		d.scheduleOff, s.unsaved = false, true
	}
	// The gateway can't lock the door at the window's end if it isn't running.
	scheduled := within && !d.scheduleOff && !d.lockdown && !s.leaving.begun() && !s.presence.duplicate &&
		s.settings.pinWith(api.RoleStrike) != 0
	if d.scheduled && !scheduled && !s.leaving.begun() {
		d.lockCause = api.CauseSchedule
	}
	d.scheduled = scheduled
}

// holdIsOver has only the wall clock to go by after a restart, and locks if that makes no sense.
func (s *Reader) holdIsOver(h *hold) bool {
	if h.ends == 0 {
		h.ends, h.restored = s.now.Mono+h.until.Sub(s.now.Wall), true
	}
	if h.restored {
		s.due(s.now.Mono + time.Minute)
		// After a power cut, a Pi's clock goes on from where it stopped, however long that was.
		h.suspended = !s.now.Trusted && s.now.Booted.After(h.since)
		if s.now.Moment().Wrong || s.now.Wall.Before(h.since) || !s.now.Wall.Before(h.until) {
			return true
		}
	}
	return s.due(h.ends)
}

// lock takes effect at once, ahead of the queue, and even while the reader is out of reach: else
// the door would be unlocked again on its return.
func (s *Reader) lock(caller Caller, lockdown bool) {
	d := &s.door
	// Without a pin of its own, the gateway can't stop an autopulse that was set by hand.
	if !s.settings.hasPulsedPin() && (lockdown || !d.lockdown) {
		s.reply(caller, nil, s.noDoor())
		return
	}
	if len(d.lockers) >= maxRequests {
		s.reply(caller, nil, s.busError(bpan.Command{}, bpan.ErrBusy))
		return
	}
	overtaken := apierr.With(api.CodeExpired, "a lock came before it could be carried out")
	s.dropRequests(s.opensDoor, overtaken)
	if r := s.requests.running; r != nil && s.opensDoor(r.Command) {
		s.cancel(slotUser)
	}
	s.shut(api.CauseCommand)
	if lockdown {
		d.lockCause = api.CauseLockdown
	}
	// A lock that fails as offline must not let tags in later.
	d.lockdown, s.unsaved = lockdown || (d.lockdown && !s.presence.linkUp), true
	for n := 1; n <= bpan.Pins; n++ {
		if set := s.settings.pins[n]; set.worksDoor() || (set.pulsed() && lockdown) {
			s.dropActivation(n, overtaken)
			s.pins[n].known, s.pins[n].retryAt = pinState{}, 0
		}
	}
	d.lockers = append(d.lockers, caller)
}

// shut ends an unlock command, and the schedule's present window.
func (s *Reader) shut(cause string) {
	d := &s.door
	if name := s.settings.unlockSchedule; name != "" && !d.scheduleOff && s.dir.Covers(name, s.now.Wall) {
		d.scheduleOff, s.unsaved = true, true
	}
	s.endHold(cause)
}

// answerLockers replies once the reader has confirmed each pin that a lock has put in doubt.
func (s *Reader) answerLockers() {
	if len(s.door.lockers) == 0 {
		return
	}
	if !s.presence.linkUp {
		s.failLockers(bpan.Done{Err: bpan.ErrOffline})
		return
	}
	for n := 1; n <= bpan.Pins; n++ {
		if p := &s.pins[n]; s.settings.pins[n].pulsed() && p.activation == nil && (p.owed || p.known.mode == modeUnknown) {
			return
		}
	}
	s.replyToLockers(nil)
}

func (s *Reader) failLockers(done bpan.Done) {
	if len(s.door.lockers) > 0 {
		err := s.busError(bpan.Command{Op: bpan.OpSetPins}, done.Err)
		outlook := "The gateway will lock the door as soon as it can"
		if s.door.lockdown {
			outlook += ". It stays in lockdown until you send lock while the serial link is up"
		}
		s.replyToLockers(apierr.With(apierr.Code(err), "%v. %s", err, outlook))
	}
}

func (s *Reader) replyToLockers(err error) {
	for _, caller := range s.door.lockers {
		s.replyOnceStored(caller, nil, err)
	}
	s.door.lockers = nil
}

func (s *Reader) noDoor() error {
	return apierr.Invalid("reader %d has no door: give a pin the role strike or opener with readers/set", s.did)
}
