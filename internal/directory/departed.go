package directory

import (
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

// maxHolders is how many former holders of one key are remembered.
const maxHolders = 5

// departure is what keepers gave to, or kept from, someone who has left the member list. It is stored as it is.
type departure struct {
	Name string `json:"name"`
	Left string `json:"left"` // the day

	Groups   []string    `json:"groups,omitempty"`
	Readers  []int       `json:"readers,omitempty"`
	Machines []int       `json:"machines,omitempty"` // those of Readers that were machines
	Priority bool        `json:"priority,omitempty"`
	Tags     []storedTag `json:"tags,omitempty"` // from the desk, and the list's that have a label or a bar

	Withheld  []int  `json:"withheld,omitempty"` // default readers
	Disabled  bool   `json:"disabled,omitempty"`
	From      string `json:"from,omitempty"`
	FromTime  string `json:"from_time,omitempty"`
	Until     string `json:"until,omitempty"`
	UntilTime string `json:"until_time,omitempty"`
}

func (d departure) gives() bool {
	return len(d.Groups)+len(d.Readers) > 0 || d.Priority || slices.ContainsFunc(d.Tags, func(t storedTag) bool { return t.AtDesk })
}

func (d departure) isEmpty() bool {
	return !d.gives() && len(d.Tags)+len(d.Withheld) == 0 && !d.Disabled && d.From+d.Until == ""
}

func (t storedTag) key() tagKey {
	key, _ := parseNumber(api.TagNumber{UID: t.UID, Card: t.Card, Credential: t.Credential}) // it was made from a key
	return key
}

// remember adds to what is remembered under a key and name. Without a name, a return couldn't be told from a stranger.
func (e *Edit) remember(key string, d departure) {
	holders, known := e.departed.Get(key)
	if d.Name == "" || d.isEmpty() || !known && e.departed.Len() >= MaxPeople {
		return
	}
	holders = slices.Clone(holders)
	if at := slices.IndexFunc(holders, func(other departure) bool { return sameName(other.Name, d.Name) }); at >= 0 {
		earlier := holders[at]
		d.Groups, d.Readers = slices.Concat(earlier.Groups, d.Groups), slices.Concat(earlier.Readers, d.Readers)
		d.Machines, d.Tags = slices.Concat(earlier.Machines, d.Machines), slices.Concat(earlier.Tags, d.Tags)
		d.Priority = d.Priority || earlier.Priority
		holders = slices.Delete(holders, at, at+1)
	}
	holders = append(holders, d)
	e.putDeparted(key, holders[max(0, len(holders)-maxHolders):])
}

func (e *Edit) putDeparted(key string, holders []departure) {
	if len(holders) == 0 {
		e.departed.Delete(key)
	} else {
		e.departed.Set(key, holders)
	}
	e.touchedDeparted[key] = true
}

// reviseDeparted lets revise change a copy of each departure, whose slices it must not write to.
// It drops those that are empty then.
func (e *Edit) reviseDeparted(revise func(*departure) (changed bool)) {
	for _, key := range e.departed.Keys() {
		holders, _ := e.departed.Get(key)
		holders = slices.Clone(holders)
		changed := false
		for i := range holders {
			changed = revise(&holders[i]) || changed
		}
		if changed {
			e.putDeparted(key, slices.DeleteFunc(holders, departure.isEmpty))
		}
	}
}

// RemembersAnyone reports whether anything is remembered of someone who has left the member list.
func (s *Snapshot) RemembersAnyone() bool { return s.departed.Len() > 0 }

// ForgetDeparted drops what is remembered of those who left the member list before a time.
func (e *Edit) ForgetDeparted(before time.Time) {
	first := dayOf(before).String()
	e.reviseDeparted(func(d *departure) bool {
		isOld := d.Left < first
		if isOld {
			*d = departure{}
		}
		return isOld
	})
}

// forgetReissuedTags forgets a desk fob once anyone has been given it: it is no longer in the leaver's pocket.
func (e *Edit) forgetReissuedTags() {
	if !e.RemembersAnyone() || !e.addsTags() {
		return
	}
	isReissued := func(t storedTag) bool { return t.AtDesk && len(e.matching(t.key())) > 0 }
	e.reviseDeparted(func(d *departure) bool {
		if !slices.ContainsFunc(d.Tags, isReissued) {
			return false
		}
		d.Tags = slices.DeleteFunc(slices.Clone(d.Tags), isReissued)
		return true
	})
}

func (e *Edit) addsTags() bool {
	for key := range e.touchedTags {
		if _, had := e.old.tags.Get(key); !had {
			return true
		}
	}
	return false
}

// renumberDeparted follows a reader that has a new id.
func (e *Edit) renumberDeparted(move func(readerSet) readerSet) {
	e.reviseDeparted(func(d *departure) bool {
		d.Tags = slices.Clone(d.Tags)
		lists := []*[]int{&d.Readers, &d.Machines, &d.Withheld}
		for i := range d.Tags {
			lists = append(lists, &d.Tags[i].Barred)
		}
		for _, ids := range lists {
			*ids = move(setOf(*ids)).ids()
		}
		return true
	})
}

// eraseDeparted forgets all holders of a key, and returns their tags.
func (e *Edit) eraseDeparted(key string) (tags []api.TagNumber, present bool) {
	holders, present := e.departed.Get(key)
	for _, d := range holders {
		for _, t := range d.Tags {
			tags = append(tags, t.key().number())
		}
	}
	if present {
		e.putDeparted(key, nil)
	}
	return tags, present
}

// setOf is for ids that have been checked before.
func setOf(ids []int) readerSet {
	set, _ := parseReaders("", ids)
	return set
}
