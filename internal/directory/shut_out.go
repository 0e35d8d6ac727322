package directory

import (
	"slices"

	"github.com/redbee-rfid/redbee/api"
)

// shutOutWords has no date, since a trainer reads it too.
var shutOutWords = map[string]string{
	api.StatusBanned: " is banned", api.StatusDisabled: " is disabled",
	api.StatusExpired: " is past their last day", api.StatusNotYet: " has not reached their first day",
}

// shutOutNote says so if the edit gives one person something that their status keeps them from using.
func (e *Edit) shutOutNote(at Moment) string {
	if len(e.touchedPeople) > 1 || e.fetched {
		return ""
	}
	keys := e.peopleConcerned()
	if len(keys) != 1 {
		return ""
	}
	was, _ := e.old.people.Get(keys[0])
	now, _ := e.people.Get(keys[0])
	if now == nil || now.status(at) == api.StatusActive || !e.gives(was, now, at) {
		return ""
	}
	return now.shownName() + shutOutWords[now.status(at)] + ", so none of their tags opens anything now."
}

// gives reports whether a person gains a tag, a group or a door, or loses a limit. A new person's limits have
// just been typed, so only a last day that has passed is news.
func (e *Edit) gives(was, now *person, at Moment) bool {
	if was == nil {
		return now.status(at) == api.StatusExpired
	}
	isNewGroup := func(name string) bool { return !slices.Contains(was.groups, name) }
	isNewTag := func(key tagKey) bool {
		before := e.old.holderOf(key)
		return !e.holderOf(key).tag.blocked && (before.person != was || before.tag.blocked)
	}
	return was.banned && !now.banned || was.disabled && !now.disabled || now.end() > was.end() ||
		now.readers.minus(was.readers) != readerSet{} || slices.ContainsFunc(now.groups, isNewGroup) || slices.ContainsFunc(now.tags, isNewTag)
}
