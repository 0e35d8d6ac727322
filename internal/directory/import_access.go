package directory

import (
	"slices"

	"github.com/redbee-rfid/redbee/internal/directory/sheet"
)

// groupsFor returns the groups of a row, with those that are kept by hand as they were before.
func (im *importer) groupsFor(names []string, before *person) []string {
	groups := im.byHandGroups(before)
	for _, name := range names {
		g, seen := im.groupNamed[name]
		if !seen {
			g = lookUp(im.groups, name)
			im.groupNamed[name] = g
		}
		switch {
		case g == nil && im.options.SkipUnknownGroups:
			if !seen {
				im.remarks[unknownGroup].add(name)
			}
		case g == nil:
			groups = append(groups, name) // to be refused, in the usual words
		case !g.byHand:
			groups = append(groups, g.name)
		case !slices.Contains(groups, g.name) && !slices.Contains(im.remarks[keptByHand].first, g.name):
			im.remarks[keptByHand].add(g.name)
		}
	}
	return groups
}

func (s *Snapshot) byHandGroups(p *person) (names []string) {
	if p == nil {
		return nil
	}
	for _, name := range p.groups {
		if g, _ := s.groups.Get(name); g.byHand {
			names = append(names, name)
		}
	}
	return names
}

func (im *importer) grantsDoors() bool {
	return slices.ContainsFunc(im.file.Doors, func(d sheet.Door) bool { return d.Grants })
}

// applyDoors follows the columns of yes and no. Every yes goes first, so that a no has the last word.
func (im *importer) applyDoors() {
	for column, d := range im.file.Doors {
		for _, id := range d.Readers {
			opens := map[string]bool{} // by person
			for i, placed := range im.placed {
				if im.file.Rows[i].Opens(column) {
					opens[placed.person] = true
					if d.Grants {
						im.grant(placed, id)
					}
				}
			}
			for i, placed := range im.placed {
				if !im.file.Rows[i].Opens(column) {
					im.withhold(placed, id, opens[placed.person])
				}
			}
		}
	}
}

// tagsOf returns a row's tag or, if it has none, all of its person's.
func (im *importer) tagsOf(placed placedRow, p *person) []*tag {
	var tags []*tag
	for _, key := range p.tags {
		if !placed.hasTag || key.stem() == placed.tag.stem() && (key == placed.tag || !placed.tag.whole()) {
			t, _ := im.tags.Get(key)
			tags = append(tags, t)
		}
	}
	return tags
}

// grant leaves someone whose group has the door to the group's hours.
func (im *importer) grant(placed placedRow, did int) {
	p, _ := im.people.Get(placed.person)
	if !im.reach(noTag, p).has(did) {
		im.setReaders(p, p.readers.with(did, true))
	}
	for _, t := range im.tagsOf(placed, p) {
		im.setBar(t, did, false)
	}
}

// withhold takes the door from the person, unless another of their rows has it. If they still have it, the tag is barred.
func (im *importer) withhold(placed placedRow, did int, othersOpen bool) {
	p, _ := im.people.Get(placed.person)
	if !othersOpen {
		p = im.setReaders(p, p.readers.with(did, false))
	}
	if !im.reach(noTag, p).has(did) {
		return
	}
	if len(p.tags) == 0 {
		im.remarks[notWithheld].add(p.shownName() + " at " + im.DoorName(did))
	}
	for _, t := range im.tagsOf(placed, p) {
		im.setBar(t, did, true)
	}
}

func (im *importer) setReaders(p *person, readers readerSet) *person {
	if readers == p.readers {
		return p
	}
	changed := *p
	changed.readers = readers
	im.putPerson(&changed)
	return &changed
}

func (im *importer) setBar(t *tag, did int, barred bool) {
	if t.barredAt().has(did) != barred {
		changed := *t
		changed.setBarred(t.barredAt().with(did, barred))
		im.putTag(&changed)
	}
}

// reviewOwnReaders finds the people whose groups seem to limit them, and don't: their own readers
// open at any hour. Readers that only a keeper can have given don't count.
func (im *importer) reviewOwnReaders() {
	if im.grantsDoors() {
		return
	}
	var byHand readerSet
	for did, d := range im.doors {
		byHand = byHand.with(did, d.Restricted || d.machine())
	}
	for i, placed := range im.placed {
		if !placed.gaveGroup || int(im.firstRow[placed.person]) != im.file.Rows[i].Line {
			continue
		}
		p, _ := im.people.Get(placed.person)
		own := p.readers.minus(byHand)
		if own == (readerSet{}) || !im.opensBeyondGroups(p, own) {
			continue
		}
		im.result.BeyondGroups++
		if im.options.GroupsOnly {
			im.setReaders(p, p.readers.minus(own))
		} else {
			im.remarks[beyondGroups].add(p.shownName())
		}
	}
}

// opensBeyondGroups is true of a door that a group gives only on a schedule and, when the person
// has just joined a group, also of one that no group gives.
func (im *importer) opensBeyondGroups(p *person, own readerSet) bool {
	var scheduled readerSet
	joined, before := false, im.before(p.key)
	for _, name := range p.groups {
		joined = joined || before == nil || !slices.Contains(before.groups, name)
		g, _ := im.groups.Get(name)
		for _, grant := range g.grants {
			if grant.schedule == "" {
				own = own.minus(grant.readers)
			} else {
				scheduled = scheduled.plus(grant.readers)
			}
		}
	}
	return own.minus(scheduled) != own || joined && own != readerSet{}
}
