package reader

import (
	"slices"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/directory"
)

// What people change at the reader, by its pins or by command, goes into the directory. Else the
// next sync would undo it.

// followListed takes a swipe as evidence: it says whether the reader has that tag.
func (r *Reader) followListed(tag bpan.Tag, listed bool) {
	l, writing := &r.list, r.flights[slotList].command
	if !r.keepsList() || writing.Tag == tag || listed == slices.Contains(l.present, tag) {
		return
	}
	r.list.setStored(tag, listed)
	l.needRead()
	l.pause(0)
}

// takeSave follows the SAV pin. The packet may have lost a digit, so the directory waits for confirmSaves.
func (r *Reader) takeSave(tag bpan.Tag, stored bool) {
	l := &r.list
	l.needRead()
	if !stored || !r.keepsList() {
		return
	}
	// A removal that the reader has yet to answer is not undone by its "there already".
	if !slices.Contains(l.plan.remove, tag) && !r.isMachine() {
		l.reportSave(tag)
	}
	l.setStored(tag, true)
}

// confirmSaves lets in the reported saves that a read of the list, or a swipe, shows to be on it.
func (r *Reader) confirmSaves(listed []bpan.Tag) (found bool) {
	if len(r.list.saves) == 0 {
		return false
	}
	saved := r.list.takeSaves(listed)
	if len(saved) > 0 {
		r.amend(directory.Amendment{Kind: directory.Saved, Tags: credentials(saved...)})
	}
	return len(saved) > 0
}

// takeDelete follows the DEL pin. If the list never had that tag, the packet may have lost a digit, and
// the next read shows which tag has gone.
func (r *Reader) takeDelete(deleted bpan.Deleted, sure bool) {
	if deleted.OK && sure && r.keepsList() && !slices.Contains(r.list.present, deleted.Tag) {
		r.list.awaitSwiped(bpan.OpDeleteLast)
	}
	r.deletedAtReader(deleted.Tag, sure)
}

func (r *Reader) savedAtReader(tag bpan.Tag, certain bool) {
	r.list.needRead()
	if !certain || !r.keepsList() {
		return
	}
	// A removal that the reader has yet to answer is not undone by its "there already".
	if !slices.Contains(r.list.plan.remove, tag) {
		r.amend(directory.Amendment{Kind: directory.Saved, Tags: credentials(tag)})
	}
	r.list.setStored(tag, true)
}

// deletedAtReader also takes the reader from a tag that had no place on its list.
func (r *Reader) deletedAtReader(tag bpan.Tag, certain bool) {
	r.list.needRead()
	if certain && r.keepsList() {
		r.amend(directory.Amendment{Kind: directory.Deleted, Tags: credentials(tag)})
		r.list.setStored(tag, false)
	}
}

func (r *Reader) guardList(c Command) error {
	switch {
	case !r.keepsList():
	case c.Op == bpan.OpClear && !c.Force:
		return apierr.With(api.CodeNeedsForce, `the gateway keeps the list of reader %d, and ctl would take this reader from each tag on it: `+
			`if you mean that, send {"cmd":"ctl","force":true}`, r.did)
	case c.Op == bpan.OpStore && r.dir.Blocked(credential.FromTag(c.Tag)):
		return apierr.With(api.CodeForbidden, "that tag is blocked: only tags/set unblocks it")
	}
	return nil
}

// followList follows a user's command.
func (r *Reader) followList(command bpan.Command, done bpan.Done) {
	l := &r.list
	if !reached(done) {
		return
	}
	switch command.Op {
	case bpan.OpList:
		if done.Err == nil {
			r.takeList(done.Reply.Tags)
		}
	case bpan.OpStore:
		r.savedAtReader(command.Tag, done.Err == nil)
	case bpan.OpRemove:
		r.deletedAtReader(command.Tag, true)
	case bpan.OpSaveLast, bpan.OpDeleteLast:
		if r.keepsList() && (done.Err == nil || mayHaveRun(done)) {
			l.awaitSwiped(command.Op)
		} else {
			l.awaitSwiped(l.bySwipe)
		}
	case bpan.OpClear:
		l.needRead()
		if done.Err == nil && r.keepsList() {
			r.amend(directory.Amendment{Kind: directory.Deleted, Tags: credentials(l.present...)})
			l.cleared()
		}
	}
}

// followLastSwiped finds out which tag an sv or del meant. The gateway may have missed that swipe.
func (r *Reader) followLastSwiped(read []bpan.Tag) {
	l := &r.list
	r.answerUnfollowed(nil)
	switch added, gone := without(read, l.present), without(l.present, read); {
	case l.bySwipe == bpan.OpSaveLast && len(added) == 1:
		r.amend(directory.Amendment{Kind: directory.Saved, Tags: credentials(added...)})
	case l.bySwipe == bpan.OpDeleteLast && len(gone) == 1:
		r.amend(directory.Amendment{Kind: directory.Deleted, Tags: credentials(gone...)})
		l.setHeld(without(l.held, gone))
	}
}
