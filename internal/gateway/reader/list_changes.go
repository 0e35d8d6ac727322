package reader

import (
	"slices"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
)

// What people change at the reader, by its pins or by command, goes into the directory. Else the
// next sync would undo it.

// noteListed takes a swipe as evidence: it says whether the reader has that tag.
func (s *Reader) noteListed(tag bpan.Tag, listed bool) {
	l, writing := &s.list, s.flights[slotList].command
	if !s.keepsList() || writing.Tag == tag || listed == slices.Contains(l.present, tag) {
		return
	}
	s.noteStored(tag, listed)
	l.toRead, l.retryAt = true, 0
}

func (s *Reader) savedAtReader(tag bpan.Tag, certain bool) {
	s.list.toRead = true
	if !certain || !s.keepsList() {
		return
	}
	// A removal that the reader has yet to answer is not undone by its "there already".
	if !slices.Contains(s.list.plan.remove, tag) {
		s.amend(directory.Amendment{Kind: directory.Saved, Tags: []bpan.Tag{tag}})
	}
	s.noteStored(tag, true)
}

// deletedAtReader also takes the reader from a tag that had no place on its list.
func (s *Reader) deletedAtReader(tag bpan.Tag, certain bool) {
	s.list.toRead = true
	if certain && s.keepsList() {
		s.amend(directory.Amendment{Kind: directory.Deleted, Tags: []bpan.Tag{tag}})
		s.noteStored(tag, false)
	}
}

func (s *Reader) guardList(c Command) error {
	switch {
	case !s.keepsList():
	case c.Op == bpan.OpClear && !c.Force:
		return apierr.With(api.CodeNeedsForce, `the gateway keeps the list of reader %d, and ctl would take this reader from each tag on it: `+
			`if you mean that, send {"cmd":"ctl","force":true}`, s.did)
	case c.Op == bpan.OpStore && s.dir.Blocked(c.Tag):
		return apierr.With(api.CodeForbidden, "that tag is blocked: only tags/set unblocks it")
	}
	return nil
}

// followList follows a user's command.
func (s *Reader) followList(command bpan.Command, done bpan.Done) {
	l := &s.list
	if !reached(done) {
		return
	}
	switch command.Op {
	case bpan.OpList:
		if done.Err == nil {
			s.takeList(done.Reply.Tags)
		}
	case bpan.OpStore:
		s.savedAtReader(command.Tag, done.Err == nil)
	case bpan.OpRemove:
		s.deletedAtReader(command.Tag, true)
	case bpan.OpSaveLast, bpan.OpDeleteLast:
		l.toRead, l.surprises = true, 0
		if s.keepsList() && (done.Err == nil || mayHaveRun(done)) {
			l.bySwipe = command.Op
		}
	case bpan.OpClear:
		l.toRead = true
		if done.Err == nil && s.keepsList() {
			s.amend(directory.Amendment{Kind: directory.Deleted, Tags: l.present})
			s.setHeld(nil)
			l.present, l.verified = nil, false
		}
	}
}

// followLastSwiped finds out which tag an sv or del meant. The gateway may have missed that swipe.
func (s *Reader) followLastSwiped(read []bpan.Tag) {
	l := &s.list
	switch added, gone := without(read, l.present), without(l.present, read); {
	case l.bySwipe == bpan.OpSaveLast && len(added) == 1:
		s.amend(directory.Amendment{Kind: directory.Saved, Tags: added})
	case l.bySwipe == bpan.OpDeleteLast && len(gone) == 1:
		s.amend(directory.Amendment{Kind: directory.Deleted, Tags: gone})
		s.setHeld(without(l.held, gone))
	}
	l.bySwipe = ""
}
