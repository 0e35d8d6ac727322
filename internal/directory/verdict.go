package directory

import (
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
)

// Moment is the time to judge by, in the site's zone.
type Moment struct {
	Time time.Time
	// Wrong says that the clock is evidently behind. Time is then the latest time known to have passed.
	Wrong bool
}

// Verdict is what the directory says of a tag at a reader.
type Verdict struct {
	Reason     string
	Person     string // empty for an unknown tag
	PersonName string
	// Tag is the swipe as events name it: the record's number, if the reader gave only a part of it.
	Tag credential.Credential
	// Unlearned says that the record has only the printed number, and the swipe has more.
	Unlearned bool
	// ClosedDay is the date, if a closed day is why the reason is schedule.
	ClosedDay string
}

// Judge decides on a swipe. One that fits two tags, or a blocked one, is refused.
func (s *Snapshot) Judge(swiped credential.Credential, did int, at Moment) Verdict {
	found := s.fit(swiped)
	t := found.only()
	switch {
	case t == nil && found.blocked():
		return Verdict{Reason: api.ReasonBlocked, Tag: swiped.Stored()}
	case t == nil:
		return Verdict{Reason: api.ReasonUnknown, Tag: swiped.Stored()}
	}
	p := s.owner(t)
	verdict := Verdict{Reason: s.reason(t, p, did, at), Person: p.key, PersonName: p.shownName(), Tag: t.key.credential()}
	if verdict.Reason == api.ReasonSchedule {
		verdict.ClosedDay = s.closingDate(p, did, at)
	}
	if swiped.Kind() == credential.EM4100 && !t.key.whole() {
		verdict.Tag, verdict.Unlearned = swiped, true
	}
	return verdict
}

func (s *Snapshot) reason(t *tag, p *person, did int, at Moment) string {
	status := p.status(at)
	mayHaveBegun := status == api.StatusNotYet && at.Wrong // the clock is behind
	switch {
	case t.blocked:
		return api.ReasonBlocked
	case status != api.StatusActive && !mayHaveBegun:
		return status
	case !s.reach(t, p).has(did):
		return api.ReasonOtherReader
	}
	anyHour := s.anyHour(p, did)
	switch {
	case at.Wrong && (!anyHour || p.until != 0 || mayHaveBegun):
		return api.ReasonClock
	case anyHour || s.granted(p, did, func(schedule string) bool { return s.Covers(schedule, at.Time) }):
		return api.ReasonAllowed
	}
	return api.ReasonSchedule
}

// reach returns the readers that a tag is meant for, at whatever time.
func (s *Snapshot) reach(t *tag, p *person) readerSet {
	set := p.readers
	for _, name := range p.groups {
		g, _ := s.groups.Get(name)
		for _, grant := range g.grants {
			set = set.plus(grant.readers)
		}
	}
	return set.minus(t.barredAt())
}

func (s *Snapshot) anyHour(p *person, did int) bool {
	return p.readers.has(did) || s.granted(p, did, func(schedule string) bool { return schedule == "" })
}

func (s *Snapshot) granted(p *person, did int, on func(schedule string) bool) bool {
	for _, name := range p.groups {
		g, _ := s.groups.Get(name)
		for _, grant := range g.grants {
			if grant.readers.has(did) && on(grant.schedule) {
				return true
			}
		}
	}
	return false
}
