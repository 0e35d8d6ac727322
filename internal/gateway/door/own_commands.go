package door

import (
	"cmp"
	"strconv"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/directory"
)

// A device's own commands pass the same gate and queue as the door's. A device that has none gets the
// like of them, from what the door can do and knows.

// maxReadDelay allows for several reads of a full list.
const maxReadDelay = 20 * time.Second

func (d *Door) startOwn(req request) error {
	c := req.Command
	commander, ok := d.device.(device.Commander)
	if !ok {
		return d.standIn(req)
	}
	if err := cmp.Or(d.guardMachine(c.Own), d.guardList(c)); err != nil {
		return err
	}
	var expires time.Duration
	switch {
	case d.opensDoor(c):
		expires = req.at + device.MaxDelay
	case c.Own.Sets != 0:
		expires = req.at + maxPinDelay
	}
	d.requests.atDevice = true
	commander.Run(*c.Own, c.By, expires)
	return nil
}

func (d *Door) cancelOwn() {
	if d.requests.atDevice {
		d.device.(device.Commander).Cancel()
	}
}

func (d *Door) finishOwn(done device.Done) {
	q := &d.requests
	if !q.atDevice {
		return // the door has let go meanwhile
	}
	c := q.running.Command
	for _, n := range c.Own.Sets.List() {
		if done.Reached {
			d.followLevel(d.pins[n], c, done.Err == nil)
		}
	}
	if done.Unread && len(q.unread) < maxRequests {
		q.unread = append(q.unread, request{q.running.Request, d.now.Mono})
		q.running, q.atDevice = nil, false
		return
	}
	d.endRequest(done.Result, done.Err)
}

// followLevel fits a level that a command has set, or may have, in with the pin's role.
func (d *Door) followLevel(p *pin, c Command, confirmed bool) {
	high := c.Own.High.Has(p.n)
	switch {
	case !p.RestsIdle() && confirmed:
		if !p.wiring().IsActive(high) {
			d.relocked(p) // it may have been a strike until now
		}
		p.setByUser(high)
	case !p.RestsIdle():
	case p.IsActive(high):
		p.mayBeActive = true
		if confirmed && !d.lock.lockdown && len(d.lock.callers) == 0 { // it ends like any other pulse
			d.activate(p, causeCommand, pulse{sendBy: d.now.Mono, event: api.Event{Cause: api.CauseCommand, By: c.By}})
		}
	case p == d.mainPin():
		d.switchedOffByUser(c.By)
	}
}

func (d *Door) answerUnread(err error) {
	for _, req := range d.requests.unread {
		d.reply(req.Caller, nil, err)
	}
	d.requests.unread = nil
}

func (d *Door) expireUnread() {
	if unread := d.requests.unread; len(unread) > 0 && (d.shutdown.begun() || d.clock.Due(unread[0].at+maxReadDelay)) {
		d.answerUnread(apierr.With(api.CodeTimeout, "%v did it, but its list could not be read back, so the directory may undo it", apierr.Reader(d.did)))
	}
}

// split makes one request for each pin that a command sets, where the door has to stand in for the
// device. The last answers the caller, with the first error.
func (d *Door) split(req Request) (parts []Request) {
	_, hasOwn := d.device.(device.Commander)
	if hasOwn || req.Command.Own == nil || req.Command.Own.Sets == 0 {
		return []Request{req}
	}
	var failure error
	pins := req.Command.Own.Sets.List()
	for i, n := range pins {
		part := req
		part.Command.Own = &device.Command{Sets: device.PinSet(0).With(n, true), High: req.Command.Own.High}
		part.Caller = func(_ any, err error) {
			if failure = cmp.Or(failure, err); i == len(pins)-1 {
				req.Caller(nil, failure)
			}
		}
		parts = append(parts, part)
	}
	return parts
}

// standIn does the like of a command that the device doesn't have.
func (d *Door) standIn(req request) error {
	own := req.Command.Own
	switch {
	case own.Sets != 0:
		p := d.pins[own.Sets.List()[0]]
		if p.Role != api.RoleOutput && !p.RestsIdle() {
			return apierr.Invalid("pin %d has the role %s: to set it, give it the role output", p.n, p.Role)
		}
		return d.startSwitch(req, p, p.IsActive(own.High.Has(p.n)))
	case own.Reads == 0 && own.Asks == device.AsksNothing:
		return apierr.Invalid("%s is a RedBee's own command, and %v has nothing like it", req.Command.Op, apierr.Reader(d.did))
	case !d.state.Online:
		return device.NoAnswer(d.did)
	}
	result, err := d.lookUp(own)
	if err == nil {
		d.endRequest(result, nil)
	}
	return err
}

// lookUp answers a question from the device's state.
func (d *Door) lookUp(own *device.Command) (any, error) {
	switch own.Asks {
	case device.AsksFirmware:
		return d.state.Firmware, nil
	case device.AsksIdentity:
		return api.Identity{Firmware: d.state.Firmware, Info: d.state.Info}, nil
	case device.AsksList:
		tags := []api.TagNumber{}
		for _, tag := range d.state.List.Confirmed {
			tags = append(tags, directory.Number(tag))
		}
		return tags, nil
	}
	levels := map[string]int{}
	for _, n := range own.Reads.List() {
		high := d.state.Pins[n].High
		if high == device.Unknown {
			return nil, apierr.Invalid("the level of pin %d is not known: give it the role input", n)
		}
		levels[strconv.Itoa(n)] = bit(high == device.Yes)
	}
	return levels, nil
}
