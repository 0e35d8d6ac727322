package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

// column is a column that has a meaning.
type column struct {
	meaning
	index  int
	header string
	zone   *time.Location    // of its times, if the header names one
	words  map[string]string // what the user says that they mean, by wordOf
}

func newColumn(m meaning, index int, header string) column {
	return column{meaning: m, index: index, zone: zoneOf(header), header: strings.Clone(cmp.Or(clean(header), columnLetter(index)))}
}

// cell is blank past the end of a short row: Excel leaves out trailing empty cells.
func (c column) cell(cells []string) string {
	if c.index < len(cells) {
		return cells[c.index]
	}
	return ""
}

// chooseColumns settles which of the known columns are read, and which others are about a door.
func (p *parser) chooseColumns(known []column) {
	p.asked = map[int]bool{}
	bestRank := map[field]int{}
	hasNumbers := false
	for _, c := range known {
		if rank, seen := bestRank[c.field]; !seen || c.rank < rank {
			bestRank[c.field] = c.rank
		}
		hasNumbers = hasNumbers || c.field.isNumber() && c.field != fieldVaguer
		p.asked[c.index] = c.rank == askedRank
	}
	var spareDates []column
	for _, c := range known {
		switch {
		case c.field == fieldIgnore, c.field == fieldVaguer && hasNumbers:
		case p.options.ForeignReaders && !p.asked[c.index] && (c.field == fieldReaders || c.field == fieldBarred):
			p.asked[c.index] = true // left out on purpose, so no warning is due
		case c.field.isDate() && c.rank == loosestRank:
			spareDates = append(spareDates, c)
		case c.rank == bestRank[c.field], c.field.isVeto(), c.field.isNumber():
			p.columns = append(p.columns, c)
		case c.field.isDate():
			spareDates = append(spareDates, c)
		}
	}
	p.takeSamples()
	for _, c := range spareDates {
		if values := p.samples[c.index]; values.some(isDate) || len(values) == 0 && c.rank != loosestRank { // "To" may well hold something else
			p.columns = append(p.columns, c)
		}
	}
	p.findDoors()
	slices.SortFunc(p.columns, func(a, b column) int { return a.index - b.index })
	p.has = map[field]bool{}
	for _, c := range p.columns {
		p.has[c.field] = true
		if c.field.isDoor() {
			p.Doors = append(p.Doors, p.doorOf(c))
		}
	}
	p.timed = p.has[fieldFromTime] || p.has[fieldUntilTime] || p.has[fieldBan]
}

// findDoors reads the columns of yes and no that are named after a reader.
func (p *parser) findDoors() {
	read := p.readColumns()
	for i, header := range p.header {
		ids := p.readerNames[headerKey(plain(header))]
		if _, taken := read[i]; !taken && !p.asked[i] && len(ids) > 0 && p.samples[i].some(isYesOrNo) {
			p.columns = append(p.columns, newColumn(meaning{field: fieldWithhold, reader: ids[0]}, i, header))
		}
	}
}

func (p *parser) doorOf(c column) Door {
	if p.asked[c.index] {
		return Door{Readers: []int{c.reader}, Grants: c.field == fieldGrant}
	}
	return Door{Readers: p.readerNames[headerKey(plain(c.header))]}
}

func (p *parser) readColumns() map[int]column {
	read := map[int]column{}
	for _, c := range p.columns {
		read[c.index] = c
	}
	return read
}

// checkColumns refuses columns that can't be read together, and notes those that are not read.
func (p *parser) checkColumns() error {
	const mostShared = 8
	taken := map[string][]column{}
	for _, c := range p.columns {
		rivals := taken[c.reading()]
		if len(rivals) > 0 && !c.field.isShared() || len(rivals) == mostShared {
			return fmt.Errorf("row %d: columns %s (%s) and %s (%s) both mean %q: rename, delete or ignore one of them", p.body.line,
				columnLetter(rivals[0].index), quote(rivals[0].header), columnLetter(c.index), quote(c.header), c.reading())
		}
		if c.field.isNumber() && looksLikeTag(c.header) {
			return fmt.Errorf("row %d: %s is a tag's number, not a header: put a row of headers above it", p.body.line, quote(c.header))
		}
		taken[c.reading()] = append(taken[c.reading()], c)
	}
	if !p.hasTags() && !p.has[fieldPerson] {
		return errors.New(`no column is read as tag numbers or as people: have one read as "card", "uid", "tag" or "person"`)
	}
	p.noteColumns()
	return nil
}

func (p *parser) hasTags() bool {
	return slices.ContainsFunc(p.columns, func(c column) bool { return c.field.isNumber() })
}

func (p *parser) noteColumns() {
	var ignored, suspect, withholding []int
	dates := map[field][]string{}
	p.columnNotes = map[int]string{}
	read := p.readColumns()
	for i, header := range p.header {
		switch c, isRead := read[i]; {
		case c.field.isDate():
			dates[c.field] = append(dates[c.field], quote(c.header))
		case c.field == fieldWithhold && !p.asked[i]:
			withholding = append(withholding, i)
		case isRead:
		case p.mayLimit(i):
			suspect = append(suspect, i)
		case clean(header) != "":
			ignored = append(ignored, i)
		}
	}
	p.noteAbout("Ignored columns that look as if they limit access", suspect)
	p.noteAbout("Ignored columns", ignored)
	p.noteAbout("Columns named after a reader, where a no or a blank withholds that door and a yes grants nothing", withholding)
	if len(dates[fieldFrom]) > 1 {
		p.noteList("Several columns give a first day, and the later filled date holds", dates[fieldFrom])
	}
	if len(dates[fieldUntil]) > 1 {
		p.noteList("Several columns give a last day, and the earlier filled date holds", dates[fieldUntil])
	}
	if !p.hasTags() {
		p.note("The file has no column of tag numbers, so it changes only people.")
	}
}

// noteAbout makes a note that says only how some columns are read, which their descriptions then point to.
func (p *parser) noteAbout(what string, columns []int) {
	var names []string
	for _, i := range columns {
		names = append(names, quote(cmp.Or(clean(p.header[i]), columnLetter(i))))
	}
	p.noteList(what, names)
	for _, i := range columns {
		p.columnNotes[i] = p.Notes[len(p.Notes)-1]
	}
}

// describeColumns lists each column that has a header or a value.
func (p *parser) describeColumns() {
	read := p.readColumns()
	for i, header := range p.header {
		shown := api.ImportColumn{Header: strings.Clone(clean(header)), Letter: columnLetter(i), As: string(fieldIgnore), Note: p.columnNotes[i]}
		if values := p.samples[i]; len(values) > 0 {
			shown.Example = strings.Clone(shorten(values[0]))
		}
		c, isRead := read[i]
		switch {
		case !isRead && shown.Header+shown.Example == "":
			continue
		case !isRead:
			shown.MayLimit, shown.Proposed = p.mayLimit(i), p.propose(i)
		default:
			shown.As = c.reading()
		}
		if c.field == fieldWithhold && !p.asked[i] && len(p.doorOf(c).Readers) == 1 {
			shown.Proposed = meaning{field: fieldGrant, reader: c.reader}.reading()
		}
		p.Columns = append(p.Columns, shown)
	}
}
