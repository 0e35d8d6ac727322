package reader

import (
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
)

const (
	// restTime stands in for a hold time of 0, so that a resting tag can't keep a door open.
	restTime = 2500 * time.Millisecond
	// retryWindow is how soon a second try suggests that the first didn't open the door.
	retryWindow  = 30 * time.Second
	answerWindow = 5 * time.Second
	maxResting   = 32
)

// swipes tracks the tags at the antenna.
type swipes struct {
	resting   []*presentation // oldest first
	recent    []*presentation // those that an open may still answer
	last      *presentation
	unlearned []bpan.Tag // heard once, and in the directory only by their printed number
}

// presentation is a tag from its first packet until it is lifted.
type presentation struct {
	tag         bpan.Tag
	first, last time.Duration
	about       api.Event // the tag, its person, and the swipe's id
	sure        bool      // its first packet named this reader
	retry       bool
}

func (p *presentation) event(cause string) api.Event {
	event := p.about
	event.Cause = cause
	return event
}

// repeat returns the presentation that a packet continues, or nil.
func (s *swipes) repeat(tag bpan.Tag, at time.Duration) *presentation {
	for _, p := range s.resting {
		if p.tag == tag {
			p.last = at
			return p
		}
	}
	return nil
}

// begin starts a presentation. Only one that is sure to be this reader's can be answered.
func (s *swipes) begin(tag bpan.Tag, at time.Duration, about api.Event, sure bool) *presentation {
	retry := s.last != nil && s.last.sure && s.last.tag == tag && at-s.last.last < retryWindow
	s.last = &presentation{tag: tag, first: at, last: at, about: about, sure: sure, retry: retry}
	s.resting = append(s.resting, s.last)
	if sure {
		s.recent = append(s.recent[max(0, len(s.recent)-maxResting+1):], s.last)
	}
	return s.last
}

// lift ends and returns a presentation with no packet after a time, or the oldest of too many, or nil.
func (s *swipes) lift(quietSince time.Duration) *presentation {
	return remove(&s.resting, func(p *presentation) bool { return p.last <= quietSince || len(s.resting) > maxResting })
}

// liftUnsure ends and returns a tag's presentation, if no packet of it has named this reader.
func (s *swipes) liftUnsure(tag bpan.Tag) *presentation {
	return remove(&s.resting, func(p *presentation) bool { return p.tag == tag && !p.sure })
}

// liftTag ends and returns a tag's presentation, if it has one.
func (s *swipes) liftTag(tag bpan.Tag) *presentation {
	return remove(&s.resting, func(p *presentation) bool { return p.tag == tag })
}

// heardTwice counts a packet of a tag whose first byte is to be learned, and reports whether it is the second.
func (s *swipes) heardTwice(tag bpan.Tag) bool {
	if slices.Contains(s.unlearned, tag) {
		s.unlearned = slices.DeleteFunc(s.unlearned, func(other bpan.Tag) bool { return other.Number() == tag.Number() })
		return true
	}
	s.unlearned = append(s.unlearned[max(0, len(s.unlearned)-maxResting+1):], tag)
	return false
}

// answer returns the swipe that an open names, or nil. Each can be answered once.
func (s *swipes) answer(id string, at time.Duration) *presentation {
	return remove(&s.recent, func(p *presentation) bool { return p.about.Swipe == id && at-p.first <= answerWindow })
}

func remove(from *[]*presentation, which func(*presentation) bool) (p *presentation) {
	if at := slices.IndexFunc(*from, which); at >= 0 {
		p = (*from)[at]
		*from = slices.Delete(*from, at, at+1)
	}
	return p
}

func (s *swipes) wakeForLift(now *clock, holdTime time.Duration) {
	for _, p := range s.resting {
		now.due(p.last + holdTime)
	}
}
