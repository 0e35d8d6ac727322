package directory

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/redbee-rfid/redbee/api"
)

// followNewKeys finds the people whom the file knows by a key that is new here, such as a member
// number in place of a made-up key. They keep all that they have, and so stay out if they were.
func (im *importer) followNewKeys() {
	if im.tags.Len() == 0 {
		return
	}
	var inFile map[string]bool
	for i := range im.file.Rows {
		row := &im.file.Rows[i]
		key, err := cleanKey("person", row.Person)
		if _, taken := im.old.people.Get(key); err != nil || taken {
			continue
		}
		_, t, _ := im.tagOf(row) // applyRow reports the error
		if t == nil || t.person == key {
			continue
		}
		if inFile == nil {
			inFile = im.keysInFile()
		}
		owner := im.owner(t)
		ofOtherList := owner.source != "" && im.options.Source != "" && owner.source != im.options.Source
		name := im.file.Change(row).Name.Value
		isRespelled := owner.key == key+".0" || name == "" && looseKey(owner.key) == looseKey(key) // the sheet reads 7.0 as 7
		isSame := isRespelled || owner.couldBe(name)
		if !inFile[owner.key] && !ofOtherList && isSame {
			im.rekey(owner, key)
		}
	}
}

func (im *importer) keysInFile() map[string]bool {
	keys := map[string]bool{}
	for i := range im.file.Rows {
		keys[strings.TrimSpace(im.file.Rows[i].Person)] = true
	}
	return keys
}

// couldBe reports whether a row that has the person's tag and this name is about them, and not about
// the tag's next holder.
func (p *person) couldBe(name string) bool {
	if name == "" || p.name == "" || foundAtReader.MatchString(p.name) {
		return p.hasMadeUpKey()
	}
	return slices.Equal(slices.Sorted(slices.Values(wordsOf(name))), slices.Sorted(slices.Values(wordsOf(p.name))))
}

var (
	foundAtReader = regexp.MustCompile(`^Tag from reader \d+$`)
	madeUpForm    = regexp.MustCompile(`^(.+)-[0-9a-f]{5}$`)
)

// hasMadeUpKey knows what madeUpKey makes of a name, of none, and of a tag that was found on a reader.
func (p *person) hasMadeUpKey() bool {
	m := madeUpForm.FindStringSubmatch(p.key)
	return m != nil && (m[1] == keyStem(p.name) || m[1] == keyStem("") || strings.HasPrefix(m[1], "tag-from-reader-"))
}

func keyStem(name string) string {
	stem := []rune(cmp.Or(strings.Join(wordsOf(name), "-"), "person"))
	return string(stem[:min(len(stem), 30)])
}

func wordsOf(name string) []string {
	return strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// rekey moves a person to a new key. If another has moved there, the two become one, with the limits of both.
func (im *importer) rekey(p *person, key string) {
	moved := *p
	moved.key, moved.tags = key, nil
	if first, ok := im.people.Get(key); ok {
		if len(first.tags)+len(p.tags) > maxParts {
			return
		}
		moved = *first
		moved.disabled, moved.banned = first.disabled || p.disabled, first.banned || p.banned
		if p.end() < first.end() || p.end() == first.end() && p.start() > first.start() {
			moved.term = p.term
		}
		moved.groups = slices.Compact(slices.Sorted(slices.Values(slices.Concat(first.groups, im.byHandGroups(p)))))
		im.notePerson(&im.result.People.Removed, changeRemoved, p, nil)
	} else {
		im.formerKeys[key] = p.key
	}
	im.putPerson(&moved)
	for _, number := range p.tags {
		t, _ := im.tags.Get(number)
		handed := *t
		handed.person = key
		im.putTag(&handed)
	}
	emptied, _ := im.people.Get(p.key)
	im.deletePerson(emptied)
	im.remarks[rekeyed].add(p.shownName())
}

// before returns the record that a person had before the import, or nil.
func (im *importer) before(key string) *person {
	if former, ok := im.formerKeys[key]; ok {
		key = former
	}
	p, _ := im.old.people.Get(key)
	return p
}

// reviewHandovers looks at the rows that may be about someone else than they seem to be.
func (im *importer) reviewHandovers() {
	for i, placed := range im.placed {
		if !placed.hasTag {
			continue
		}
		row := &im.file.Rows[i]
		was, now := im.old.holderOf(placed.tag).tag, im.holderOf(placed.tag).tag
		holder, known := im.owner(now), im.before(placed.person)
		if was == nil {
			if known != nil && known.name != "" && holder.name != "" && !known.couldBe(holder.name) {
				im.remarks[renamedWithNewTag].add(known.name + " to " + holder.name)
			}
			continue
		}
		former := im.old.owner(was)
		if !former.disabled || former.key == holder.key || former == known || holder.shutOut() || now.blocked {
			continue
		}
		// Without a key of their own, the tag was all that they were known by: the name may only be spelled anew.
		if known == nil && former.hasMadeUpKey() && im.file.Change(row).Enabled == (api.Opt[bool]{}) {
			disabled := *holder
			disabled.disabled = true
			im.putPerson(&disabled)
			im.remarks[disabledByTag].add(holder.shownName())
		} else {
			im.remarks[takenFromDisabled].add(former.shownName() + " to " + holder.shownName())
		}
	}
}
