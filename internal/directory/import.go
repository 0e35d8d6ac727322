package directory

import (
	"cmp"
	"errors"
	"slices"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory/sheet"
)

// ImportOptions say what a file may do. The first four are those of api.Import.
type ImportOptions struct {
	Replace        bool
	Source         string
	DefaultReaders api.Opt[[]int]
	GroupsOnly     bool

	// SkipUnknownGroups lets a group that doesn't exist here give nothing, where it would stop the import.
	SkipUnknownGroups bool
	// BlocksOnly applies the file's blocks and bans, and nothing else.
	BlocksOnly bool

	fetch *fetching // nil unless the file is the member list
}

type importer struct {
	*Edit
	file    *sheet.Sheet
	options ImportOptions
	result  api.ImportResult

	placed     []placedRow      // by row
	firstRow   map[string]int32 // by person
	formerKeys map[string]string
	groupNamed map[string]*group // as the file spells them; nil for an unknown one
	remarks    [remarkKinds]remark
}

// placedRow is whom and which tag a row turned out to mean.
type placedRow struct {
	person    string
	tag       tagKey
	hasTag    bool
	gaveGroup bool // and no readers
}

// Import applies a file, which it doesn't change.
func (e *Edit) Import(file sheet.Sheet, options ImportOptions) (api.ImportResult, error) {
	im := importer{
		Edit: e, file: &file, options: options, placed: make([]placedRow, 0, len(file.Rows)),
		firstRow: map[string]int32{}, formerKeys: map[string]string{}, groupNamed: map[string]*group{},
	}
	im.result = DescribeFile(file)
	var err error
	switch {
	case options.BlocksOnly:
		im.applyBlocks()
	case options.fetch != nil:
		err = im.follow()
	default:
		err = im.applyAll()
	}
	if err != nil {
		return im.result, err
	}
	im.countTags()
	im.countPeople()
	im.writeRemarks()
	return im.result, nil
}

// DescribeFile returns the part of an import's result that doesn't depend on the directory.
func DescribeFile(file sheet.Sheet) api.ImportResult {
	return api.ImportResult{
		Preview: []api.ImportedTag{}, PeoplePreview: []api.ImportedPerson{}, DefaultReaders: []int{},
		Notes: append([]string{}, file.Notes...), Columns: append([]api.ImportColumn{}, file.Columns...),
		Words: file.Words, Sheet: file.Name, Sheets: file.Names,
	}
}

// ReaderNames returns the names by which a file may call the readers, by id.
func (s *Snapshot) ReaderNames() map[int]string {
	names := map[int]string{}
	for did := range s.doors {
		names[did] = s.DoorName(did)
	}
	return names
}

func (im *importer) applyAll() (err error) {
	if im.options.Source, err = CleanText("source", im.options.Source); err != nil {
		return err
	}
	if im.options.Replace && !slices.ContainsFunc(im.file.Rows, func(r sheet.Row) bool { return r.HasTag() }) {
		return apierr.Invalid("the file has no tags, so replace would remove them all: nothing was changed")
	}
	if asked := im.options.DefaultReaders; asked.Given && !asked.Null {
		defer func(usual readerSet) { im.newcomers = usual }(im.newcomers)
		if im.newcomers, err = parseReaders("default_readers", asked.Value); err != nil {
			return err
		}
	}
	im.result.DefaultReaders = im.newcomers.ids()
	im.followNewKeys()
	for i := range im.file.Rows {
		if err := im.pace.spend(1); err != nil {
			return err
		}
		if err := im.applyRow(&im.file.Rows[i]); err != nil {
			return im.rowError(im.file.Rows[i].Line, err)
		}
	}
	im.reviewHandovers()
	im.reviewNamesakes()
	im.keepKeepersFacts()
	im.applyDoors()
	im.reviewOwnReaders()
	if im.options.Replace {
		im.removeTheRest()
	}
	im.reviewOldTags()
	return nil
}

func (im *importer) rowError(line int, err error) error {
	if field, ok := errors.AsType[*apierr.FieldError](err); ok {
		return apierr.Invalid("row %d, column %q: %v", line, im.file.Column(field.Field), field.Err)
	}
	return apierr.Invalid("row %d: %v", line, err)
}

// tagOf returns the key of a row's tag, and its record if there is one.
func (s *Snapshot) tagOf(row *sheet.Row) (tagKey, *tag, error) {
	if !row.HasTag() {
		return "", nil, nil
	}
	key, err := parseNumber(row.Number())
	if err != nil {
		return "", nil, err
	}
	switch same := s.matching(key); len(same) {
	case 0:
		return key, nil, nil
	case 1:
		return key, same[0], nil
	}
	return key, nil, errTwoTags
}

func (im *importer) applyRow(row *sheet.Row) error {
	change := im.file.Change(row)
	key, known, err := im.tagOf(row)
	if err != nil {
		return err
	}
	if known != nil {
		known = im.learn(known, key)
		key, change.Person = known.key, cmp.Or(change.Person, known.person)
	}
	placed := placedRow{tag: key, hasTag: row.HasTag(), gaveGroup: len(change.Groups.Value) > 0 && !change.Readers.Given}
	p, err := im.applyPerson(row.Line, change.PersonChange)
	if err != nil {
		return err
	}
	placed.person = p.key
	im.placed = append(im.placed, placed)
	if !row.HasTag() {
		return nil
	}
	if err := im.applyTag(key, known, p, change); err != nil {
		return err
	}
	im.shareUnchanged(key)
	return nil
}

// applyPerson catches rows that name no person, but whose tags have one owner and disagree.
func (im *importer) applyPerson(line int, change api.PersonChange) (*person, error) {
	key, err := CleanText("person", change.Person)
	if err != nil {
		return nil, err
	}
	before, _ := im.people.Get(key)
	im.adjust(&change, before)
	p, err := im.makeOrChangePerson(change)
	if err != nil {
		return nil, err
	}
	if first := im.firstRow[p.key]; first == 0 {
		im.firstRow[p.key] = int32(line)
	} else if fields := personDifferences(before, p); len(fields) > 0 {
		return nil, apierr.Field(fields[0], "it disagrees with row %d, whose tag belongs to the same person, %q", first, p.key)
	}
	return p, nil
}

// adjust turns what a row asks for into what an import may do. before is nil for a new person.
func (im *importer) adjust(change *api.PersonChange, before *person) {
	if im.options.Source != "" {
		change.Source = api.Some(im.options.Source)
	}
	if before == nil && !change.Readers.Given {
		if len(change.Groups.Value) > 0 || im.grantsDoors() {
			change.Readers = api.Some([]int{}) // even if none of the groups is given
		} else {
			im.result.Defaulted++
		}
	}
	if change.Groups.Given {
		change.Groups.Value = im.groupsFor(change.Groups.Value, before)
	}
	if before == nil {
		return
	}
	// A file without times leaves a guest's hours, but they don't move to another day.
	if change.From.Given && !change.FromTime.Given && before.fromTime != 0 && change.From.Value != before.from.String() {
		change.FromTime = api.Null[string]()
	}
	if change.Until.Given && !change.UntilTime.Given && before.untilTime != 0 && change.Until.Value != before.until.String() {
		change.UntilTime = api.Null[string]()
	}
}

func (im *importer) applyTag(key tagKey, known *tag, p *person, change api.TagChange) error {
	t := tag{key: key}
	if known != nil {
		t = *known
	} else {
		tomb, _ := im.tombstones.Get(key.stem())
		t.blocked = tomb.blocked
	}
	if t.blocked && !change.Blocked.Value {
		im.remarks[stillBlocked].add(p.shownName())
	}
	change.Blocked.Value = change.Blocked.Value || t.blocked
	switch {
	case t.person == p.key:
	case known == nil && im.tags.Len() >= MaxTags:
		return apierr.Invalid("the directory is full: it holds %d tags", MaxTags)
	case known != nil && im.owner(known).banned && !p.banned: // to hand it over would let it in
		im.remarks[keptByBanned].add(im.owner(known).shownName())
	case len(p.tags) >= maxParts:
		return apierr.Field("person", "%q has %d tags, which is the most", p.key, maxParts)
	default:
		t.person = p.key
	}
	return only(im.changeTag(t, change))
}

// shareUnchanged puts the old records back where a row changed nothing, so that importing a large
// file again doesn't hold the directory twice.
func (im *importer) shareUnchanged(key tagKey) {
	was, ok := im.old.tags.Get(key)
	now, _ := im.tags.Get(key)
	if !ok || was.person != now.person {
		return
	}
	if len(tagDifferences(was, now)) == 0 {
		im.tags.Set(key, was)
		delete(im.touchedTags, key)
	}
	if a, b := im.old.owner(was), im.owner(now); len(personDifferences(a, b)) == 0 && slices.Equal(a.tags, b.tags) {
		im.putPerson(a)
		delete(im.touchedPeople, a.key)
	}
}
