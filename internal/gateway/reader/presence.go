package reader

import (
	"cmp"
	"errors"
	"math/bits"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
)

const (
	// maxMisses counts commands, each of which the bus has sent several times.
	maxMisses = 2
	// doorCheckInterval is how soon a configured reader is found again: its pins may need putting right.
	doorCheckInterval = 3 * time.Second
	retryPause        = time.Second
	qualityWindow     = 20
)

type presencePhase uint8

const (
	unheard presencePhase = iota // in this run or an earlier one
	offline
	online
)

// idPhase is whether two readers answer under the id.
type idPhase uint8

const (
	idUnique idPhase = iota
	idSharedLastRound
	idSharedThisRound
)

// presence is whether the reader is there, and what it has said of itself.
type presence struct {
	linkUp         bool
	phase          presencePhase
	id             idPhase
	firmware, info string
	checkAt        time.Duration
	misses         int

	answers, asked uint32 // a bit for each recent send that was answered; how many there were

	antenna, wantedAntenna tristate
	bootPrompt             bool // known to be on
	setupAt                time.Duration
}

func (p *presence) online() bool    { return p.phase == online }
func (p *presence) duplicate() bool { return p.id != idUnique }

// confirmed reports whether the reader has named its firmware. An id that noise made up never does.
func (p *presence) confirmed() bool { return p.firmware != "" }

func (p *presence) setLink(up bool, now time.Duration) { p.linkUp, p.checkAt = up, now }
func (p *presence) checkBy(at time.Duration)           { p.checkAt = at }
func (p *presence) lost()                              { p.phase = min(p.phase, offline) }
func (p *presence) bootPromptSeen()                    { p.bootPrompt = true }
func (p *presence) setAntenna(is, wanted tristate)     { p.antenna, p.wantedAntenna = is, wanted }
func (p *presence) sharedID()                          { p.id = idSharedThisRound }
func (p *presence) endRound()                          { p.id = max(p.id, idSharedLastRound) - 1 }

func (p *presence) heard(now, interval time.Duration) {
	p.bootPrompt = p.bootPrompt && p.online()
	p.phase, p.misses, p.checkAt = online, 0, now+interval
	if !p.confirmed() {
		p.checkAt = now
	}
}

// missCheck counts an unanswered check, and reports whether the reader is out of reach.
func (p *presence) missCheck() bool {
	p.misses++
	return !p.online() || p.misses >= maxMisses
}

func (p *presence) identify(identity bpan.Identity, nextCheck time.Duration) {
	if identity.Firmware != p.firmware {
		p.firmware, p.checkAt = identity.Firmware, nextCheck
	}
	// The first info stays: the boot prompt and the ping answer word it differently.
	p.info = cmp.Or(p.info, identity.Info)
}

func (p *presence) countSends(done bpan.Done) {
	if p.online() {
		p.answers, p.asked = p.answers<<min(done.Misses, qualityWindow), p.asked+uint32(done.Misses)
	}
	if answered(done) {
		p.answers, p.asked = p.answers<<1|1, p.asked+1
	}
	p.asked = min(p.asked, qualityWindow)
}

// quality is in percent, or -1. Steps of ten keep the retained state from changing all the time.
func (p *presence) quality() int {
	if p.asked == 0 || !p.online() {
		return -1
	}
	good := bits.OnesCount32(p.answers & (1<<p.asked - 1))
	return (good*10 + int(p.asked)/2) / int(p.asked) * 10
}

func (p *presence) finishSetup(command bpan.Command, done bpan.Done, now, interval time.Duration) {
	switch {
	case errors.Is(done.Err, bpan.ErrRefused):
		p.setupAt = now + interval
	case done.Err != nil:
		p.setupAt = now + retryPause
	case command.Op == bpan.OpBootPrompt:
		p.bootPrompt = true
	default:
		p.antenna = maybe(command.Value == 1)
	}
}

// Known reports whether the reader has ever been heard.
func (r *Reader) Known() bool { return r.presence.phase != unheard }

func (r *Reader) takeLink(up bool) {
	if r.presence.linkUp == up {
		return
	}
	r.presence.setLink(up, r.now.Mono)
	if !up {
		r.goOffline()
	}
}

func (r *Reader) heard() {
	if !r.presence.online() {
		r.distrustReader()
	}
	r.presence.heard(r.now.Mono, r.config.CheckInterval)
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
}

func (r *Reader) identify(identity bpan.Identity) {
	r.presence.identify(identity, r.now.Mono+r.config.CheckInterval)
}

func (r *Reader) takeDuplicate() {
	if !r.presence.duplicate() {
		r.alarm(api.AlarmDuplicateID)
	}
	r.presence.sharedID()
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
		r.recheckPins()
	case p.checkAt > r.now.Mono && p.online(): // it has spoken meanwhile
	case p.missCheck():
		if p.online() {
			r.goOffline()
		}
		pause := r.config.CheckInterval
		if r.settings.configured() || r.hasPinsToRelease() {
			pause = min(pause, doorCheckInterval)
		}
		p.checkBy(r.now.Mono + pause)
	}
}
