package redbee

import (
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
)

const (
	// rereadInterval catches a change that no event told of.
	rereadInterval = 6 * time.Hour
	maxListPause   = 5 * time.Minute
	maxRemovePause = 30 * time.Second
	maxHeld        = 4 * bpan.MaxTags
	// The bus reads the list at least twice for each of these.
	readsToDiffer = 2
	readsToAdopt  = 4
)

type tags = []credential.Credential

type listPhase uint8

const (
	listUnread   listPhase = iota
	listChanged            // it may differ from the last read
	listVerified           // nothing has been written since the last read
)

// list is the reader's own list. Unless the gateway keeps it, it is only read.
type list struct {
	phase   listPhase
	count   *int // as last read back
	toRead  bool
	readAt  time.Duration
	retryAt time.Duration
	rounds  int // reads in a row that failed, or showed that writes had not taken

	// held is every tag that may be on the reader. A tag leaves it only when the reader says that it is
	// gone: its absence from a read proves nothing.
	held      tags
	present   tags // the last read, with the writes since
	lastRead  tags // trusted or not
	revision  int  // of those three
	sameReads int  // how many in a row have given lastRead

	bySwipe bpan.Op // the sv or del whose tag the next read will show
	by      string  // who sent it
	saves   tags    // reported as saved at the reader, and still to be confirmed
}

func (l *list) changed() { l.phase = min(l.phase, listChanged) }

func (l *list) awaitSwiped(op bpan.Op, by string) {
	l.toRead, l.sameReads, l.bySwipe, l.by = true, 0, op, by
}

func (l *list) publish(state *device.ListState) {
	state.Count, state.Read, state.Verified = l.count, l.phase != listUnread, l.phase == listVerified && !l.toRead
	if state.Revision != l.revision {
		state.Revision, state.Held, state.Stored = l.revision, l.held, l.present
		state.Confirmed = credential.Shared(credential.Without(l.present, credential.Without(l.present, l.lastRead...)...), l.present)
	}
}

// followChange starts afresh when the list gets another keeper, and stops waiting when the directory changes.
func (l *list) followChange(was, now device.List) {
	switch {
	case was.Kept != now.Kept:
		*l = list{count: l.count, revision: l.revision + 1, toRead: true}
	case now.Kept && was.Revision != now.Revision:
		l.retryAt = 0
		l.toRead = l.toRead || (was.Paused && !now.Paused)
	}
}

// readOwn takes a list that the gateway doesn't keep.
func (l *list) readOwn(read tags) {
	l.present, l.count, l.toRead, l.rounds = read, new(len(read)), false, 0
	l.setHeld(nil)
}

// forget drops what a restart of the reader could have changed.
func (l *list) forget() {
	l.changed()
	l.toRead, l.sameReads, l.retryAt, l.rounds = true, 0, 0, 0
}

func (l *list) cleared() {
	l.present = nil
	l.setHeld(nil)
	l.changed()
}

func (l *list) setHeld(held tags) {
	l.held = held[max(0, len(held)-maxHeld):]
	l.revision++
}

// setStored records that a tag is on the list, or off it, short of reading that back.
func (l *list) setStored(tag credential.Credential, stored bool) {
	held, present := credential.Without(l.held, tag), credential.Without(l.present, tag)
	if stored {
		held, present = append(held, tag), append(present[max(0, len(present)-maxHeld):], tag)
	} else {
		l.saves = credential.Without(l.saves, tag)
	}
	l.present, l.sameReads = present, 0
	l.setHeld(held)
	l.changed()
}

func (l *list) reportSave(tag credential.Credential) {
	l.saves = append(l.saves[max(0, len(l.saves)-bpan.MaxTags+1):], tag)
}

// takeSaves ends the wait for reported saves that are among some tags, and returns them.
func (l *list) takeSaves(among ...credential.Credential) tags {
	rest := credential.Without(l.saves, among...)
	taken := credential.Without(l.saves, rest...)
	l.saves = rest
	return taken
}

// backOff slows down for a reader whose list won't come right: each write wears its memory.
func (l *list) backOff(now time.Duration, removals bool) {
	l.rounds++
	most := maxListPause
	if removals {
		most = maxRemovePause
	}
	l.retryAt = now + min(relockPause<<min(l.rounds, 16), most)
}

// confirmRead counts a read, and reports whether it can be acted on. A lost packet joins the start of one
// tag to the end of another, and the same loss can recur, so a tag that would be let in needs more reads.
func (l *list) confirmRead(read tags, rules device.Rules) bool {
	if !credential.Same(read, l.lastRead) {
		l.lastRead, l.sameReads = credential.Shared(read, l.held), 0
		l.revision++
	}
	l.sameReads++
	if slices.ContainsFunc(credential.Without(read, l.held...), rules.Adopts) {
		return l.sameReads >= readsToAdopt
	}
	return l.sameReads >= readsToDiffer || credential.Same(read, l.held)
}

// acceptRead takes a confirmed read as the list, and reports whether it shows that writes have not taken.
func (l *list) acceptRead(read tags, rules device.Rules, now time.Duration) (writesFailed bool) {
	writesFailed = l.phase == listChanged && !credential.Same(read, l.present)
	// A tag that the read lacks gets an rm all the same if it has to go.
	read = credential.Shared(read, l.lastRead)
	l.setHeld(credential.Shared(slices.Concat(read, slices.DeleteFunc(credential.Without(l.held, read...), rules.Adopts)), read))
	l.present, l.count, l.readAt = read, new(len(read)), now
	l.phase, l.toRead, l.sameReads, l.bySwipe, l.by, l.saves = listVerified, false, 0, "", "", nil
	if !writesFailed {
		l.rounds = 0
	}
	return writesFailed
}
