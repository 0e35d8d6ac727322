package redbee

import (
	"cmp"
	"errors"
	"slices"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
)

// removals leaves out a tag that has just been saved at the reader, until a read has confirmed that.
func (r *Reader) removals() tags {
	want := &r.want.List
	if len(r.list.saves) == 0 {
		return want.Remove
	}
	return credential.Without(want.Remove, slices.DeleteFunc(slices.Clone(r.list.saves), want.Rules.Blocked)...)
}

// syncList writes only differences, removals first, and then reads the list back.
func (r *Reader) syncList(clock *device.Clock) {
	l, want := &r.list, &r.want.List
	if want.Kept && l.phase == listVerified && clock.Due(l.readAt+rereadInterval) {
		l.toRead = true
	}
	if !r.presence.online() || want.Following {
		return
	}
	removals := r.removals()
	writes := want.Kept && !want.Paused && !r.presence.duplicate() && l.bySwipe == ""
	removes := writes && len(removals) > 0
	adds := writes && l.phase != listUnread && !l.toRead && len(want.Add) > 0 && len(l.present) < bpan.MaxTags
	reads := (l.toRead || (want.Kept && l.phase != listVerified)) && !r.presence.restarting(clock)
	if f := r.flights[slotList]; f.out() {
		overtaken := f.command.Op == bpan.OpList && removes && clock.Now >= l.retryAt
		unwanted := f.command.Op == bpan.OpStore && !slices.Contains(want.Tags, credential.FromTag(f.command.Tag))
		if overtaken || unwanted {
			r.cancel(slotList)
		}
		return
	}
	if (!removes && !adds && !reads) || !clock.Due(l.retryAt) {
		return
	}
	switch {
	case removes:
		r.write(bpan.OpRemove, removals[0], bpan.Normal)
	case !adds:
		r.send(slotList, bpan.Command{Op: bpan.OpList}, bpan.Background, 0)
	case !want.Storing:
		r.write(bpan.OpStore, want.Add[0], bpan.Background)
		l.setHeld(append(credential.Without(l.held, want.Add[0]), want.Add[0]))
	}
}

func (r *Reader) write(op bpan.Op, c credential.Credential, priority bpan.Priority) {
	tag, _ := c.Tag() // Can.Swipes has the door want only whole tags
	r.send(slotList, bpan.Command{Op: op, Tag: tag}, priority, 0)
	r.list.changed()
}

func (r *Reader) finishListCommand(command bpan.Command, done bpan.Done) {
	l := &r.list
	switch {
	case command.Op == bpan.OpList && done.Err == nil:
		r.takeList(done.Reply.Tags, "")
	case !r.want.List.Kept && command.Op != bpan.OpList:
		l.toRead = true
	case command.Op == bpan.OpRemove && answered(done):
		l.setStored(credential.FromTag(command.Tag), false)
	case command.Op == bpan.OpStore && reached(done):
		l.setStored(credential.FromTag(command.Tag), true) // the read at the end shows whether it took
	case errors.Is(done.Err, bpan.ErrCanceled):
	case command.Op == bpan.OpList && len(r.removals()) == 0:
		l.backOff(r.now, false)
	default:
		l.retryAt = r.now + relockPause
	}
}

// takeList takes the answer to an ls, which a user may have sent.
func (r *Reader) takeList(listed []bpan.Tag, by string) {
	l, want, read := &r.list, &r.want.List, credentials(listed)
	if !want.Kept {
		l.readOwn(read)
		return
	}
	if !l.confirmRead(read, want.Rules) {
		l.toRead = true
		return
	}
	r.reportChange(device.Saved, l.takeSaves(read...), by)
	r.followLastSwiped(read)
	by = cmp.Or(l.by, by)
	writesFailed := l.acceptRead(read, want.Rules, r.now)
	r.Report(device.Changed{Change: device.ReadBack, Tags: read, By: by})
	if writesFailed {
		unwanted := slices.DeleteFunc(credential.Without(l.held, want.Tags...), want.Rules.Adopts)
		l.backOff(r.now, len(unwanted) > 0)
	}
}

func credentials(listed []bpan.Tag) tags {
	read := make(tags, len(listed))
	for i, tag := range listed {
		read[i] = credential.FromTag(tag)
	}
	return read
}
