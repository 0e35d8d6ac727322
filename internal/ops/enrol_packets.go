package ops

import (
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/internal/credential"
)

// repeatTime is how long a second packet is waited for. A tag that is held is reported at least once a second.
const repeatTime = 1200 * time.Millisecond

// packets chooses the tag to enrol. The line has no checksum, so one packet may have lost a digit.
type packets struct {
	heard  []packet // the latest
	swipes []packet // of unknown tags, oldest first
}

type packet struct {
	tag credential.Credential
	at  time.Time
}

// hear takes any packet, of a known tag too.
func (p *packets) hear(tag credential.Credential, now time.Time) {
	p.heard = slices.DeleteFunc(p.heard, func(old packet) bool { return now.Sub(old.at) > 3*repeatTime })
	p.heard = append(p.heard, packet{tag, now})
}

// swiped takes the swipe of an unknown tag, after its packet.
func (p *packets) swiped(tag credential.Credential, now time.Time) {
	p.swipes = append(p.swipes, packet{tag, now})
}

// choose returns the first tag that two packets agree on, or else one that no packet has followed in
// time, since a quick swipe is reported once. It drops a number that another packet has with more digits.
func (p *packets) choose(now time.Time) (tag credential.Credential, found bool) {
	p.swipes = slices.DeleteFunc(p.swipes, func(swipe packet) bool {
		return slices.ContainsFunc(p.heard, func(other packet) bool { return lostDigits(swipe.tag.TagText(), other.tag.TagText()) })
	})
	for _, swipe := range p.swipes {
		if p.count(swipe.tag) > 1 {
			return swipe.tag, true
		}
	}
	if len(p.swipes) > 0 && now.Sub(p.swipes[0].at) >= repeatTime {
		return p.swipes[0].tag, true
	}
	return tag, false
}

func (p *packets) count(tag credential.Credential) (n int) {
	for _, heard := range p.heard {
		if heard.tag == tag {
			n++
		}
	}
	return n
}

// lostDigits reports whether short is whole with some characters missing.
func lostDigits(short, whole string) bool {
	matched := 0
	for i := range len(whole) {
		if matched < len(short) && whole[i] == short[matched] {
			matched++
		}
	}
	return matched == len(short) && short != "" && len(short) < len(whole)
}
