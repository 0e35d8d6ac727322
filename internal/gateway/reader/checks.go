package reader

import (
	"errors"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
)

// Known reports whether the reader has ever been heard.
func (r *Reader) Known() bool { return r.presence.phase != unheard }

func (r *Reader) takeLink(up bool) {
	if r.presence.linkUp == up {
		return
	}
	r.presence.setLink(up, r.now.Mono)
	if up {
		return
	}
	if r.presence.online() {
		r.setStatus(false)
	}
	r.goOffline()
}

// setStatus publishes a reader's falling silent, and its return.
func (r *Reader) setStatus(online bool) {
	if p := &r.presence; p.silent == online && p.genuine() && !r.shutdown.begun() {
		p.setSilent(!online)
		r.emit(api.Event{Type: api.EventStatus, Online: &online})
	}
}

func (r *Reader) heard() {
	if !r.presence.online() {
		r.distrustReader()
	}
	r.setStatus(true)
	r.presence.heard(r.now.Mono, r.checkInterval())
	r.machine.field.heard(r.now.Mono)
}

func (r *Reader) goOffline() {
	r.presence.lost()
	r.distrustPins()
}

// distrustReader drops all that a restart of the reader could have changed.
func (r *Reader) distrustReader() {
	r.presence.setAntenna(unknown, r.presence.wantedAntenna)
	r.distrustPins()
	r.list.distrust()
	r.machine.field.distrust(r.now.Mono)
}

func (r *Reader) identify(identity bpan.Identity) {
	r.presence.identify(identity, r.now.Mono+r.checkInterval())
}

// takeDuplicate ends an unlock and all pulses, since they hold another reader's pins too.
func (r *Reader) takeDuplicate() {
	if !r.presence.duplicate() {
		r.alarm(api.AlarmDuplicateID)
		r.door.endHold(api.CauseDuplicateID)
		r.machine.end(api.CauseDuplicateID, "")
	}
	r.presence.sharedID()
	for _, p := range r.pins[1:] {
		r.dropPulse(p, r.gateError(p, causeCommand))
	}
}

func answered(done bpan.Done) bool { return done.Err == nil || errors.Is(done.Err, bpan.ErrRefused) }

// mayHaveRun reports whether a command's effect is unknown.
func mayHaveRun(done bpan.Done) bool { return errors.Is(done.Err, bpan.ErrTimeout) }

// reached reports whether a command can have had an effect. A NACK doesn't rule that out: it may answer
// a resend, or another line, that noise garbled.
func reached(done bpan.Done) bool { return answered(done) || mayHaveRun(done) }

func (r *Reader) countOutcome(done bpan.Done) {
	r.presence.countSends(done)
	if answered(done) {
		r.heard()
	} else if done.Misses > 0 && r.presence.online() {
		r.presence.checkBy(r.now.Mono)
	}
}

// checkPresence asks a quiet reader whether it is there, and sets up one that is.
func (r *Reader) checkPresence() {
	p := &r.presence
	p.boots.drain(&r.now)
	if !p.linkUp || !r.Known() || r.shutdown.begun() {
		return
	}
	if !r.flights[slotCheck].out() && r.now.due(p.checkAt) {
		priority := bpan.Background
		if r.settings.configured() {
			priority = bpan.Normal
		}
		r.send(slotCheck, bpan.Command{Op: bpan.OpFirmware}, priority, 0)
	}
	switch {
	case !p.online() || r.flights[slotSetup].out() || !r.settings.configured():
	case !p.bootPrompt && r.now.due(p.setupAt): // without it, a reboot would end autopulse unnoticed
		r.send(slotSetup, bpan.Command{Op: bpan.OpBootPrompt, Value: 1}, bpan.Background, 0)
	case p.wantedAntenna != unknown && p.antenna != p.wantedAntenna && r.now.due(p.setupAt):
		r.send(slotSetup, bpan.Command{Op: bpan.OpAntenna, Value: bit(p.wantedAntenna == yes)}, bpan.Normal, 0)
	}
}

func (r *Reader) finishCheck(done bpan.Done) {
	switch p := &r.presence; {
	case done.Err == nil:
		r.identify(done.Reply.Identity)
		if !r.isMachine() || r.machine.field.recheckDue(r.now.Mono, r.config.CheckInterval) {
			r.recheckPins()
		}
	case p.checkAt > r.now.Mono && p.online(): // it has spoken meanwhile
	case p.missCheck():
		if p.online() {
			r.goOffline()
		}
		if p.misses >= maxMisses && p.linkUp {
			r.setStatus(false)
		}
		pause := r.config.CheckInterval
		if r.settings.configured() || r.hasPinsToRelease() {
			pause = min(pause, doorCheckInterval)
		}
		p.checkBy(r.now.Mono + pause)
	}
}
