package reader

import (
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/bpan"
)

const (
	// probeInterval is how long a machine's reader may be quiet before it is asked whether it is there.
	probeInterval = 750 * time.Millisecond
	// maxSilence allows for a probe that has to be sent again. Any longer silence may have been the radio.
	maxSilence = 2 * time.Second
	// A tag that has repeated this often is lying there, and must miss missedRepeats to count as gone.
	lyingRepeats  = 5
	missedRepeats = 8
)

// field tells a tag that has just been brought to a machine's reader from one that was lying there.
// A lying tag is silent only while the radio is, so a tag counts as new only after a spell without it
// in which the reader was heard throughout. It takes no account of HOLD_TIME.
type field struct {
	heardAt    time.Duration
	heardSince time.Duration // with no gap of maxSilence, and no restart of the reader or its antenna
	sightings  []sighting    // oldest first
	recheckAt  time.Duration
}

type sighting struct {
	tag     bpan.Tag
	last    time.Duration
	repeats int
	lying   time.Duration // the time between its repeats, added up
}

// heard notes any packet or answer that is surely this reader's.
func (f *field) heard(now time.Duration) {
	if f.heardAt == 0 || now-f.heardAt > maxSilence {
		f.heardSince = now
	}
	f.heardAt = now
}

// distrust has every tag count as lying there until it is seen to have gone.
func (f *field) distrust(now time.Duration) { f.heardSince = now }

// sight notes a tag's packet, and reports whether the tag was seen to be away before it.
func (f *field) sight(tag bpan.Tag, now time.Duration) (fresh bool) {
	s := sighting{tag: tag}
	if at := slices.IndexFunc(f.sightings, func(s sighting) bool { return s.tag == tag }); at >= 0 {
		s = f.sightings[at]
		f.sightings = slices.Delete(f.sightings, at, at+1)
	}
	needed := restTime
	if s.repeats >= lyingRepeats {
		needed = max(needed, missedRepeats*s.lying/time.Duration(s.repeats))
	}
	if fresh = now-max(s.last, f.heardSince) >= needed; fresh {
		s.repeats, s.lying = 0, 0
	} else if gap := now - s.last; gap < restTime {
		s.repeats, s.lying = s.repeats+1, s.lying+gap
	}
	s.last = now
	f.sightings = append(f.sightings[max(0, len(f.sightings)-maxResting+1):], s)
	return fresh
}

// recheckDue keeps a machine's frequent probes from each having the pins read and set again.
func (f *field) recheckDue(now, interval time.Duration) bool {
	if now < f.recheckAt {
		return false
	}
	f.recheckAt = now + interval
	return true
}

// checkInterval is how long the reader may be quiet.
func (r *Reader) checkInterval() time.Duration {
	if r.isMachine() {
		return min(probeInterval, r.config.CheckInterval)
	}
	return r.config.CheckInterval
}
