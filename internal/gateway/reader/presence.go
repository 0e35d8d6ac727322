package reader

import (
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

// presence is whether the reader is there, and what it has said of itself.
type presence struct {
	linkUp, online bool
	known          bool // it has been heard, in this run or an earlier one
	firmware, info string
	checkAt        time.Duration
	misses         int

	answers, asked uint32 // a bit for each recent send that was answered; how many there were

	duplicate, duplicateInRound bool

	antenna, wantedAntenna tristate
	bootPrompt             bool // known to be on
	setupAt                time.Duration
}

// confirmed keeps an id that noise made up out of the database.
func (p *presence) confirmed() bool { return p.firmware != "" }

// Known reports whether the reader has ever been heard.
func (s *Reader) Known() bool { return s.presence.known }

func (s *Reader) takeLink(up bool) {
	if s.presence.linkUp == up {
		return
	}
	s.presence.linkUp, s.presence.checkAt = up, s.now.Mono
	if !up {
		s.goOffline()
	}
}

func (s *Reader) heard() {
	p := &s.presence
	if !p.online {
		p.online, p.known, p.bootPrompt = true, true, false
		s.distrustReader()
	}
	p.misses, p.checkAt = 0, s.now.Mono+s.config.CheckInterval
	if !p.confirmed() {
		p.checkAt = s.now.Mono
	}
}

func (s *Reader) goOffline() {
	s.presence.online = false
	s.distrustPins()
}

func (s *Reader) booted() {
	s.distrustReader()
	s.presence.bootPrompt = true
}

// distrustReader drops all that a restart of the reader could have changed.
func (s *Reader) distrustReader() {
	s.presence.antenna = unknown
	s.distrustPins()
	s.list.distrust()
}

func (s *Reader) identify(identity bpan.Identity) {
	p := &s.presence
	if identity.Firmware != p.firmware {
		p.firmware, s.unsaved = identity.Firmware, true
		p.checkAt = s.now.Mono + s.config.CheckInterval
	}
	// The boot prompt and the ping answer word it differently. The first stays, so the state is still.
	if p.info == "" && identity.Info != "" {
		p.info, s.unsaved = identity.Info, true
	}
}

func (s *Reader) takeAnswer(duplicate bool) {
	p := &s.presence
	if duplicate && !p.duplicate {
		s.emit(api.Event{Type: api.EventAlarm, Alarm: api.AlarmDuplicateID})
	}
	p.duplicate, p.duplicateInRound = p.duplicate || duplicate, p.duplicateInRound || duplicate
}

func (p *presence) endRound() { p.duplicate, p.duplicateInRound = p.duplicateInRound, false }

func answered(done bpan.Done) bool { return done.Err == nil || errors.Is(done.Err, bpan.ErrRefused) }

// mayHaveRun reports whether a command's effect is unknown.
func mayHaveRun(done bpan.Done) bool { return errors.Is(done.Err, bpan.ErrTimeout) }

// reached reports whether a command can have had an effect. A NACK doesn't rule that out: it may answer
// a resend, or another line, that noise garbled.
func reached(done bpan.Done) bool { return answered(done) || mayHaveRun(done) }

func (s *Reader) noteAnswered(done bpan.Done) {
	p := &s.presence
	if p.online {
		p.answers, p.asked = p.answers<<min(done.Misses, qualityWindow), p.asked+uint32(done.Misses)
	}
	switch {
	case answered(done):
		s.heard()
		p.answers, p.asked = p.answers<<1|1, p.asked+1
	case done.Misses > 0 && p.online:
		p.checkAt = s.now.Mono
	}
	p.asked = min(p.asked, qualityWindow)
}

// quality is in percent, or -1. Steps of ten keep the retained state from changing all the time.
func (p *presence) quality() int {
	if p.asked == 0 || !p.online {
		return -1
	}
	good := bits.OnesCount32(p.answers & (1<<p.asked - 1))
	return (good*10 + int(p.asked)/2) / int(p.asked) * 10
}

func (s *Reader) tendPresence() {
	p := &s.presence
	if !p.linkUp || !p.known || s.leaving.begun() {
		return
	}
	if !s.flights[slotCheck].out && s.due(p.checkAt) {
		priority := bpan.Background
		if s.settings.configured() {
			priority = bpan.Normal
		}
		s.send(slotCheck, bpan.Command{Op: bpan.OpFirmware}, priority, 0)
	}
	if !p.online || s.flights[slotSetup].out || !s.settings.configured() {
		return
	}
	switch {
	case !p.bootPrompt && s.due(p.setupAt): // without it, a reboot would end autopulse unnoticed
		s.send(slotSetup, bpan.Command{Op: bpan.OpBootPrompt, Value: 1}, bpan.Background, 0)
	case p.wantedAntenna != unknown && p.antenna != p.wantedAntenna && s.due(p.setupAt):
		s.send(slotSetup, bpan.Command{Op: bpan.OpAntenna, Value: bit(p.wantedAntenna == yes)}, bpan.Normal, 0)
	}
}

func (s *Reader) finishCheck(done bpan.Done) {
	p := &s.presence
	if done.Err == nil {
		s.identify(done.Reply.Identity)
		s.recheckPins()
		return
	}
	if p.checkAt > s.now.Mono && p.online {
		return // it has spoken meanwhile
	}
	if p.misses++; p.online && p.misses < maxMisses {
		return
	}
	if p.online {
		s.goOffline()
	}
	p.checkAt = s.now.Mono + s.config.CheckInterval
	if s.settings.configured() || s.owesPins() {
		p.checkAt = s.now.Mono + min(s.config.CheckInterval, doorCheckInterval)
	}
}

func (s *Reader) finishSetup(command bpan.Command, done bpan.Done) {
	switch {
	case errors.Is(done.Err, bpan.ErrRefused):
		s.presence.setupAt = s.now.Mono + s.config.CheckInterval
	case done.Err != nil:
		s.presence.setupAt = s.now.Mono + retryPause
	case command.Op == bpan.OpBootPrompt:
		s.presence.bootPrompt = true
	default:
		s.presence.antenna = maybe(command.Value == 1)
	}
}

func (s *Reader) setAntenna(is, wanted tristate) {
	s.unsaved = s.unsaved || s.presence.wantedAntenna != wanted
	s.presence.antenna, s.presence.wantedAntenna = is, wanted
}
