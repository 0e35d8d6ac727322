package reader

import (
	"errors"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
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

// list is the reader's own list. With any access but the gateway's, only its length is followed.
type list struct {
	count   *int // as last read back
	toRead  bool
	readAt  time.Duration
	retryAt time.Duration
	rounds  int // reads in a row that failed, or showed that writes had not taken

	// held is every tag that may be on the reader. It is stored, and a tag leaves it only when the
	// reader says that it is gone: its absence from a read proves nothing.
	held []bpan.Tag
	// present is the last read, with the writes since.
	present  []bpan.Tag
	read     bool // present comes from a read
	verified bool // nothing has been written since
	// surprise is a read that differed from held, and surprises is how many in a row have.
	surprise  []bpan.Tag
	surprises int
	// bySwipe is the sv or del whose tag the next read will show.
	bySwipe bpan.Op

	amending int
	plan     plan
}

// plan is what the directory wants of the list.
type plan struct {
	directory.Plan
	add, remove, adopt []bpan.Tag

	dir  *directory.Snapshot // nil if it is out of date
	date int
}

func (s *Reader) keepsList() bool { return s.settings.access == api.AccessGateway }

func (l *list) distrust() {
	l.toRead, l.verified, l.surprises, l.retryAt, l.rounds = true, false, 0, 0, 0
}

func (l *list) inSync() bool {
	return l.verified && !l.toRead && l.amending == 0 && len(l.plan.add)+len(l.plan.remove)+len(l.plan.adopt) == 0
}

func without(tags, others []bpan.Tag) []bpan.Tag {
	return slices.DeleteFunc(slices.Clone(tags), func(tag bpan.Tag) bool { return slices.Contains(others, tag) })
}

func sameTags(a, b []bpan.Tag) bool { return len(without(a, b))+len(without(b, a)) == 0 }

func (s *Reader) setHeld(held []bpan.Tag) {
	l := &s.list
	held = held[max(0, len(held)-maxHeld):]
	s.unsaved = s.unsaved || !sameTags(held, l.held)
	l.held, l.plan.dir = held, nil
}

// noteStored records that a tag is on the list, or off it, short of reading that back.
func (s *Reader) noteStored(tag bpan.Tag, stored bool) {
	l, one := &s.list, []bpan.Tag{tag}
	held, present := without(l.held, one), without(l.present, one)
	if stored {
		held, present = append(held, tag), append(present[max(0, len(present)-maxHeld):], tag)
	}
	s.setHeld(held)
	l.present, l.verified, l.surprises = present, false, 0
}

func (s *Reader) replan() {
	l, at := &s.list, s.now.Moment()
	date := at.Time.Year()*1000 + at.Time.YearDay()
	if l.plan.dir == s.dir && l.plan.date == date {
		return
	}
	if l.plan.dir != nil && l.plan.dir != s.dir {
		l.retryAt = 0
		l.toRead = l.toRead || (l.plan.dir.Paused() && !s.dir.Paused())
	}
	l.plan = plan{Plan: s.dir.Plan(s.did, l.held, at), dir: s.dir, date: date}
	l.plan.add = without(l.plan.Tags, l.present)
	for _, tag := range without(l.held, l.plan.Tags) {
		if s.dir.Adopts(tag, s.did) {
			l.plan.adopt = append(l.plan.adopt, tag)
		} else {
			l.plan.remove = append(l.plan.remove, tag)
		}
	}
}

// tendList writes only differences, removals first, and then reads the list back.
func (s *Reader) tendList() {
	l := &s.list
	if s.keepsList() {
		s.replan()
		s.due(s.now.Mono + time.Minute) // a first or last day may begin
		l.toRead = l.toRead || (l.verified && s.due(l.readAt+rereadInterval))
	}
	if !s.presence.online || s.leaving.begun() || l.amending > 0 {
		return
	}
	writes := s.keepsList() && !s.dir.Paused() && !s.presence.duplicate && l.bySwipe == ""
	removes := writes && len(l.plan.remove) > 0
	if f := s.flights[slotList]; f.out {
		if (removes && f.command.Op == bpan.OpList && s.now.Mono >= l.retryAt) ||
			(f.command.Op == bpan.OpStore && !slices.Contains(l.plan.Tags, f.command.Tag)) {
			s.cancel(slotList)
		}
		return
	}
	adds := writes && l.read && !l.toRead && len(l.plan.add) > 0 && len(l.present) < bpan.MaxTags
	reads := l.toRead || (s.keepsList() && !l.verified)
	switch {
	case (!removes && !adds && !reads) || !s.due(l.retryAt):
	case removes:
		s.send(slotList, bpan.Command{Op: bpan.OpRemove, Tag: l.plan.remove[0]}, bpan.Normal, 0)
		l.verified = false
	case adds:
		tag := l.plan.add[0]
		s.send(slotList, bpan.Command{Op: bpan.OpStore, Tag: tag}, bpan.Background, 0)
		s.setHeld(append(without(l.held, []bpan.Tag{tag}), tag))
		l.verified = false
	default:
		s.send(slotList, bpan.Command{Op: bpan.OpList}, bpan.Background, 0)
	}
}

func (s *Reader) finishListCommand(command bpan.Command, done bpan.Done) {
	l := &s.list
	switch {
	case command.Op == bpan.OpList && done.Err == nil:
		s.takeList(done.Reply.Tags)
	case !s.keepsList() && command.Op != bpan.OpList:
		l.toRead = true
	case command.Op == bpan.OpRemove && answered(done):
		s.noteStored(command.Tag, false)
	case command.Op == bpan.OpStore && reached(done):
		s.noteStored(command.Tag, true) // the read at the end shows whether it took
	case errors.Is(done.Err, bpan.ErrCanceled):
	case command.Op == bpan.OpList && len(l.plan.remove) == 0:
		s.backOff()
	default:
		l.retryAt = s.now.Mono + relockPause
	}
}

// backOff slows down for a reader whose list won't come right: each write wears its memory.
func (s *Reader) backOff() {
	l := &s.list
	l.rounds++
	most := maxListPause
	if len(l.plan.remove) > 0 {
		most = maxRemovePause
	}
	l.retryAt = s.now.Mono + min(relockPause<<min(l.rounds, 16), most)
}

func (s *Reader) takeList(tags []bpan.Tag) {
	l := &s.list
	if !s.keepsList() {
		l.count, l.toRead, l.rounds = new(len(tags)), false, 0
		return
	}
	if !s.believes(tags) {
		l.toRead = true
		return
	}
	writesFailed := l.read && !l.verified && !sameTags(tags, l.present)
	s.followLastSwiped(tags)
	// A tag that the read lacks gets an rm all the same if it has to go.
	missing := slices.DeleteFunc(without(l.held, tags), func(tag bpan.Tag) bool { return s.dir.Adopts(tag, s.did) })
	s.setHeld(append(slices.Clone(tags), missing...))
	l.present, l.count, l.readAt = tags, new(len(tags)), s.now.Mono
	l.read, l.verified, l.toRead, l.surprises = true, true, false, 0
	s.replan()
	if len(l.plan.adopt) > 0 && !s.dir.Paused() && !s.presence.duplicate {
		s.amend(directory.Amendment{Kind: directory.Found, Tags: l.plan.adopt})
	}
	if writesFailed {
		s.backOff()
	} else {
		l.rounds = 0
	}
}

// believes counts a read, and reports whether it can be acted on. A lost packet joins the start of one
// tag to the end of another, and the same loss can recur, so a tag that would be let in needs more reads.
func (s *Reader) believes(tags []bpan.Tag) bool {
	l := &s.list
	if !sameTags(tags, l.surprise) {
		l.surprise, l.surprises = tags, 0
	}
	l.surprises++
	if slices.ContainsFunc(without(tags, l.held), func(tag bpan.Tag) bool { return s.dir.Adopts(tag, s.did) }) {
		return l.surprises >= readsToAdopt
	}
	return l.surprises >= readsToDiffer || sameTags(tags, l.held)
}

func (s *Reader) amend(amendment directory.Amendment) {
	amendment.DID = s.did
	s.list.amending++
	s.do(Amend{amendment})
}

// Diff compares the reader's list with the directory. It is nil unless the gateway keeps the list.
func (s *Reader) Diff() *api.ListDiff {
	if !s.keepsList() {
		return nil
	}
	l := &s.list
	return &api.ListDiff{
		DID: int(s.did), Read: l.read, Paused: s.dir.Paused(), Stored: s.dir.Describe(l.present),
		Add: s.dir.Describe(l.plan.add), Remove: s.dir.Describe(l.plan.remove), Adopt: s.dir.Describe(l.plan.adopt),
	}
}
