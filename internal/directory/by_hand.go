package directory

import "cmp"

// handEdits tells what keepers did to a listed person from what the member list did. Records from
// before it was kept have none, and so count as wholly the list's: that errs towards a shut door.
type handEdits struct {
	readers  readerSet // those of the person's own that a keeper gave
	listName string    // the list's last name for them, if they have another here
}

func (p *person) handEdits() handEdits {
	if p.byHand == nil {
		return handEdits{}
	}
	return *p.byHand
}

func (p *person) setHandEdits(edits handEdits) {
	p.byHand = nil
	if edits != (handEdits{}) {
		p.byHand = &edits
	}
}

func (p *person) isFetched() bool { return p != nil && p.source == FetchedSource }

// listName is the name by which the member list knows the person.
func (p *person) listName() string { return cmp.Or(p.handEdits().listName, p.name) }

func (e *Edit) putHandEdits(p *person, edits handEdits) {
	if edits != p.handEdits() {
		changed := *p
		changed.setHandEdits(edits)
		e.putPerson(&changed)
	}
}

func (e *Edit) setAtDesk(t *tag, atDesk bool) {
	if t.atDesk != atDesk {
		changed := *t
		changed.atDesk = atDesk
		e.putTag(&changed)
	}
}

// markHandEdits marks the readers, names and tags that this edit gives to listed people as the keepers'.
func (e *Edit) markHandEdits() {
	for key := range e.touchedPeople {
		was, _ := e.old.people.Get(key)
		now, _ := e.people.Get(key)
		if !was.isFetched() || !now.isFetched() {
			continue
		}
		edits := handEdits{readers: was.handEdits().readers.plus(now.readers.minus(was.readers)).within(now.readers)}
		if was.listName() != now.name {
			edits.listName = was.listName()
		}
		e.putHandEdits(now, edits)
		for _, number := range now.tags {
			if former := e.old.holderOf(number).person; former == nil || former.key != key {
				t, _ := e.tags.Get(number)
				e.setAtDesk(t, true)
			}
		}
	}
}
