package redbee

import (
	"slices"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
)

// What people change at the reader, by its pins or by command, is reported. Else the next sync would undo it.

func (r *Reader) reportChange(change device.Change, changed tags, by string) {
	if len(changed) > 0 {
		r.Report(device.Changed{Change: change, Tags: changed, By: by})
	}
}

// followListed takes a swipe as evidence: it says whether the reader has that tag.
func (r *Reader) followListed(tag credential.Credential, listed bool) {
	l, writing := &r.list, r.flights[slotList].command
	if !r.want.List.Kept || credential.FromTag(writing.Tag) == tag || listed == slices.Contains(l.present, tag) {
		return
	}
	l.setStored(tag, listed)
	l.toRead, l.retryAt = true, 0
}

// removing reports whether a tag is on its way off the list. The reader's "there already" doesn't undo that.
func (r *Reader) removing(tag credential.Credential) bool { return slices.Contains(r.removals(), tag) }

// takeSave follows the SAV pin. The packet may have lost a digit, so a read or a swipe has to confirm it.
func (r *Reader) takeSave(tag credential.Credential, stored bool) {
	l := &r.list
	l.toRead = true
	if !stored || !r.want.List.Kept {
		return
	}
	if !r.removing(tag) {
		l.reportSave(tag)
	}
	l.setStored(tag, true)
}

// takeDelete follows the DEL pin. If the list never had that tag, the packet may have lost a digit, and
// the next read shows which tag has gone.
func (r *Reader) takeDelete(tag credential.Credential, ok, sure bool) {
	if ok && sure && r.want.List.Kept && !slices.Contains(r.list.present, tag) {
		r.list.awaitSwiped(bpan.OpDeleteLast, "")
	}
	r.deleted(tag, sure, "")
}

func (r *Reader) stored(tag credential.Credential, certain bool) {
	r.list.toRead = true
	if !certain || !r.want.List.Kept {
		return
	}
	if !r.removing(tag) {
		r.reportChange(device.Saved, tags{tag}, r.by)
	}
	r.list.setStored(tag, true)
}

// deleted also reports a tag that had no place on the list, so that it loses this reader.
func (r *Reader) deleted(tag credential.Credential, certain bool, by string) {
	r.list.toRead = true
	if certain && r.want.List.Kept {
		r.reportChange(device.Deleted, tags{tag}, by)
		r.list.setStored(tag, false)
	}
}

// followList follows a user's command that has reached the reader.
func (r *Reader) followList(command bpan.Command, done bpan.Done) {
	l, kept := &r.list, r.want.List.Kept
	switch command.Op {
	case bpan.OpList:
		if done.Err == nil {
			r.takeList(done.Reply.Tags, r.by)
		}
	case bpan.OpStore:
		r.stored(credential.FromTag(command.Tag), done.Err == nil)
	case bpan.OpRemove:
		r.deleted(credential.FromTag(command.Tag), true, r.by)
	case bpan.OpSaveLast, bpan.OpDeleteLast:
		if kept && (done.Err == nil || mayHaveRun(done)) {
			l.awaitSwiped(command.Op, r.by)
		} else {
			l.awaitSwiped(l.bySwipe, l.by)
		}
	case bpan.OpClear:
		l.toRead = true
		if done.Err == nil && kept {
			r.reportChange(device.Deleted, l.present, r.by)
			l.cleared()
		}
	}
}

// followLastSwiped finds out which tag an sv or del meant. The gateway may have missed that swipe.
func (r *Reader) followLastSwiped(read tags) {
	l := &r.list
	added, gone := credential.Without(read, l.present...), credential.Without(l.present, read...)
	switch {
	case l.bySwipe == bpan.OpSaveLast && len(added) == 1:
		r.reportChange(device.Saved, added, l.by)
	case l.bySwipe == bpan.OpDeleteLast && len(gone) == 1:
		r.reportChange(device.Deleted, gone, l.by)
		l.setHeld(credential.Without(l.held, gone...))
	}
}
