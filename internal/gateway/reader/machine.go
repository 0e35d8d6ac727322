package reader

import (
	"cmp"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

const (
	defaultSession = 4 * time.Hour
	maxSession     = 7 * 24 * time.Hour
	// warningTime is how long before its end a session is warned of, or a quarter of it if that is less.
	warningTime = time.Minute
)

// session is one person's use of a machine, from the reader's confirming the relay on to its
// confirming it off. It is stored, so that a restart can close it, and never changed in place.
type session struct {
	about api.Event // the tag and its person
	pin   int
	since time.Time
}

// machine is a reader's relay, and who has it on. The relay is sent on only for a swipe, and is then
// left alone: if the reader loses it, it stays off.
type machine struct {
	session  *session
	began    time.Duration // on the Mono clock
	restored bool          // the session comes from the disk, so only the wall clock can time it
	warned   bool
	endCause string // set while the relay is to be off
	endBy    string

	field field
}

func (m *machine) running() bool { return m.session != nil && m.endCause == "" }

func (m *machine) begin(about api.Event, pin int, now Now) {
	about.Cause = ""
	m.session, m.began = &session{about: about, pin: pin, since: now.Wall}, now.Mono
	m.restored, m.warned, m.endCause, m.endBy = false, false, "", ""
}

// end has the relay switched off. The first cause stands.
func (m *machine) end(cause, by string) {
	if m.running() {
		m.endCause, m.endBy = cause, by
	}
}

func (m *machine) close() { m.session, m.endCause, m.endBy = nil, "", "" }
func (m *machine) warn()  { m.warned = true }

// ownedBy reports whether a tag is the session's, or another of its person's.
func (m *machine) ownedBy(about api.Event) bool {
	return m.running() && (m.session.about.UID == about.UID || (about.Person != "" && m.session.about.Person == about.Person))
}

// machinePin returns the pin with the role machine, or pin 0.
func (r *Reader) machinePin() *pin { return r.pins[r.settings.pinWith(api.RoleMachine)] }

func (r *Reader) isMachine() bool { return r.machinePin().n != 0 }

// keepsRunning reports whether a pin is a relay that a session has on.
func (r *Reader) keepsRunning(p *pin) bool {
	return r.machine.running() && r.machine.session.pin == p.n
}

// takeMachineSwipe switches the machine for a tag that has just been brought to the reader.
func (r *Reader) takeMachineSwipe(swipe *presentation, granted bool, sendBy time.Duration) {
	switch {
	case r.machine.ownedBy(swipe.about):
		r.switchOff(api.CauseTag, "")
	case granted:
		// In a session this sends on what is on, in case the reader has restarted unseen.
		r.machinePin().doubt()
		for _, p := range r.pins[1:] {
			r.activate(p, causeSwipe, pulse{sendBy: sendBy, event: swipe.event(api.CauseTag)})
		}
	}
}

// switchOff ends the session, and calls off a start that is under way.
func (r *Reader) switchOff(cause, by string) {
	r.machine.end(cause, by)
	if p := r.machinePin(); p.n != 0 {
		r.dropPulse(p, nil)
		p.redoNow()
	}
}

// switchedOn follows the reader's confirming the relay on. A session that ran is taken over.
func (r *Reader) switchedOn(p *pin, by api.Event) {
	r.closeSession(api.CauseTakeover)
	r.machine.begin(by, p.n, r.now.Now)
	by.Type, by.Action = api.EventSession, api.SessionStarted
	r.emit(by)
}

// switchedOnTooLate logs a start that was already on its way when it was called off, and ends it.
func (r *Reader) switchedOnTooLate(p *pin, by api.Event) {
	if r.machine.session == nil {
		r.switchedOn(p, by)
		r.machine.end(api.CauseCommand, "")
	}
}

// closeSession logs the end of the session, if there is one, with this cause unless it has one already.
func (r *Reader) closeSession(cause string) {
	m := &r.machine
	if m.session == nil {
		return
	}
	length := r.now.Mono - m.began
	if m.restored {
		length = max(0, r.now.Wall.Sub(m.session.since))
	}
	if m.endCause == api.CauseRestart { // the power may have been off for most of that time
		length = min(length, r.settings.sessionLength())
	}
	event := m.session.about
	event.Type, event.Action, event.Cause, event.By = api.EventSession, api.SessionEnded, cmp.Or(m.endCause, cause), m.endBy
	event.Started, event.DurationS = &api.Time{Time: m.session.since}, new(int64(length.Round(time.Second).Seconds()))
	r.emit(event)
	m.close()
}

// watchSession warns of a session's end, and ends it.
func (r *Reader) watchSession() {
	m, length := &r.machine, r.settings.sessionLength()
	switch {
	case !m.running():
	case r.now.due(m.began + length):
		r.machine.end(api.CauseTimer, "")
	case !m.warned && r.now.due(m.began+length-min(warningTime, length/4)):
		m.warn()
		for _, p := range r.pins[1:] {
			if p.role == api.RolePulse {
				r.activate(p, causeCommand, pulse{sendBy: r.now.Mono + maxUnlockDelay})
			}
		}
	}
}

// stopMachine is the command stop. It is answered like a lock, once the reader has confirmed.
func (r *Reader) stopMachine(req Request) error {
	if !r.isMachine() {
		return apierr.Invalid("reader %d is no machine, so there is nothing to stop: to lock a door, send lock", r.did)
	}
	if len(r.door.lockCallers) >= maxRequests {
		return r.busError(bpan.Command{}, bpan.ErrBusy)
	}
	r.switchOff(api.CauseCommand, req.Command.By)
	r.door.awaitLock(req.Caller, r.door.lockdown)
	return nil
}

// guardMachine refuses the raw commands that could switch a machine on in a roundabout way.
func (r *Reader) guardMachine(c Command) error {
	if !r.isMachine() {
		return nil
	}
	switch c.Op {
	case bpan.OpStore, bpan.OpSaveLast:
		return apierr.With(api.CodeForbidden, "reader %d is a machine, and stores no tag", r.did)
	case bpan.OpReadPins:
		for _, given := range c.Pins {
			if given.Pin == r.machinePin().n {
				return apierr.With(api.CodeForbidden, "pin %d switches a machine, and reading it would let it float", given.Pin)
			}
		}
	}
	return nil
}

// machineView is the part of a View that is a machine's.
type machineView struct {
	session *session
	on      tristate
}

func (r *Reader) machineView() (v machineView) {
	p := r.machinePin()
	switch v.session = r.machine.session; {
	case !r.presence.online() || (v.session != nil && r.machine.endCause == api.CauseRestart):
	case v.session != nil:
		v.on = yes
	case p.level != unknown && !p.mayBeActive:
		v.on = maybe(p.isActive(p.level == yes))
	}
	return v
}

func (v View) machineState() *api.MachineState {
	state := &api.MachineState{On: v.machine.on.pointer(), OutOfService: v.lockdown, Alarms: []string{}}
	if s := v.machine.session; s != nil {
		state.Person, state.PersonName = &s.about.Person, &s.about.PersonName
		state.Since, state.Until = &api.Time{Time: s.since}, &api.Time{Time: s.since.Add(v.settings.sessionLength())}
	}
	if v.relockFailed {
		state.Alarms = append(state.Alarms, api.AlarmRelockFailed)
	}
	return state
}
