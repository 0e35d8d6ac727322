package door

import (
	"fmt"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/directory"
)

// list is which tags may open the door without the gateway.
type list struct {
	plan     plan
	revision int // counts the directories
	amending int // changes that the directory has yet to follow

	held         []credential.Credential // the device's, as last stored
	heldRevision int                     // changes whenever the set does
}

// plan is what the directory wants of the reader's list.
type plan struct {
	basis planBasis
	dir   *directory.Snapshot

	tags, add, remove, adopt []credential.Credential
	revoked                  []directory.Revocation
	unplaced                 int
	named                    string
	people, offline          int
	shutOut                  int // on a list that the gateway doesn't keep
}

// planBasis is all that a plan is worked out from.
type planBasis struct {
	edition  directory.Edition
	day      int
	revision int // of the device's list
	can      device.Can
	emptying bool
}

func (d *Door) keepsList() bool { return d.settings.KeepsList() || d.shutdown.emptying }

// rules are the directory's, for the device.
type rules struct{ *Door }

func (r rules) Adopts(tag credential.Credential) bool {
	return r.state.Can.StandsAlone && !r.shutdown.emptying && r.dir.Adopts(tag, r.did)
}

func (r rules) Blocked(tag credential.Credential) bool {
	return r.shutdown.emptying || r.settings.StoresNoTags() || r.dir.Blocked(tag)
}

// planList works out the differences from the directory, unless they are up to date.
func (d *Door) planList() {
	state, at := &d.state.List, d.now.Moment()
	basis := planBasis{edition: d.dir.Edition(), revision: state.Revision, can: d.state.Can, emptying: d.shutdown.emptying}
	if d.keepsList() {
		basis.day = at.Time.Year()*1000 + at.Time.YearDay()
		d.clock.Due(d.now.Mono + time.Minute) // a first or last day may begin
	}
	if basis == d.list.plan.basis {
		return
	}
	next := plan{basis: basis, dir: d.dir}
	switch {
	case d.shutdown.emptying:
	case d.keepsList():
		next.choose(d, at)
	case d.settings.Access == api.AccessReader:
		next.shutOut = d.dir.ShutOut(state.Stored)
	}
	if d.keepsList() {
		next.compare(state, rules{d})
		next.revoked = d.dir.Revoked(d.did, next.remove, at, d.list.plan.dir, d.list.plan.revoked)
	}
	d.list.plan = next
}

func (p *plan) choose(d *Door, at directory.Moment) {
	state, can := &d.state.List, d.state.Can
	p.people, p.offline = d.dir.HeadCount(d.did, state.Stored, at)
	if can.Stored > 0 {
		chosen := d.dir.Plan(d.did, state.Held, at, directory.Room{Size: can.Stored, Swipes: can.Swipes})
		p.tags, p.unplaced, p.named = credential.Shared(chosen.Tags, state.Held), chosen.Unplaced, strings.Join(chosen.Named, ", ")
	}
}

func (p *plan) compare(state *device.ListState, rules rules) {
	p.add = credential.Without(p.tags, state.Stored...)
	for _, tag := range credential.Without(state.Held, p.tags...) {
		if rules.Adopts(tag) {
			p.adopt = append(p.adopt, tag)
		} else {
			p.remove = append(p.remove, tag)
		}
	}
}

func (d *Door) wantList() device.List {
	l, emptying := &d.list, d.shutdown.emptying
	return device.List{
		Kept: d.keepsList(), Tags: l.plan.tags, Add: l.plan.add, Remove: l.plan.remove, Revision: l.revision, Rules: rules{d},
		Paused: d.dir.Paused() && !emptying, Storing: d.dir.Storing(), Following: (l.amending > 0 || d.shutdown.begun()) && !emptying,
	}
}

// hasNoList reports whether the reader has said that it stores no tags.
func (d *Door) hasNoList() bool { return d.state.Can.Stored == 0 && d.state.Can != device.Can{} }

func (d *Door) inSync() bool {
	p := &d.list.plan
	return d.hasNoList() || (d.state.List.Verified && d.list.amending == 0 && len(p.add)+len(p.remove)+len(p.adopt) == 0)
}

// followList has the directory follow what people have done to the list. Else the next sync would undo it.
func (d *Door) followList(changed device.Changed) {
	switch {
	case d.shutdown.emptying:
	case changed.Change == device.Saved:
		d.amend(directory.Saved, changed.Tags, changed.By)
	case changed.Change == device.Deleted:
		d.amend(directory.Deleted, changed.Tags, changed.By)
	default:
		d.answerUnread(nil)
		d.planList()
		if adopt := d.list.plan.adopt; len(adopt) > 0 && !d.dir.Paused() && !d.state.Shared {
			d.amend(directory.Found, adopt, changed.By)
		}
	}
}

func (d *Door) amend(kind directory.AmendmentKind, tags []credential.Credential, by string) {
	d.list.amending++
	d.do(Amend{directory.Amendment{Kind: kind, DID: d.did, Tags: tags, By: by}})
}

func (d *Door) guardList(c Command) error {
	switch {
	case !d.keepsList():
	case c.Own.Stores && d.settings.Opens != 0:
		return apierr.With(api.CodeForbidden, "%v works the door of %v, and stores no tag", apierr.Reader(d.did), apierr.Reader(d.settings.Opens))
	case c.Own.Clears && !c.Force:
		return apierr.Advise(apierr.With(api.CodeNeedsForce, `the gateway keeps the list of %v, and %s would take this reader from each tag on it`, apierr.Reader(d.did), c),
			`if you mean that, send {"cmd":%q,"force":true}`, c)
	case c.Own.Stores && d.dir.Blocked(c.Own.Tag):
		return apierr.Advise(apierr.With(api.CodeForbidden, "that tag is blocked"),
			"only tags/set unblocks it")
	}
	return nil
}

// Diff compares the reader's list with the directory. It is nil unless the gateway keeps one there.
func (d *Door) Diff() *api.ListDiff {
	if !d.keepsList() || d.hasNoList() {
		return nil
	}
	state, p := &d.state.List, &d.list.plan
	return &api.ListDiff{
		DID: d.did, Read: state.Read, Paused: d.dir.Paused(), Stored: d.dir.Describe(state.Stored),
		Add: d.dir.Describe(p.add), Remove: d.dir.Describe(p.remove), Adopt: d.dir.Describe(p.adopt),
		Revoked: d.dir.DescribeRevoked(p.revoked),
	}
}

// listWarning says what a keeper would not expect of the reader's list. A reader that answers drops a tag within moments.
func (v *View) listWarning() string {
	switch {
	case v.revoked > 0 && !v.online:
		return fmt.Sprintf("Until it answers again, it may still open for tags that have lost this door or some of its hours (%d).", v.revoked)
	case v.settings.DoorPin() == 0 || v.people == 0 || v.wanted > 0 || v.memory.Can == device.Can{}:
		return ""
	case v.memory.Can.Stored == 0:
		return "No one gets in while the gateway is down: this reader stores no tags. Keep a key."
	}
	return "No one gets in while the gateway is down: a reader can't keep hours or dates, and has no tag to store. " +
		"Give a keyholder this door at any hour, or keep a key."
}

// StoredTags is what the gateway knows of a reader's own list.
type StoredTags struct {
	Read      bool                    // the list has been read since the start
	Confirmed []credential.Credential // read back from it, and not removed since
	Surplus   int                     // tags that it may hold, and that the directory doesn't want there
}

// StoredTags is empty unless the gateway keeps the list.
func (d *Door) StoredTags() StoredTags {
	state, p := &d.state.List, &d.list.plan
	return StoredTags{Read: state.Read || d.hasNoList(), Confirmed: state.Confirmed, Surplus: len(p.remove) + len(p.adopt)}
}
