package directory

import (
	"hash/maphash"
	"regexp"
	"slices"
	"strings"

	"github.com/redbee-rfid/redbee/internal/directory/needle"
)

// likeness is the hash of a name or a key, less what people and spreadsheets vary in it. 0 is none.
type likeness uint64

var (
	likenessSeed = maphash.MakeSeed()
	leadingZeros = regexp.MustCompile(`(^|\D)0+(\d)`)
)

// looseKey makes 13 and 0013 the same, and M013 and m13.
func looseKey(key string) string { return leadingZeros.ReplaceAllString(strings.ToLower(key), "$1$2") }

func (p *person) likenesses() (ofKey, ofName likeness) {
	ofKey = likeness(maphash.String(likenessSeed, "key "+looseKey(p.key)))
	if words := wordsOf(needle.Fold(p.name)); len(words) > 0 && !foundAtReader.MatchString(p.name) {
		slices.Sort(words)
		ofName = likeness(maphash.String(likenessSeed, strings.Join(words, ",")))
	}
	return ofKey, ofName
}

// reviewNamesakes looks at the people whom the import lets in for the first time, or again. With a new
// tag, one of them may be someone who is known, and shut out.
func (im *importer) reviewNamesakes() {
	var rows []int32
	twins := map[likeness]*person{} // of several, the one to be most wary of
	for i, placed := range im.placed {
		p, _ := im.people.Get(placed.person)
		was := im.before(p.key)
		if int(im.firstRow[p.key]) == im.file.Rows[i].Line && (was == nil || was.disabled && !p.shutOut()) {
			rows = append(rows, int32(i))
			ofKey, ofName := p.likenesses()
			twins[ofKey], twins[ofName] = nil, nil
		}
	}
	if len(rows) == 0 {
		return
	}
	delete(twins, 0)
	for _, p := range im.people.Values() {
		if im.before(p.key) == nil {
			continue
		}
		ofKey, ofName := p.likenesses()
		for _, l := range []likeness{ofKey, ofName} {
			if other, wanted := twins[l]; wanted && im.wariness(p) > im.wariness(other) {
				twins[l] = p
			}
		}
	}
	for _, i := range rows {
		im.reviewNamesake(i, twins)
	}
}

// wariness is how much a namesake of someone is to be doubted.
type wariness int

const (
	ofNoOne wariness = iota
	ofAnyone
	ofListedDisabled // the file has a row for each of the two
	ofDisabled
	ofBanned
)

func (im *importer) wariness(p *person) wariness {
	switch {
	case p == nil:
		return ofNoOne
	case im.before(p.key) == nil, !p.shutOut():
		return ofAnyone
	case p.banned:
		return ofBanned
	case im.firstRow[p.key] != 0:
		return ofListedDisabled
	}
	return ofDisabled
}

func (im *importer) reviewNamesake(i int32, twins map[likeness]*person) {
	row := &im.file.Rows[i]
	p, _ := im.people.Get(im.placed[i].person)
	ofKey, ofName := p.likenesses()
	twin := twins[ofKey]
	if im.wariness(twins[ofName]) > im.wariness(twin) {
		twin = twins[ofName]
	}
	isNew, doubt := im.before(p.key) == nil, im.wariness(twin)
	// A list that gives two people their own numbers and statuses knows them apart. Only a ban is not its to judge.
	isVouchedFor := doubt == ofListedDisabled && twin != twins[ofKey] && row.Person != "" && im.file.Change(row).Enabled.Value
	switch {
	case !p.shutOut() && (doubt == ofBanned || isNew && doubt > ofAnyone && !isVouchedFor):
		disabled := *p
		disabled.disabled = true
		im.putPerson(&disabled)
		im.remarks[disabledAsNamesake].add(p.shownName() + " (like " + twin.key + ", who is " + pick(twin.banned, "banned", "disabled") + ")")
	case isNew && twin != nil:
		im.remarks[namesake].add(p.shownName() + " (like " + twin.key + ")")
	}
	// Within one file, numbers tell namesakes apart.
	if twins[ofKey] == nil {
		twins[ofKey] = p
	}
	if twins[ofName] == nil && ofName != 0 && row.Person == "" {
		twins[ofName] = p
	}
}

// reviewOldTags finds the people who get a new tag, and keep a working one that the file lacks.
func (im *importer) reviewOldTags() {
	listed := map[string][]tagKey{} // by person
	for _, placed := range im.placed {
		if was := im.before(placed.person); placed.hasTag && was != nil {
			if t := im.old.holderOf(placed.tag).tag; t == nil || t.person != was.key {
				listed[placed.person] = nil
			}
		}
	}
	for _, placed := range im.placed {
		if tags, wanted := listed[placed.person]; wanted && placed.hasTag {
			listed[placed.person] = append(tags, im.holderOf(placed.tag).tag.key)
		}
	}
	for _, placed := range im.placed {
		tags, wanted := listed[placed.person]
		if !wanted {
			continue
		}
		delete(listed, placed.person)
		p, _ := im.people.Get(placed.person)
		if !p.shutOut() && slices.ContainsFunc(p.tags, func(key tagKey) bool {
			t, _ := im.tags.Get(key)
			return !t.blocked && !slices.Contains(tags, key)
		}) {
			im.remarks[oldTagWorks].add(p.shownName())
		}
	}
}
