package directory

import (
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory/sheet"
)

// Fetch says how to follow the member list.
type Fetch struct {
	Now time.Time // in the site's zone
	// CancelOnly applies what the file takes away, and nothing that it gives.
	CancelOnly bool
	// Defaults are the default readers. Of those, Withheld go to no one new.
	Defaults, Withheld []int
	// Given are the default readers as they were when people were last given them.
	Given []int
}

// forNewcomers returns the default readers that are not withheld.
func (f Fetch) forNewcomers() readerSet { return setOf(f.Defaults).minus(setOf(f.Withheld)) }

// fetching is an import's part that only the member list has.
type fetching struct {
	Fetch
	owns    ListFields
	leftOut map[string]bool // people who stay as they were
}

// Follow applies the member list. Unlike an import with replace, it leaves what keepers gave, and
// leaves the people of the file's LeftOut as they were, unless such a row disables them.
func (e *Edit) Follow(file sheet.Sheet, f Fetch) (api.ImportResult, error) {
	if _, err := parseReaders("default_readers", f.Defaults); err != nil {
		return DescribeFile(file), err
	}
	e.fetched = true
	if len(file.LeftOut) > 0 && !hasTags(file.Rows) && hasTags(file.LeftOut) {
		f.CancelOnly = true // there is no sound row to give anything
	}
	state := &fetching{Fetch: f, owns: FieldsOf(file.Columns), leftOut: e.leftOutOf(&file)}
	if len(file.LeftOut) > 0 {
		file.Rows = slices.DeleteFunc(slices.Clone(file.Rows), func(row sheet.Row) bool {
			p := e.personOf(&file, &row)
			return state.leftOut[strings.TrimSpace(row.Person)] || p != nil && state.leftOut[p.key]
		})
	}
	return e.Import(file, ImportOptions{
		Replace: true, Source: FetchedSource, SkipUnknownGroups: true, fetch: state,
		DefaultReaders: api.Some(f.forNewcomers().ids()),
	})
}

func hasTags(rows []sheet.Row) bool {
	return slices.ContainsFunc(rows, func(r sheet.Row) bool { return r.HasTag() })
}

// personOf returns the person whom a row is about, or nil for a newcomer.
func (s *Snapshot) personOf(file *sheet.Sheet, row *sheet.Row) *person {
	key := strings.TrimSpace(row.Person)
	if p, ok := s.people.Get(key); ok {
		return p
	}
	_, t, _ := s.tagOf(row) // the import reports the error
	if t != nil && (key == "" || s.owner(t).couldBe(file.Change(row).Name.Value)) {
		return s.owner(t)
	}
	return nil
}

// PersonOf is personOf without the tags.
func (s *Snapshot) PersonOf(file *sheet.Sheet, row *sheet.Row) (_ api.Person, known bool) {
	if p := s.personOf(file, row); p != nil {
		return p.show(), true
	}
	return api.Person{}, false
}

// KeysIn returns the keys of the people whom a file names, some of them twice.
func (s *Snapshot) KeysIn(file sheet.Sheet) iter.Seq[string] {
	return func(yield func(string) bool) {
		for key := range s.leftOutOf(&file) {
			if !yield(key) {
				return
			}
		}
		for i := range file.Rows {
			key := strings.TrimSpace(file.Rows[i].Person)
			if p := s.personOf(&file, &file.Rows[i]); p != nil {
				key = p.key
			}
			if key != "" && !yield(key) {
				return
			}
		}
	}
}

// leftOutOf returns the keys of those whom the rows in doubt may be about. The fault may be in the
// very cell that says who it is, so a tag or a name will do.
func (s *Snapshot) leftOutOf(file *sheet.Sheet) map[string]bool {
	keys, names := map[string]bool{}, map[string]bool{}
	for i := range file.LeftOut {
		row := &file.LeftOut[i]
		key, name := strings.TrimSpace(row.Person), file.Change(row).Name.Value
		_, t, _ := s.tagOf(row)
		switch p := s.personOf(file, row); {
		case p != nil:
			keys[p.key] = true
		case t != nil && name == "":
			keys[t.person] = true
		case key == "" && name != "":
			names[name] = true
		}
		if key != "" {
			keys[key] = true
		}
	}
	if len(names) > 0 {
		s.people.Scan(func(key string, p *person) bool {
			if p.isFetched() && names[p.listName()] {
				keys[key] = true
			}
			return true
		})
	}
	return keys
}

// Guard says why no one gets a reader by default: "machine" or "restricted". For any other it is empty.
func (s *Snapshot) Guard(did int) string {
	switch d := s.doors[did]; {
	case d.machine():
		return "machine"
	case d.Restricted:
		return "restricted"
	}
	return ""
}

// follow is applyAll for the member list.
func (im *importer) follow() error {
	im.takeUntickedDefaults()
	for i := range im.file.LeftOut {
		im.cancelLeftOut(&im.file.LeftOut[i])
	}
	if im.options.fetch.CancelOnly {
		im.applyCancellations()
		return nil
	}
	im.giveTickedDefaults()
	return im.applyAll()
}

// takeUntickedDefaults takes a former default reader from those who have it in no other way.
func (im *importer) takeUntickedDefaults() {
	f := im.options.fetch
	unticked := setOf(f.Given).minus(setOf(f.Defaults))
	for _, d := range im.file.Doors {
		if d.Grants {
			unticked = unticked.minus(setOf(d.Readers))
		}
	}
	if unticked.empty() || f.owns.has("readers") {
		return
	}
	for _, p := range im.people.Values() {
		if p.isFetched() {
			im.setReaders(p, p.readers.minus(unticked.minus(p.handEdits().readers)))
		}
	}
}

// giveTickedDefaults gives a new default reader to those whom the file gives neither readers nor groups.
// The import gives the defaults only to newcomers.
func (im *importer) giveTickedDefaults() {
	f := im.options.fetch
	ticked := f.forNewcomers().minus(setOf(f.Given))
	if ticked.empty() || f.owns.has("readers") || im.grantsDoors() {
		return
	}
	for _, row := range slices.Concat(im.file.Rows, im.file.LeftOut) {
		if p := im.personOf(im.file, &row); p.isFetched() && len(im.file.Change(&row).Groups.Value) == 0 {
			// What they have already is a keeper's doing, even in a record that doesn't say so.
			edits := p.handEdits()
			edits.readers = edits.readers.plus(im.before(p.key).readers.within(ticked))
			changed := *p
			changed.readers = p.readers.plus(ticked)
			changed.setHandEdits(edits)
			im.putPerson(&changed)
		}
	}
}

// spares reports whether replace leaves a person alone.
func (im *importer) spares(p *person) bool {
	return im.options.fetch != nil && im.options.fetch.leftOut[p.key]
}
