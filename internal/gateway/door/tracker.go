package door

import (
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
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
	old       []*presentation         // those that came late
	unlearned []credential.Credential // heard once, and in the directory only by their printed number
}

// presentation is a tag from its first report until it is lifted.
type presentation struct {
	tag         credential.Credential
	since       time.Time
	first, last time.Duration
	quiet       time.Duration // when its hold time began
	about       subject
	shown       api.Presence
	sure        bool // its first report named this reader
	retry       bool
	restored    bool // it lay there when the last run ended, and the reader has not been heard since

	// disowned says that its person has gone meanwhile. It is left out of the scene, since they may have been erased.
	disowned bool
}

// subject is the fields that each event of one swipe has.
type subject struct {
	api.TagNumber
	person, personName string
	door               int
	swipe              string // its id, once it is published
}

func (s subject) event() api.Event {
	return api.Event{TagNumber: s.TagNumber, Person: s.person, PersonName: s.personName, Door: s.door, Swipe: s.swipe}
}

func (p *presentation) event(cause string) api.Event {
	event := p.about.event()
	event.Cause = cause
	return event
}

func (p *presentation) seen(at time.Duration) {
	p.last, p.restored = max(p.last, at), false
	p.quiet = p.last
}

func find(among []*presentation, tag credential.Credential) *presentation {
	if at := slices.IndexFunc(among, func(p *presentation) bool { return p.tag == tag }); at >= 0 {
		return among[at]
	}
	return nil
}

// bounded appends to a list that keeps only its newest.
func bounded[T any](list []T, item T) []T { return append(list[max(0, len(list)-maxResting+1):], item) }

// begin starts a presentation. Only one that is sure to be this reader's can be answered.
func (s *swipes) begin(p *presentation) {
	p.retry = s.last != nil && s.last.sure && s.last.tag == p.tag && p.first-s.last.last < retryWindow
	s.last, s.resting = p, append(s.resting, p)
	s.recent = slices.DeleteFunc(s.recent, func(old *presentation) bool { return p.first-old.first > answerWindow })
	if p.sure {
		s.recent = bounded(s.recent, p)
	}
}

// repeatsOld notes a tag's late report, and says whether it is one more of the same swipe.
func (s *swipes) repeatsOld(tag credential.Credential, at time.Duration) bool {
	before := remove(&s.old, func(p *presentation) bool { return p.tag == tag })
	s.old = bounded(s.old, &presentation{tag: tag, last: at})
	return before != nil && at-before.last < restTime
}

// lift ends and returns a presentation that has been quiet since a time, or the oldest of too many, or nil.
func (s *swipes) lift(quietSince time.Duration) *presentation {
	return remove(&s.resting, func(p *presentation) bool { return p.quiet <= quietSince || len(s.resting) > maxResting })
}

// liftUnsure ends and returns a tag's presentation, if no report of it has named this reader.
func (s *swipes) liftUnsure(tag credential.Credential) *presentation {
	return remove(&s.resting, func(p *presentation) bool { return p.tag == tag && !p.sure })
}

// liftTag ends and returns a tag's presentation, if it has one.
func (s *swipes) liftTag(tag credential.Credential) *presentation {
	return remove(&s.resting, func(p *presentation) bool { return p.tag == tag })
}

// heardTwice counts a report of a tag whose first byte is to be learned, and says whether it is the second.
func (s *swipes) heardTwice(tag credential.Credential) bool {
	if !slices.Contains(s.unlearned, tag) {
		s.unlearned = bounded(s.unlearned, tag)
		return false
	}
	s.unlearned = slices.DeleteFunc(s.unlearned, func(other credential.Credential) bool { return other.CardText() == tag.CardText() })
	return true
}

// answer returns the swipe that an open names, or nil. Each can be answered once.
func (s *swipes) answer(id string, at time.Duration) *presentation {
	return remove(&s.recent, func(p *presentation) bool { return p.about.swipe == id && at-p.first <= answerWindow })
}

func remove(from *[]*presentation, which func(*presentation) bool) (p *presentation) {
	if at := slices.IndexFunc(*from, which); at >= 0 {
		p = (*from)[at]
		*from = slices.Delete(*from, at, at+1)
	}
	return p
}
