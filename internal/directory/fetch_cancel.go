package directory

import (
	"slices"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory/sheet"
)

// applyCancellations applies what the file takes away. Blocks and bans are BlocksOnly's.
func (im *importer) applyCancellations() {
	for i := range im.file.Rows {
		row := &im.file.Rows[i]
		p := im.personOf(im.file, row)
		if p == nil {
			continue
		}
		if im.firstRow[p.key] == 0 {
			im.firstRow[p.key] = int32(row.Line)
		}
		change := im.file.Change(row)
		im.putNarrowed(p, im.narrowed(*p, change.PersonChange))
		im.cancelIfHandedOn(p.key, change.Name.Value)
		placed := placedRow{person: p.key}
		if _, t, _ := im.tagOf(row); t != nil && t.person == p.key {
			placed.tag, placed.hasTag = t.key, true
			im.placed = append(im.placed, placed)
			for _, did := range change.Barred.Value {
				t, _ = im.tags.Get(t.key)
				im.setBar(t, did, true)
			}
		}
		if placed.hasTag || !row.HasTag() {
			im.cancelDoors(row, placed)
		}
	}
	if hasTags(im.file.Rows) || hasTags(im.file.LeftOut) { // else the tags' column is not read
		im.setLeaversAside()
		im.removeTheRest()
	}
	im.placed = nil // what changed is counted already
}

// cancelDoors bars a row's tag where a column withholds the door. Another tag of the person's may still have it.
func (im *importer) cancelDoors(row *sheet.Row, placed placedRow) {
	p, _ := im.people.Get(placed.person)
	for column, d := range im.file.Doors {
		if !row.Opens(column) {
			for _, did := range d.Readers {
				im.withhold(placed, did, placed.hasTag && len(p.tags) > 1)
			}
		}
	}
}

// cancelLeftOut heeds only a plain no in a row that is in doubt: its blanks may be cells that can't be read.
func (im *importer) cancelLeftOut(row *sheet.Row) {
	if p := im.personOf(im.file, row); p != nil {
		change := im.file.Change(row)
		im.putNarrowed(p, im.narrowed(*p, api.PersonChange{Enabled: change.Enabled}))
		im.cancelIfHandedOn(p.key, change.Name.Value)
	}
}

// cancelIfHandedOn keeps what keepers gave from the stranger who may have the number and its fob by now.
func (im *importer) cancelIfHandedOn(key, name string) {
	if p, _ := im.people.Get(key); p.isFetched() && p.isNotCalled(name) {
		im.setAside(p, im.given(p, p.listName()))
	}
}

// narrowed returns a person with those parts of a change that let them in less.
func (im *importer) narrowed(p person, change api.PersonChange) person {
	p.disabled = p.disabled || change.Enabled.Given && !change.Enabled.Value
	p.priority = p.priority && (!change.Priority.Given || change.Priority.Value)
	if change.Readers.Given {
		p.readers = p.readers.within(setOf(change.Readers.Value))
	}
	if change.Groups.Given {
		listed := im.groupsFor(change.Groups.Value, &p)
		p.groups = slices.DeleteFunc(slices.Clone(p.groups), func(name string) bool { return !slices.Contains(listed, name) })
	}
	asked, _ := term{}.changed(change) // the sheet has checked it
	if asked.end() < p.end() {
		p.until, p.untilTime = asked.until, asked.untilTime
	}
	if asked.start() > p.start() && asked.start() < p.end() {
		p.from, p.fromTime = asked.from, asked.fromTime
	}
	if p.end() <= p.start() { // no day is left, which a term can only say by having ended
		p.term = term{until: min(p.until, dayOf(im.options.fetch.Now.AddDate(0, 0, -1)))}
	}
	return p
}

func (im *importer) putNarrowed(was *person, now person) {
	if len(personDifferences(was, &now)) > 0 {
		im.putPerson(&now)
		im.notePerson(&im.result.People.Changed, changeChanged, &now, was)
	}
}
