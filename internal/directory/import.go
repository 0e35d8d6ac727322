package directory

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory/sheet"
)

// maxPreview is how many tags of each kind of change an import shows.
const maxPreview = 100

type importer struct {
	*Edit
	result       api.ImportResult
	inFile       map[tagKey]bool
	firstRow     map[string]int // by person
	stillBlocked int
}

// Import applies a file. With replace, it also removes the tags that the file lacks.
func (e *Edit) Import(file sheet.Sheet, replace bool) (api.ImportResult, error) {
	im := importer{Edit: e, inFile: map[tagKey]bool{}, firstRow: map[string]int{}}
	im.result = api.ImportResult{Preview: []api.ImportedTag{}, Notes: append([]string{}, file.Notes...)}
	var imported []tagKey
	for _, row := range file.Rows {
		t, err := im.apply(row)
		if err != nil {
			field, rest, _ := strings.Cut(err.Error(), ": ")
			if strings.Contains(field, " ") {
				return im.result, apierr.Invalid("row %d: %v", row.Line, err)
			}
			return im.result, apierr.Invalid("row %d, column %q: %s", row.Line, file.Column(field), rest)
		}
		if t != nil {
			im.inFile[t.key], imported = true, append(imported, t.key)
		}
	}
	if replace && len(imported) == 0 {
		return im.result, apierr.Invalid("the file has no tags, so replace would remove them all: nothing was changed")
	}
	for _, key := range imported {
		im.count(key)
	}
	if replace {
		im.removeTheRest()
	}
	if im.stillBlocked > 0 {
		im.result.Notes = append(im.result.Notes, fmt.Sprintf("Blocked tags stay blocked (%d here): only tags/set unblocks one.", im.stillBlocked))
	}
	return im.result, nil
}

// apply returns nil for a person without a tag.
func (im *importer) apply(row sheet.Row) (*tag, error) {
	change := row.TagChange
	if change.TagNumber == (api.TagNumber{}) {
		_, err := im.applyPerson(row)
		return nil, err
	}
	key, err := parseNumber(change.TagNumber)
	if err != nil {
		return nil, err
	}
	same := im.matching(key)
	if len(same) > 1 {
		return nil, errTwoTags
	}
	tomb, _ := im.tombstones.Get(key.card())
	if (len(same) == 0 && tomb.blocked) || (len(same) == 1 && same[0].blocked) {
		if !change.Blocked.Value {
			im.stillBlocked++
		}
		change.Blocked = api.Some(true)
	}
	if len(same) == 0 {
		t, err := im.makeTag(key, change)
		if err == nil {
			im.firstRow[t.person] = cmp.Or(im.firstRow[t.person], row.Line)
		}
		return t, err
	}
	t := *im.learn(same[0], key)
	row.Person = cmp.Or(row.Person, t.person)
	p, err := im.applyPerson(row)
	if err != nil {
		return nil, err
	}
	t.person = p.key
	return im.changeTag(t, change)
}

// applyPerson catches rows that name no person, but whose tags have one owner and disagree.
func (im *importer) applyPerson(row sheet.Row) (*person, error) {
	before, _ := im.people.Get(strings.TrimSpace(row.Person))
	p, err := im.makeOrChangePerson(row.PersonChange, uint64(row.Line))
	if err != nil {
		return nil, err
	}
	if first := im.firstRow[p.key]; first == 0 {
		im.firstRow[p.key] = row.Line
	} else if fields := personDifferences(before, p); len(fields) > 0 {
		return nil, apierr.Invalid("%s: it disagrees with row %d, whose tag belongs to the same person, %q", fields[0], first, p.key)
	}
	return p, nil
}

func (im *importer) count(key tagKey) {
	now, _ := im.tags.Get(key)
	same := im.old.matching(key)
	if len(same) == 0 {
		im.note(&im.result.Added, "added", im.Snapshot, now, nil)
		return
	}
	fields := append(tagDifferences(same[0], now), personDifferences(im.old.owner(same[0]), im.owner(now))...)
	if len(fields) == 0 {
		im.result.Unchanged++
		return
	}
	im.note(&im.result.Changed, "changed", im.Snapshot, now, fields)
}

func (im *importer) note(counter *int, change string, in *Snapshot, t *tag, fields []string) {
	if *counter++; *counter <= maxPreview {
		im.result.Preview = append(im.result.Preview, api.ImportedTag{Change: change, Tag: in.showTag(t), Fields: fields})
	}
}

// removeTheRest keeps blocked tags, so that the log goes on saying whose lost fob was tried.
func (im *importer) removeTheRest() {
	for _, t := range im.tags.Values() {
		if im.inFile[t.key] || t.blocked {
			continue
		}
		im.note(&im.result.Removed, "removed", im.old, t, nil)
		im.deleteTag(t.key)
		if p := im.owner(t); len(p.tags) == 0 && im.firstRow[p.key] == 0 {
			im.deletePerson(p)
		}
	}
}

type difference struct {
	field   string
	differs bool
}

func differing(all ...difference) (fields []string) {
	for _, d := range all {
		if d.differs {
			fields = append(fields, d.field)
		}
	}
	return fields
}

func tagDifferences(a, b *tag) []string {
	return differing(
		difference{"uid", a.key != b.key}, difference{"person", a.person != b.person}, difference{"label", a.label != b.label},
		difference{"blocked", a.blocked != b.blocked}, difference{"barred", a.barredAt() != b.barredAt()})
}

func personDifferences(a, b *person) []string {
	return differing(
		difference{"name", a.name != b.name}, difference{"readers", a.readers != b.readers},
		difference{"groups", !slices.Equal(a.groups, b.groups)}, difference{"from", a.from != b.from},
		difference{"until", a.until != b.until}, difference{"enabled", a.disabled != b.disabled},
		difference{"priority", a.priority != b.priority}, difference{"banned", a.banned != b.banned},
		difference{"from_time", a.fromTime != b.fromTime}, difference{"until_time", a.untilTime != b.untilTime},
		difference{"source", a.source != b.source})
}
