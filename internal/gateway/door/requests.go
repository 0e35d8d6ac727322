package door

import (
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/directory/settings"
)

const (
	// maxRequests is how many of the users' commands may wait for one reader.
	maxRequests = 64
	// maxPinDelay is how long a pin's level may wait, unless it unlocks a door. It outlasts a slow command.
	maxPinDelay = 5 * time.Second
)

// requests are the users' commands. They run one at a time, in the order that they came.
type requests struct {
	waiting []request
	running *request
	paused  bool // the reader is on its way to another id

	// What the running one waits for, if not for a pulse to begin.
	atDevice   bool
	awaitsIdle *pin

	unread []request // done, and to be answered once the list has been read back
	serial int       // of the last pulse
}

type request struct {
	Request
	at time.Duration
}

// Idle reports whether no user's command is waiting or running.
func (d *Door) Idle() bool { return d.requests.running == nil && len(d.requests.waiting) == 0 }

func (d *Door) takeRequest(req Request) {
	var err error
	switch {
	case d.shutdown.begun():
		err = d.shutdownError()
	case req.Command.Op == opLock, req.Command.Op == opLockdown:
		err = d.takeLock(req)
	case req.Command.Op == opStop:
		err = d.stopMachine(req)
	case !d.reachable():
		err = d.state.Unreachable
	case len(d.requests.waiting) >= maxRequests:
		err = d.busyError()
	default:
		for _, part := range d.split(req) {
			d.requests.waiting = append(d.requests.waiting, request{Request: part, at: d.now.Mono - req.Age})
		}
	}
	if err != nil {
		d.reply(req.Caller, nil, err)
	}
}

func (d *Door) busyError() error {
	return apierr.With(api.CodeBusy, "%d commands are waiting for %v already; nothing was sent", maxRequests, apierr.Reader(d.did))
}

func (d *Door) runRequests() {
	q := &d.requests
	d.expireUnread()
	for q.running == nil && len(q.waiting) > 0 && !q.paused {
		req := q.waiting[0]
		q.running, q.waiting = &req, q.waiting[1:]
		if err := d.start(req); err != nil {
			d.endRequest(nil, err)
		}
	}
}

func (d *Door) endRequest(result any, err error) {
	if mayHaveRun(err) {
		d.health.unanswered = true
	}
	if req := d.requests.running; req.Command.Op == opUnlock {
		d.replyOnceStored(req.Caller, result, err)
	} else {
		d.reply(req.Caller, result, err)
	}
	d.requests.running, d.requests.atDevice, d.requests.awaitsIdle = nil, false, nil
}

func (d *Door) dropRequests(which func(Command) bool, err error) {
	d.requests.waiting = slices.DeleteFunc(d.requests.waiting, func(req request) bool {
		if which(req.Command) {
			d.reply(req.Caller, nil, err)
		}
		return which(req.Command)
	})
}

// activates returns the pins that a command would put at their active level or arm, and as what cause.
func (d *Door) activates(c Command) (pins []*pin, why cause) {
	switch c.Op {
	case opOpen, opUnlock, opGarage, opResume:
		return []*pin{d.mainPin()}, causeCommand
	case opPulse:
		return []*pin{d.pins[c.pin]}, causeCommand
	}
	if c.Own == nil {
		return nil, causeCommand
	}
	for _, p := range d.pins[1:] {
		if c.Own.Arms.Has(p.n) || (c.Own.Sets.Has(p.n) && p.IsActive(c.Own.High.Has(p.n))) {
			pins = append(pins, p)
		}
	}
	if c.Own.Arms != 0 {
		return pins, causeRawArm
	}
	return pins, causeRawSet
}

// opensDoor reports whether a command would put a strike or opener at its active level.
func (d *Door) opensDoor(c Command) bool {
	pins, why := d.activates(c)
	return why != causeRawArm && slices.Contains(pins, d.doorPin())
}

func (d *Door) start(req request) error {
	c := req.Command
	pins, why := d.activates(c)
	for _, p := range pins {
		if err := d.gateError(p, why); err != nil {
			return err
		}
	}
	switch {
	case !d.reachable():
		return d.state.Unreachable
	case c.Own != nil:
		return d.startOwn(req)
	case c.Op == opResume:
		return d.startResume(req)
	case c.Op == opGarage:
		return d.startGarage(req)
	case c.Op == opToggle:
		return d.startToggle(req, d.pins[c.pin])
	}
	return d.startPulse(req, pins[0])
}

func (d *Door) startPulse(req request, p *pin) error {
	c := req.Command
	next := pulse{length: c.length, sendBy: req.at + device.MaxDelay, caller: true, event: api.Event{Cause: api.CauseCommand, By: c.By}}
	switch {
	case p.n == 0:
		return d.noDoor()
	case !d.state.Can.Outputs.Has(p.n):
		return apierr.Invalid("pin %d is no output of %v", p.n, apierr.Reader(d.did))
	case p.Role == api.RoleOpener && (c.Op == opUnlock || c.length > settings.MaxOpenerPress):
		return apierr.Advise(apierr.Invalid("pin %d is an opener, which is pressed for at most %v", p.n, settings.MaxOpenerPress),
			"send open")
	case p.Role == api.RoleStrike && c.Op == opPulse && c.length > maxOpen:
		return apierr.Invalid("pin %d is a strike: to hold it for more than %v, send unlock", p.n, maxOpen)
	case d.now.Mono >= next.sendBy:
		return device.TooLate(d.did)
	case c.Op == opUnlock:
		next.length, next.hold = 0, &hold{length: c.length}
	case c.Op == opResume:
		next.resumes = true
	case c.Swipe != "":
		swipe := d.swipes.answer(c.Swipe, req.at)
		if swipe == nil {
			return apierr.With(api.CodeExpired, "%v has no open swipe with that id: each can be answered once, within %v; nothing was sent",
				apierr.Reader(d.did), answerWindow)
		}
		next.event = swipe.event(api.CauseCommand)
		next.event.By = c.By
		d.pulseLamps(next.sendBy)
		d.device.Signal(true)
	}
	if !d.genuine() && !p.RestsIdle() { // the pin's release can't be stored before the reader has answered once
		next.failure = device.NoAnswer(d.did)
	}
	d.activate(p, causeCommand, next)
	return nil
}

// startToggle flips an output. One whose level is not known goes active.
func (d *Door) startToggle(req request, p *pin) error {
	if p.Role != api.RoleOutput {
		return apierr.Invalid("pin %d has the role %s, and only an output can be toggled", p.n, p.Role)
	}
	return d.startSwitch(req, p, d.level(p) != device.Yes)
}

// startSwitch gives a pin a level. An output keeps it, and any other goes active only for its pulse.
func (d *Door) startSwitch(req request, p *pin, active bool) error {
	switch {
	case active && p.Role != api.RoleOutput:
		return d.startPulse(req, p)
	case active:
		d.activate(p, causeCommand, pulse{sendBy: req.at + maxPinDelay, caller: true, stays: true})
		return nil
	case p == d.mainPin():
		d.switchedOffByUser(req.Command.By)
	}
	d.dropPulse(p, errOvertaken)
	p.output, d.requests.awaitsIdle = device.Known(p.ActiveLow), p
	d.device.Recheck(p.n)
	return nil
}

// switchedOffByUser ends all that keeps the door's or the machine's pin active.
func (d *Door) switchedOffByUser(by string) {
	d.shut(lockCause{api.CauseCommand, by})
	d.machine.end(api.CauseCommand, by)
}

// settleRequest ends a request that waits for a pin to go idle, and reports whether the next can start.
func (d *Door) settleRequest() bool {
	q := &d.requests
	if p := q.awaitsIdle; p != nil {
		switch is := d.state.Pins[p.n].Is; {
		case is == device.Idle || is == device.Armed:
			d.endRequest(nil, nil)
		case !d.reachable():
			d.endRequest(nil, d.state.Unreachable)
		case d.clock.Due(q.running.at + maxPinDelay):
			d.endRequest(nil, device.NoAnswer(d.did))
		}
	}
	return q.running == nil && len(q.waiting) > 0 && !q.paused
}
