package bpan

import "time"

// staleAfter is how long a reply could conceivably still be on its way.
const staleAfter = 5 * time.Second

// fence keeps a late reply from being taken for the next command's. While it is needed, the reader
// gets only fw, whose answer looks like no other, and its other replies are dropped.
type fence struct {
	needed bool
	// except may be resent without a fence: any reply that is still on its way is its own.
	except *job

	// The late answer to one fw must not lift a later fence, so they are counted.
	versionsOwed  int
	versionsStale int // owed from before the last other command
	askedAt       time.Time
}

// fenceAfterOpening allows for an fw that was sent before the port was opened, by whoever had it then.
func fenceAfterOpening(at time.Time) fence {
	return fence{needed: true, versionsOwed: 1, versionsStale: 1, askedAt: at}
}

func (f *fence) requireFence() { f.needed, f.except = true, nil }

func (f *fence) allows(j *job) bool { return !f.needed || f.except == j }

// unanswered notes that a reply to j may still come.
func (f *fence) unanswered(j *job) {
	if !f.needed {
		f.needed, f.except = true, j
	}
}

func (f *fence) sentVersion(now time.Time) {
	if now.Sub(f.askedAt) > staleAfter {
		f.versionsOwed, f.versionsStale = 0, 0
	}
	f.versionsOwed++
	f.askedAt, f.except = now, nil
}

func (f *fence) sentOther() { f.versionsStale = min(f.versionsOwed, maxSends) }

// gotVersion reports whether the answer is known to be to the fw in flight, or one just like it.
func (f *fence) gotVersion() bool {
	f.versionsOwed = max(0, f.versionsOwed-1)
	if f.versionsStale > 0 {
		f.versionsStale--
		return false
	}
	return true
}

// gotOther notes a reply to a later command. Replies keep their order, so older ones were lost.
func (f *fence) gotOther() { f.versionsOwed, f.versionsStale = 0, 0 }
