package door

import (
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
)

const (
	// maxSilence allows for a check that has to be sent again. Any longer silence may have been the radio.
	maxSilence = 2 * time.Second
	// A tag that has been there for restedTime is resting. A reader can miss such a tag for seconds, so
	// it must be away for restedAway.
	restedTime = 3 * time.Second
	restedAway = 10 * time.Second
)

// arrival is how a tag has come to be at a machine's reader.
type arrival uint8

const (
	arrived  arrival = iota // it was seen to be away before
	unproven                // it was not resting when last seen, but the reader has not been heard throughout
	stillResting
)

// field tells a tag that has just been brought to a machine's reader from one that was resting there.
// A resting tag is silent only while the link is, so a tag counts as new only after a spell without it
// in which the reader was heard throughout. It takes no account of the hold time.
type field struct {
	heardAt    time.Duration
	heardSince time.Duration // with no gap of maxSilence, and no restart of the reader or its antenna
	sightings  []sighting    // oldest first
}

type sighting struct {
	tag         credential.Credential
	since, last time.Duration // of its latest spell at the reader
	rested      bool
}

func (s *sighting) seen(now time.Duration) {
	s.last, s.rested = now, s.rested || now-s.since >= restedTime
}

// heard notes any sign of life that is surely this reader's.
func (f *field) heard(now time.Duration) {
	if f.heardAt == 0 || now-f.heardAt > maxSilence {
		f.heardSince = now
	}
	f.heardAt = now
}

// blinded has every tag count as resting until it is seen to have gone.
func (f *field) blinded(now time.Duration) { f.heardSince = now }

// take removes and returns what is known of a tag.
func (f *field) take(tag credential.Credential) sighting {
	s := sighting{tag: tag, last: -device.Never / 2}
	if at := slices.IndexFunc(f.sightings, func(s sighting) bool { return s.tag == tag }); at >= 0 {
		s = f.sightings[at]
		f.sightings = slices.Delete(f.sightings, at, at+1)
	}
	return s
}

// recall notes a tag that was resting when the last run ended.
func (f *field) recall(tag credential.Credential, now time.Duration) {
	f.sightings = bounded(f.sightings, sighting{tag: tag, last: now, rested: true})
}

// sight notes a report of a tag.
func (f *field) sight(swipe device.Swipe, now time.Duration) arrival {
	s := f.take(swipe.Tag)
	needed, gap := restTime, now-s.last
	if s.rested {
		needed = restedAway
	}
	away := min(gap, now-f.heardSince)
	if swipe.Timed {
		gap, away = swipe.Away, swipe.Away
	}
	how := stillResting
	switch {
	case away >= needed:
		how, s.since, s.rested = arrived, now, false
	case gap >= needed && !s.rested:
		how, s.since = unproven, now
	}
	s.seen(now)
	f.sightings = bounded(f.sightings, s)
	return how
}
