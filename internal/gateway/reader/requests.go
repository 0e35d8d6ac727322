package reader

import (
	"cmp"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

const (
	// maxRequests is how many of the users' commands may wait for one reader.
	maxRequests = 64
	// maxPinDelay is how long an sio may wait, unless it unlocks a door. It outlasts a slow ctl.
	maxPinDelay = 5 * time.Second
	// maxFollowDelay allows for several reads of a full list.
	maxFollowDelay = 20 * time.Second
)

// requests are the users' commands. They run one at a time, in the order that they came.
type requests struct {
	waiting []request
	running *request
	// unfollowed are the sv and del that the reader has done. They end when the directory has followed.
	unfollowed []request
}

type request struct {
	Request
	at time.Duration
}

// Idle reports whether no user's command is waiting or running.
func (r *Reader) Idle() bool { return r.requests.running == nil && len(r.requests.waiting) == 0 }

func (r *Reader) takeRequest(req Request) {
	switch {
	case r.shutdown.begun():
		r.reply(req.Caller, nil, r.shutdownError())
	case req.Command.Op == opLock, req.Command.Op == opLockdown:
		if err := r.lock(req); err != nil {
			r.reply(req.Caller, nil, err)
		}
	case req.Command.Op == opStop:
		if err := r.stopMachine(req); err != nil {
			r.reply(req.Caller, nil, err)
		}
	case !r.presence.linkUp:
		r.reply(req.Caller, nil, r.busError(req.Command.Command, bpan.ErrOffline))
	case len(r.requests.waiting) >= maxRequests:
		r.reply(req.Caller, nil, r.busError(req.Command.Command, bpan.ErrBusy))
	default:
		r.requests.waiting = append(r.requests.waiting, request{Request: req, at: r.now.Mono - req.Age})
	}
}

func (r *Reader) runRequests() {
	q := &r.requests
	if len(q.unfollowed) > 0 && (r.shutdown.begun() || r.now.due(q.unfollowed[0].at+maxFollowDelay)) {
		r.answerUnfollowed(apierr.With(api.CodeTimeout, "reader %d did it, but its list could not be read back, so the directory may undo it", r.did))
	}
	for q.running == nil && len(q.waiting) > 0 {
		req := q.waiting[0]
		q.running, q.waiting = &req, q.waiting[1:]
		if err := r.start(req); err != nil {
			r.endRequest(nil, err)
		}
	}
}

func (r *Reader) endRequest(result any, err error) {
	if req := r.requests.running; req.Command.Op == opUnlock {
		r.replyOnceStored(req.Caller, result, err)
	} else {
		r.reply(req.Caller, result, err)
	}
	r.requests.running = nil
	if len(r.requests.waiting) > 0 {
		r.now.wake = r.now.Mono
	}
}

func (r *Reader) answerUnfollowed(err error) {
	for _, req := range r.requests.unfollowed {
		r.reply(req.Caller, nil, err)
		r.by = req.Command.By
	}
	r.requests.unfollowed = nil
}

func (r *Reader) dropRequests(which func(Command) bool, err error) {
	r.requests.waiting = slices.DeleteFunc(r.requests.waiting, func(req request) bool {
		if which(req.Command) {
			r.reply(req.Caller, nil, err)
		}
		return which(req.Command)
	})
}

// activates returns the pins that a command would put at their active level or arm, and as what cause.
func (r *Reader) activates(c Command) (pins []*pin, why cause) {
	for _, given := range c.Pins {
		if p := r.pins[given.Pin]; c.Op != bpan.OpSetPins || p.isActive(given.High) {
			pins = append(pins, p)
		}
	}
	switch c.Op {
	case opOpen, opUnlock, opGarage, opResume:
		return []*pin{r.mainPin()}, causeCommand
	case opPulse:
		return pins, causeCommand
	case bpan.OpSetPins:
		return pins, causeRawSet
	case bpan.OpAutopulse:
		return pins, causeRawArm
	}
	return nil, causeCommand
}

// opensDoor reports whether a command would put a strike or opener at its active level.
func (r *Reader) opensDoor(c Command) bool {
	pins, why := r.activates(c)
	return why != causeRawArm && slices.Contains(pins, r.doorPin())
}

func (r *Reader) start(req request) error {
	c := req.Command
	pins, why := r.activates(c)
	for _, p := range pins {
		if err := r.gateError(p, why); err != nil {
			return err
		}
	}
	switch {
	case !r.presence.linkUp:
		return r.busError(c.Command, bpan.ErrOffline)
	case c.Op == opResume:
		return r.startResume(req)
	case c.Op == opGarage:
		return r.startGarage(req)
	case c.Op == opPulse, c.Op == opOpen, c.Op == opUnlock:
		return r.startPulse(req, pins[0])
	}
	if err := cmp.Or(r.guardMachine(c), r.guardList(c)); err != nil {
		return err
	}
	var expires time.Duration
	if r.opensDoor(c) {
		expires = req.at + maxUnlockDelay
	} else if c.Op == bpan.OpSetPins {
		expires = req.at + maxPinDelay
	}
	r.send(slotUser, c.Command, bpan.Normal, expires)
	return nil
}

func (r *Reader) startPulse(req request, p *pin) error {
	c := req.Command
	next := pulse{length: c.Length, sendBy: req.at + maxUnlockDelay, caller: true}
	next.event = api.Event{Cause: api.CauseCommand, By: c.By}
	switch {
	case p.n == 0:
		return r.noDoor()
	case p.role == api.RoleOpener && (c.Op == opUnlock || c.Length > maxOpenerPress):
		return apierr.Invalid("pin %d is an opener, which is pressed for at most %v: send open", p.n, maxOpenerPress)
	case p.role == api.RoleStrike && c.Op == opPulse && c.Length > maxOpen:
		return apierr.Invalid("pin %d is a strike: to hold it for more than %v, send unlock", p.n, maxOpen)
	case r.now.Mono >= next.sendBy:
		return r.busError(c.Command, bpan.ErrExpired)
	case c.Op == opUnlock:
		next.length, next.hold = 0, &hold{length: c.Length}
	case c.Op == opResume:
		next.resumes = true
	case c.Swipe != "":
		swipe := r.swipes.answer(c.Swipe, req.at)
		if swipe == nil {
			return apierr.With(api.CodeExpired, "reader %d has no open swipe with that id: each can be answered once, within %v; nothing was sent",
				r.did, answerWindow)
		}
		next.event = swipe.event(api.CauseCommand)
		next.event.By = c.By
		for _, lamp := range r.pins {
			if lamp.role == api.RolePulse {
				r.activate(lamp, causeCommand, pulse{sendBy: next.sendBy})
			}
		}
	}
	if !r.presence.genuine() && !p.pulsed() {
		// The pin's release can't be stored before the reader has answered once.
		if !r.flights[slotCheck].out() {
			r.send(slotCheck, bpan.Command{Op: bpan.OpFirmware}, bpan.Urgent, next.sendBy)
		}
		next.failure = r.busError(c.Command, bpan.ErrTimeout)
	}
	r.activate(p, causeCommand, next)
	return nil
}

func (r *Reader) finishRequest(command bpan.Command, done bpan.Done) {
	r.by = r.requests.running.Command.By
	sets, lock := command.Op == bpan.OpSetPins && reached(done), r.mainPin()
	if sets && slices.Contains(command.Pins, bpan.PinLevel{Pin: lock.n, High: lock.activeLow}) {
		r.shut(lockCause{api.CauseCommand, r.by})
		r.machine.end(api.CauseCommand, r.by)
	}
	if command.Op == bpan.OpAntenna && reached(done) {
		r.machine.field.distrust(r.now.Mono)
	}
	r.followPinCommand(command, done)
	if sets {
		r.followRawSet(command, done)
	}
	r.followList(command, done)
	if done.Err != nil {
		r.endRequest(nil, r.busError(command, done.Err))
		return
	}
	switch command.Op {
	case bpan.OpSaveLast, bpan.OpDeleteLast:
		if q := &r.requests; r.keepsList() && len(q.unfollowed) < maxRequests {
			q.unfollowed, q.running = append(q.unfollowed, request{q.running.Request, r.now.Mono}), nil
			return
		}
	case bpan.OpFirmware, bpan.OpPing:
		r.identify(done.Reply.Identity)
	case bpan.OpAntenna:
		r.presence.setAntenna(maybe(command.Value == 1), maybe(command.Value == 1))
	case bpan.OpRestart:
		r.distrustReader()
		r.machine.end(api.CauseRestart, r.by)
		r.pinsRestarted()
		r.presence.restartedByUser()
	case bpan.OpFactoryReset:
		r.pinsRestarted()
		r.goOffline()
		r.presence.checkBy(r.now.Mono)
	case bpan.OpID:
		if to := bpan.ID(cmp.Or(command.Value, int(r.did))); to != r.did {
			r.do(Renumbered{To: to, By: r.by})
		}
	}
	done.Reply.Info = cmp.Or(done.Reply.Info, r.presence.info) // in direct mode, only a boot prompt has it
	r.endRequest(Result(command, done.Reply), nil)
}

// followRawSet fits a user's sio in with the pins' roles.
func (r *Reader) followRawSet(command bpan.Command, done bpan.Done) {
	for _, given := range command.Pins {
		switch p := r.pins[given.Pin]; {
		case !p.pulsed():
			if done.Err == nil {
				p.setByUser(given.High)
			}
		case p.isActive(given.High):
			p.sentActive()
			if done.Err == nil && !r.door.lockdown && len(r.door.lockCallers) == 0 {
				// It ends like any other pulse, so the door gets its autopulse back.
				r.activate(p, causeCommand, pulse{sendBy: r.now.Mono, event: api.Event{Cause: api.CauseCommand, By: r.by}})
			}
		}
	}
}
