package reader

import (
	"errors"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/directory"
)

func (r *Reader) keepsList() bool          { return r.settings.access == api.AccessGateway }
func (r *Reader) adopts(tag bpan.Tag) bool { return r.dir.Adopts(credential.FromTag(tag), int(r.did)) }

// syncList writes only differences, removals first, and then reads the list back.
func (r *Reader) syncList() {
	l := &r.list
	if r.keepsList() {
		l.replan(r.dir, r.did, r.now.Moment())
		r.now.due(r.now.Mono + time.Minute) // a first or last day may begin
		if l.phase == listVerified && r.now.due(l.readAt+rereadInterval) {
			l.needRead()
		}
	} else if r.settings.access == api.AccessReader {
		l.checkOwn(r.dir)
	}
	if !r.presence.online() || r.shutdown.begun() || l.amending > 0 {
		return
	}
	writes := r.keepsList() && !r.dir.Paused() && !r.presence.duplicate() && l.bySwipe == ""
	removes := writes && len(l.plan.remove) > 0
	adds := writes && l.phase != listUnread && !l.toRead && len(l.plan.add) > 0 && len(l.present) < bpan.MaxTags
	reads := (l.toRead || (r.keepsList() && l.phase != listVerified)) && !r.presence.restarting(&r.now)
	switch f := r.flights[slotList]; {
	case f.out():
		if (removes && f.command.Op == bpan.OpList && r.now.Mono >= l.retryAt) ||
			(f.command.Op == bpan.OpStore && !slices.Contains(l.plan.Tags, credential.FromTag(f.command.Tag))) {
			r.cancel(slotList)
		}
	case (!removes && !adds && !reads) || !r.now.due(l.retryAt):
	case removes:
		r.send(slotList, bpan.Command{Op: bpan.OpRemove, Tag: l.plan.remove[0]}, bpan.Normal, 0)
		l.changed()
	case adds && r.dir.Storing():
	case adds:
		tag := l.plan.add[0]
		r.send(slotList, bpan.Command{Op: bpan.OpStore, Tag: tag}, bpan.Background, 0)
		l.setHeld(append(without(l.held, []bpan.Tag{tag}), tag))
		l.changed()
	default:
		r.send(slotList, bpan.Command{Op: bpan.OpList}, bpan.Background, 0)
	}
}

func (r *Reader) finishListCommand(command bpan.Command, done bpan.Done) {
	switch l := &r.list; {
	case command.Op == bpan.OpList && done.Err == nil:
		r.takeList(done.Reply.Tags)
	case !r.keepsList() && command.Op != bpan.OpList:
		l.needRead()
	case command.Op == bpan.OpRemove && answered(done):
		l.setStored(command.Tag, false)
	case command.Op == bpan.OpStore && reached(done):
		l.setStored(command.Tag, true) // the read at the end shows whether it took
	case errors.Is(done.Err, bpan.ErrCanceled):
	case command.Op == bpan.OpList && len(l.plan.remove) == 0:
		l.backOff(r.now.Mono)
	default:
		l.pause(r.now.Mono + relockPause)
	}
}

func (r *Reader) takeList(tags []bpan.Tag) {
	l := &r.list
	if !r.keepsList() {
		l.readOwn(tags)
		return
	}
	if !l.confirmRead(tags, r.adopts) {
		l.needRead()
		return
	}
	r.confirmSaves(tags)
	r.followLastSwiped(tags)
	writesFailed := l.acceptRead(tags, r.adopts, r.now.Mono)
	l.replan(r.dir, r.did, r.now.Moment())
	if len(l.plan.adopt) > 0 && !r.dir.Paused() && !r.presence.duplicate() {
		r.amend(directory.Amendment{Kind: directory.Found, Tags: credentials(l.plan.adopt...)})
	}
	if writesFailed {
		l.backOff(r.now.Mono)
	}
}

func (r *Reader) amend(amendment directory.Amendment) {
	amendment.DID, amendment.By = int(r.did), r.by
	r.list.countAmendments(1)
	r.do(Amend{amendment})
}

// Diff compares the reader's list with the directory. It is nil unless the gateway keeps the list.
func (r *Reader) Diff() *api.ListDiff {
	if !r.keepsList() {
		return nil
	}
	l := &r.list
	return &api.ListDiff{
		DID: int(r.did), Read: l.phase != listUnread, Paused: r.dir.Paused(), Stored: r.dir.Describe(credentials(l.present...)),
		Add: r.dir.Describe(credentials(l.plan.add...)), Remove: r.dir.Describe(credentials(l.plan.remove...)), Adopt: r.dir.Describe(credentials(l.plan.adopt...)),
	}
}
