package reader

import (
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/directory"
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

type listPhase uint8

const (
	listUnread   listPhase = iota
	listChanged            // it may differ from the last read
	listVerified           // nothing has been written since the last read
)

// list is the reader's own list. With any access but the gateway's, it is only read.
type list struct {
	phase   listPhase
	count   *int // as last read back
	toRead  bool
	readAt  time.Duration
	retryAt time.Duration
	rounds  int // reads in a row that failed, or showed that writes had not taken

	// held is every tag that may be on the reader. It is stored, and a tag leaves it only when the
	// reader says that it is gone: its absence from a read proves nothing.
	held         []bpan.Tag
	heldRevision int        // changes whenever the set does
	present      []bpan.Tag // the last read, with the writes since
	lastRead     []bpan.Tag // trusted or not
	sameReads    int        // how many in a row have given lastRead
	bySwipe      bpan.Op    // the sv or del whose tag the next read will show

	saves []bpan.Tag // reported as saved at the reader, and still to be confirmed

	amending int
	plan     plan
}

// plan is what the directory wants of the list.
type plan struct {
	directory.Plan
	add, remove, adopt []bpan.Tag
	people, offline    int
	shutOut            int // on a list that the gateway doesn't keep

	dir  *directory.Snapshot // nil if it is out of date
	date int
}

func without(tags, others []bpan.Tag) []bpan.Tag {
	return slices.DeleteFunc(slices.Clone(tags), func(tag bpan.Tag) bool { return slices.Contains(others, tag) })
}

func credentials(tags ...bpan.Tag) []credential.Credential {
	all := make([]credential.Credential, len(tags))
	for i, tag := range tags {
		all[i] = credential.FromTag(tag)
	}
	return all
}

func sameTags(a, b []bpan.Tag) bool { return len(without(a, b))+len(without(b, a)) == 0 }

func (l *list) inSync() bool {
	return l.phase == listVerified && !l.toRead && l.amending == 0 && len(l.plan.add)+len(l.plan.remove)+len(l.plan.adopt) == 0
}

func (l *list) needRead()                { l.toRead = true }
func (l *list) changed()                 { l.phase = min(l.phase, listChanged) }
func (l *list) pause(till time.Duration) { l.retryAt = till }
func (l *list) countAmendments(more int) { l.amending += more }
func (l *list) awaitSwiped(op bpan.Op)   { l.toRead, l.sameReads, l.bySwipe = true, 0, op }

// readOwn takes a list that the gateway doesn't keep.
func (l *list) readOwn(tags []bpan.Tag) {
	l.present, l.count, l.toRead, l.rounds, l.plan.dir = tags, new(len(tags)), false, 0, nil
}

// checkOwn looks for lost fobs on a list that the gateway doesn't keep.
func (l *list) checkOwn(dir *directory.Snapshot) {
	if l.plan.dir != dir {
		l.plan = plan{dir: dir, shutOut: dir.ShutOut(credentials(l.present...))}
	}
}

// reset starts afresh, for another access.
func (l *list) reset() {
	*l = list{amending: l.amending, count: l.count, heldRevision: l.heldRevision + 1, toRead: true}
}

func (l *list) distrust() {
	l.changed()
	l.toRead, l.sameReads, l.retryAt, l.rounds = true, 0, 0, 0
}

func (l *list) cleared() {
	l.setHeld(nil)
	l.changed()
	l.present = nil
}

func (l *list) setHeld(held []bpan.Tag) {
	held = held[max(0, len(held)-maxHeld):]
	if !sameTags(held, l.held) {
		l.heldRevision++
	}
	l.held, l.plan.dir = held, nil
}

// setStored records that a tag is on the list, or off it, short of reading that back.
func (l *list) setStored(tag bpan.Tag, stored bool) {
	held, present := without(l.held, []bpan.Tag{tag}), without(l.present, []bpan.Tag{tag})
	if stored {
		held, present = append(held, tag), append(present[max(0, len(present)-maxHeld):], tag)
	}
	l.setHeld(held)
	l.changed()
	l.present, l.sameReads = present, 0
	if !stored {
		l.saves = without(l.saves, []bpan.Tag{tag})
	}
}

func (l *list) reportSave(tag bpan.Tag) {
	l.saves = append(l.saves[max(0, len(l.saves)-bpan.MaxTags+1):], tag)
}

// takeSaves ends the wait for reported saves that are among some tags, and returns them.
func (l *list) takeSaves(among []bpan.Tag) []bpan.Tag {
	rest := without(l.saves, among)
	taken := without(l.saves, rest)
	l.saves = rest
	return taken
}

// replan works out the differences from the directory, unless they are up to date.
func (l *list) replan(dir *directory.Snapshot, did bpan.ID, at directory.Moment) {
	date := at.Time.Year()*1000 + at.Time.YearDay()
	if l.plan.dir == dir && l.plan.date == date {
		return
	}
	if l.plan.dir != nil && l.plan.dir != dir {
		l.retryAt = 0
		l.toRead = l.toRead || (l.plan.dir.Paused() && !dir.Paused())
	}
	l.plan = plan{Plan: dir.Plan(int(did), credentials(l.held...), at, directory.Room{Size: bpan.MaxTags, Swipes: credential.EM4100}), dir: dir, date: date}
	l.plan.people, l.plan.offline = dir.HeadCount(int(did), credentials(l.present...), at)
	var wanted []bpan.Tag
	for _, c := range l.plan.Tags {
		tag, _ := c.Tag()
		wanted = append(wanted, tag)
	}
	l.plan.add = without(wanted, l.present)
	for _, tag := range without(l.held, wanted) {
		if dir.Adopts(credential.FromTag(tag), int(did)) {
			l.plan.adopt = append(l.plan.adopt, tag)
		} else if !slices.Contains(l.saves, tag) || dir.Blocked(credential.FromTag(tag)) {
			l.plan.remove = append(l.plan.remove, tag)
		}
	}
}

// backOff slows down for a reader whose list won't come right: each write wears its memory.
func (l *list) backOff(now time.Duration) {
	l.rounds++
	most := maxListPause
	if len(l.plan.remove) > 0 {
		most = maxRemovePause
	}
	l.retryAt = now + min(relockPause<<min(l.rounds, 16), most)
}

// confirmRead counts a read, and reports whether it can be acted on. A lost packet joins the start of one
// tag to the end of another, and the same loss can recur, so a tag that would be let in needs more reads.
func (l *list) confirmRead(tags []bpan.Tag, adopts func(bpan.Tag) bool) bool {
	if !sameTags(tags, l.lastRead) {
		l.lastRead, l.sameReads = tags, 0
	}
	l.sameReads++
	if slices.ContainsFunc(without(tags, l.held), adopts) {
		return l.sameReads >= readsToAdopt
	}
	return l.sameReads >= readsToDiffer || sameTags(tags, l.held)
}

// acceptRead takes a confirmed read as the list, and reports whether it shows that writes have not taken.
func (l *list) acceptRead(tags []bpan.Tag, adopts func(bpan.Tag) bool, now time.Duration) (writesFailed bool) {
	writesFailed = l.phase == listChanged && !sameTags(tags, l.present)
	// A tag that the read lacks gets an rm all the same if it has to go.
	l.setHeld(slices.Concat(tags, slices.DeleteFunc(without(l.held, tags), adopts)))
	l.present, l.count, l.readAt = tags, new(len(tags)), now
	l.phase, l.toRead, l.sameReads, l.bySwipe, l.saves = listVerified, false, 0, "", nil
	if !writesFailed {
		l.rounds = 0
	}
	return writesFailed
}
