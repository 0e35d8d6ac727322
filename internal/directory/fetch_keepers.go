package directory

import (
	"slices"

	"github.com/redbee-rfid/redbee/api"
)

// keepKeepersFacts runs once the rows are applied. Clubs hand a number and its fob on together, so
// what keepers gave belongs to a key and a name, and not to the key alone.
func (im *importer) keepKeepersFacts() {
	if im.options.fetch == nil {
		return
	}
	for _, placed := range im.placed {
		if placed.hasTag {
			if h := im.holderOf(placed.tag); h.person.key == placed.person {
				im.setAtDesk(h.tag, false) // the list has it now, and so may drop it
			}
		}
	}
	named := im.tagsInFile()
	for i, placed := range im.placed {
		if int(im.firstRow[placed.person]) == im.file.Rows[i].Line {
			im.keepEarlierTags(placed.person, named)
			im.followName(placed.person)
			im.welcomeBack(placed.person)
		}
	}
	im.setLeaversAside()
}

// keepEarlierTags leaves someone whom a keeper entered before the list had them the tags that it lacks.
func (im *importer) keepEarlierTags(key string, named map[tagKey]bool) {
	p, _ := im.people.Get(key)
	for _, number := range p.tags {
		if named[number] {
			continue
		}
		if t, _ := im.tags.Get(number); !im.old.holderOf(number).person.isFetched() && !t.blocked {
			im.setAtDesk(t, true)
			im.remarks[deskTagKept].add(p.shownName())
		}
	}
}

// followName sets aside what keepers gave, if the list has given the key to someone else.
func (im *importer) followName(key string) {
	before := im.before(key)
	p, _ := im.people.Get(key)
	switch {
	case before == nil:
		return
	case !before.isFetched():
		im.putHandEdits(p, handEdits{readers: before.readers.within(p.readers)})
		return
	case !im.options.fetch.owns.has("name"):
		return
	}
	if before.isNotCalled(p.name) {
		given := im.given(p, before.listName())
		if im.setAside(p, given); given.gives() {
			im.remarks[handedOn].add(before.listName() + " to " + p.name)
		}
		p, _ = im.people.Get(key)
	}
	edits := handEdits{readers: p.handEdits().readers}
	if p.name == "" { // else the next name could be anyone's
		edits.listName = before.listName()
	}
	im.putHandEdits(p, edits)
}

// isNotCalled reports whether a name is someone else's. A part that is added or dropped, such as a middle name, is no other name.
func (p *person) isNotCalled(name string) bool {
	fits := func(known string) bool {
		a, b := wordsOf(known), wordsOf(name)
		return hasAll(a, b) || hasAll(b, a) || foundAtReader.MatchString(known)
	}
	return name != p.name && !fits(p.listName()) && (p.name == "" || !fits(p.name))
}

func hasAll(words, wanted []string) bool {
	return !slices.ContainsFunc(wanted, func(word string) bool { return !slices.Contains(words, word) })
}

// sameName ignores case, punctuation and the order of the words. A blank is no one's name.
func sameName(a, b string) bool {
	x, y := wordsOf(a), wordsOf(b)
	return len(x) > 0 && hasAll(x, y) && hasAll(y, x)
}

// setLeaversAside comes before replace removes those whom the file lacks. Some stay for a blocked tag's sake.
func (im *importer) setLeaversAside() {
	for _, p := range im.people.Values() {
		if !p.isFetched() || im.firstRow[p.key] != 0 || im.spares(p) || p.banned {
			continue
		}
		d := im.given(p, p.listName())
		if !slices.ContainsFunc(p.tags, func(key tagKey) bool { t, _ := im.tags.Get(key); return t.blocked }) {
			im.addLimits(&d, p)
		}
		im.setAside(p, d)
	}
}

// given returns what a person has from keepers: all that the list has no column for, less the default readers.
func (im *importer) given(p *person, name string) departure {
	f := im.options.fetch
	d := departure{Name: name, Left: dayOf(f.Now).String(), Groups: p.groups, Priority: p.priority && !f.owns.has("priority")}
	if f.owns.has("groups") {
		d.Groups = im.byHandGroups(p)
	}
	if !f.owns.has("readers") {
		byDefault := setOf(f.Defaults).minus(p.handEdits().readers)
		d.Readers = p.readers.minus(byDefault).minus(f.owns.granted()).ids()
		d.Machines = slices.DeleteFunc(slices.Clone(d.Readers), func(did int) bool { return !im.doors[did].machine() })
	}
	for _, key := range p.tags {
		if t, _ := im.tags.Get(key); t.atDesk && !t.blocked {
			d.Tags = append(d.Tags, t.stored())
		}
	}
	return d
}

// addLimits adds what keepers kept from a person, so that leaving and returning doesn't end it.
func (im *importer) addLimits(d *departure, p *person) {
	f, shown := im.options.fetch, p.show()
	d.Disabled = p.disabled && !f.owns.has("enabled")
	if !f.owns.has("from") {
		d.From, d.FromTime = shown.From, shown.FromTime
	}
	if !f.owns.has("until") {
		d.Until, d.UntilTime = shown.Until, shown.UntilTime
	}
	if !f.owns.has("readers") && !im.grantsDoors() && len(p.groups) == len(d.Groups) {
		d.Withheld = setOf(f.Given).within(f.forNewcomers()).minus(p.readers).ids()
	}
	for _, key := range p.tags {
		t, _ := im.tags.Get(key)
		if !t.atDesk && (t.barred != nil && !f.owns.has("barred") || t.label != "" && !f.owns.has("label")) {
			d.Tags = append(d.Tags, t.stored())
		}
	}
}

// setAside remembers a departure, and leaves the person what a newcomer in their place would have.
func (im *importer) setAside(p *person, d departure) {
	im.remember(p.key, d)
	left := *p
	left.groups = slices.DeleteFunc(slices.Clone(p.groups), func(name string) bool { return slices.Contains(d.Groups, name) })
	left.priority = p.priority && !d.Priority
	if f := im.options.fetch; !f.owns.has("readers") {
		left.readers = p.readers.within(im.defaultsFor(p).plus(f.owns.granted()))
	}
	if len(personDifferences(p, &left)) > 0 || !p.handEdits().readers.empty() {
		left.setHandEdits(handEdits{listName: p.handEdits().listName})
		im.putPerson(&left)
	}
	for _, key := range p.tags {
		if t, _ := im.tags.Get(key); t.atDesk && !t.blocked {
			im.noteTag(&im.result.Removed, changeRemoved, t, nil)
			im.deleteTag(key)
		}
	}
}

// defaultsFor returns the default readers that a newcomer in a person's place would get.
func (im *importer) defaultsFor(p *person) readerSet {
	f := im.options.fetch
	if f.owns.has("groups") && len(p.groups) > len(im.byHandGroups(p)) {
		return readerSet{}
	}
	return f.forNewcomers()
}

// welcomeBack gives a listed person what is remembered under their key and name. A keeper who has
// given them an earlier holder's name says by that that they are the same person.
func (im *importer) welcomeBack(key string) {
	holders, ok := im.departed.Get(key)
	if !ok {
		return
	}
	p, _ := im.people.Get(key)
	before := im.before(key)
	isRenamed := before != nil && before.name != before.listName() && sameName(before.listName(), p.name)
	at := slices.IndexFunc(holders, func(d departure) bool {
		return sameName(d.Name, p.name) || isRenamed && sameName(d.Name, before.name)
	})
	if at < 0 {
		return
	}
	d := holders[at]
	im.putDeparted(key, slices.Delete(slices.Clone(holders), at, at+1))
	back := im.withGiven(*p, d)
	if before == nil {
		back = im.withLimits(back, d)
	}
	im.putPerson(&back)
	for _, stored := range d.Tags {
		im.giveTagBack(key, stored)
	}
	if d.gives() {
		im.remarks[welcomedBack].add(p.shownName())
	}
}

// withGiven leaves out what has changed its meaning since: a group that is gone or has become the
// list's, and a door that has become a machine.
func (im *importer) withGiven(p person, d departure) person {
	owns := im.options.fetch.owns
	for _, name := range d.Groups {
		if g, ok := im.groups.Get(name); ok && (g.byHand || !owns.has("groups")) {
			p.groups = slices.Compact(slices.Sorted(slices.Values(append(slices.Clone(p.groups), name))))
		}
	}
	edits := p.handEdits()
	for _, did := range d.Readers {
		if !owns.has("readers") && (!im.doors[did].machine() || slices.Contains(d.Machines, did)) {
			p.readers, edits.readers = p.readers.with(did, true), edits.readers.with(did, true)
		}
	}
	p.setHandEdits(edits)
	p.priority = p.priority || d.Priority && !owns.has("priority")
	return p
}

func (im *importer) withLimits(p person, d departure) person {
	owns := im.options.fetch.owns
	var change api.PersonChange
	if !owns.has("from") {
		change.From, change.FromTime = api.Some(d.From), api.Some(d.FromTime)
	}
	if !owns.has("until") {
		change.Until, change.UntilTime = api.Some(d.Until), api.Some(d.UntilTime)
	}
	if limited, err := p.changed(change); err == nil {
		p.term = limited
	} else { // the keeper's days and the list's have none in common
		p.disabled = true
	}
	if !owns.has("readers") {
		p.readers = p.readers.minus(setOf(d.Withheld))
	}
	p.disabled = p.disabled || d.Disabled && !owns.has("enabled")
	return p
}

func (im *importer) giveTagBack(key string, stored storedTag) {
	owns, number := im.options.fetch.owns, stored.key()
	h := im.holderOf(number)
	tomb, _ := im.tombstones.Get(number.stem())
	var t tag
	switch {
	case h.tag != nil && h.person.key == key:
		t = *h.tag
	case h.tag == nil && stored.AtDesk && im.tags.Len() < MaxTags:
		t = tag{key: number, person: key, atDesk: true, blocked: tomb.blocked}
	default:
		return
	}
	if t.atDesk || !owns.has("label") {
		t.label = stored.Label
	}
	if t.atDesk || !owns.has("barred") {
		t.setBarred(t.barredAt().plus(setOf(stored.Barred)))
	}
	im.putTag(&t)
}
