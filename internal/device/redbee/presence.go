package redbee

import (
	"cmp"
	"errors"
	"math/bits"
	"time"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/device"
)

const (
	// maxMisses counts commands, each of which the bus has sent several times.
	maxMisses = 2
	// doorCheckInterval is how soon a configured reader is found again: its pins may need putting right.
	doorCheckInterval = 3 * time.Second
	retryPause        = time.Second
	qualityWindow     = 20

	// Four boots in a row are a brown-out. It is over for the pins and the list after steadyTime.
	bootCost   = 20 * time.Second
	bootLimit  = time.Minute
	steadyTime = 20 * time.Second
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
	boots          device.Tally
	bootedAt       time.Duration
	checkAt        time.Duration
	refreshAt      time.Duration
	misses         int

	answers, asked uint32 // a bit for each recent send that was answered; how many there were

	antenna, wantedAntenna device.Tristate
	bootPrompt             bool // known to be on
	setupAt                time.Duration
}

func (p *presence) online() bool    { return p.phase == online }
func (p *presence) duplicate() bool { return p.id != idUnique }

// endRound follows the end of a search. An id is unique again after a whole round with one answer.
func (p *presence) endRound() {
	if p.id == idSharedThisRound {
		p.id = idSharedLastRound
	} else {
		p.id = idUnique
	}
}

func (p *presence) heard(now, interval time.Duration) {
	p.bootPrompt = p.bootPrompt && p.online()
	p.phase, p.misses, p.checkAt = online, 0, now+interval
	if p.firmware == "" {
		p.checkAt = now
	}
}

func (p *presence) booted(now time.Duration) {
	p.bootPrompt, p.bootedAt = true, now
	p.boots.Add(now, bootCost, bootLimit)
}

// restarting reports whether the reader keeps booting. Setting it up each time would wear its memory.
func (p *presence) restarting(clock *device.Clock) bool {
	return p.boots.Over() && !clock.Due(p.bootedAt+steadyTime)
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
		p.antenna = device.Known(command.Value == 1)
	}
}

func bit(set bool) int {
	if set {
		return 1
	}
	return 0
}
