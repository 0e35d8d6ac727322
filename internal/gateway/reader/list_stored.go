package reader

import (
	"slices"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/credential"
)

// StoredTags is what the gateway knows of a reader's own list.
type StoredTags struct {
	Read      bool                    // the list has been read since the start
	Confirmed []credential.Credential // read back from it, and not removed since
	Surplus   int                     // tags that it may hold, and that the directory doesn't want there
}

// StoredTags is empty unless the gateway keeps the list.
func (r *Reader) StoredTags() StoredTags {
	l := &r.list
	return StoredTags{
		Read:      l.phase != listUnread,
		Confirmed: credentials(slices.DeleteFunc(slices.Clone(l.present), func(tag bpan.Tag) bool { return !slices.Contains(l.lastRead, tag) })...),
		Surplus:   len(l.plan.remove) + len(l.plan.adopt),
	}
}
