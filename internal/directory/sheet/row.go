package sheet

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
)

// readRows is the second pass. It keeps the rows that have no fault.
func (p *parser) readRows() {
	var furniture, unnumbered, tagless tally
	s := p.body
	shortest := len(p.header)
	for cells, ok := s.next(nil); ok; cells, ok = s.next(cells) {
		if isEmptyRow(cells) {
			continue
		}
		if p.isFurniture(cells) {
			furniture.add(s.line)
			continue
		}
		if s.unended {
			p.checkEnd(s.line, cells, shortest)
		}
		shortest = min(shortest, len(cells))
		row := p.readRow(s.line, cells)
		if !row.HasTag() && row.Person != "" && row.blocked == yes && !p.faults.rows[s.line] {
			p.faults.add(badCell(s.line, p.Column(string(fieldBlocked))),
				errors.New(`the row has no tag to block: add the tag's number, or write no under "enabled" to stop the person`))
		}
		switch {
		case p.faults.rows[s.line]:
			if p.options.KeepGoing {
				p.LeftOut = append(p.LeftOut, row)
			}
		case row.HasTag():
			p.Rows = append(p.Rows, row)
		case row.Person == "":
			unnumbered.add(s.line)
		default:
			tagless.add(s.line)
			row.label, row.barred, row.blocked = common{}, common{}, blank
			p.Rows = append(p.Rows, row)
		}
	}
	p.noteRows("Skipped as totals, footers or repeated headers", furniture)
	p.noteRows("Skipped for having neither a tag number nor a person", unnumbered)
	if p.hasTags() {
		p.noteRows("A person but no tag", tagless)
	}
}

// draft is a row being read. Until the merge, a row with a UID has its Card too.
type draft struct {
	Row
	numberHeader        string
	firstName, lastName string
	fromTime, untilTime string
	texts               struct{ label, source, barred, readers, groups, from, until string }
	answers             []byte // to the doors: y, n, or a space for a blank
}

func (p *parser) readRow(line int, cells []string) Row {
	d := draft{Row: Row{Line: line}}
	for i := len(p.header); i < len(cells) && p.Name == ""; i++ { // a workbook's cells can't shift
		if cell := clean(cells[i]); cell != "" {
			p.faults.add(Fault{Code: FaultShifted, Row: line, Column: columnLetter(i), Value: cell},
				fmt.Errorf("%s is past the last header, so the cells before it may have shifted: "+
					"put quotation marks around any cell that holds %q, or give the column a header", quote(cell), p.body.separator))
			return p.readIdentity(line, cells)
		}
	}
	saysEnabled := false
	for _, c := range p.columns {
		cell := c.cell(cells)
		saysEnabled = saysEnabled || c.field.isVeto() && !c.field.isOfTag() && clean(cell) != ""
		if err := p.readCell(&d, c, c.meant(cell)); err != nil {
			p.faults.addCell(line, c.header, plain(cell), err)
		}
	}
	if !saysEnabled {
		d.enabled, d.ifBlank = blank, d.enabled
	}
	d.joinName(p.has[fieldLastName])
	// Uncopied, a cell would keep the whole file in memory.
	d.Person, d.name = strings.Clone(d.Person), strings.Clone(d.name)
	d.label, d.source = p.share(d.texts.label), p.share(d.texts.source)
	d.barred, d.readers, d.groups = p.share(d.texts.barred), p.share(d.texts.readers), p.share(d.texts.groups)
	d.from = p.share(p.withTime(line, fieldFromTime, d.texts.from, d.fromTime))
	d.until = p.share(p.withTime(line, fieldUntilTime, d.texts.until, d.untilTime))
	if bytes.ContainsAny(d.answers, "yn") {
		d.doors = p.share(strings.ReplaceAll(string(d.answers), " ", "n"))
	}
	return d.Row
}

// readIdentity reads only whom a row seems to be about.
func (p *parser) readIdentity(line int, cells []string) Row {
	d := draft{Row: Row{Line: line}}
	for _, c := range p.columns {
		if c.field.isNumber() || c.field == fieldPerson {
			_ = p.readCell(&d, c, c.cell(cells)) // the row has its fault already
		}
	}
	d.Person = strings.Clone(d.Person)
	return d.Row
}

// share returns a copy of text, and the same one for the values that many rows have.
func (p *parser) share(text string) common {
	const mostKept = 10_000
	shared, seen := p.spellings[text]
	if !seen && text != "" {
		shared = common{new(strings.Clone(text))}
		if len(p.spellings) < mostKept {
			p.spellings[shared.String()] = shared
		}
	}
	return shared
}

func (p *parser) readCell(d *draft, c column, cell string) (err error) {
	switch c.field {
	case fieldUID, fieldCard, fieldCardHex, fieldTag:
		err = d.readNumber(c, cell)
	case fieldPerson:
		d.Person, err = readKey(cell)
	case fieldName:
		d.name, err = readText(cell)
	case fieldFirstName:
		d.firstName, err = readText(cell)
	case fieldLastName:
		d.lastName, err = readText(cell)
	case fieldLabel:
		d.texts.label, err = readText(cell)
	case fieldSource:
		d.texts.source, err = readText(cell)
	case fieldFrom:
		err = p.narrow(&d.texts.from, c, cell)
	case fieldUntil:
		err = p.narrow(&d.texts.until, c, cell)
	case fieldFromTime:
		d.fromTime, err = readTime(cell)
	case fieldUntilTime:
		d.untilTime, err = readTime(cell)
	case fieldGroups:
		d.texts.groups, err = readGroups(cell)
	case fieldBarred:
		d.texts.barred, err = p.readReaders(cell)
	case fieldReaders:
		d.texts.readers, err = p.readReaders(cell)
	case fieldPriority:
		d.priority, err = readFlag(c, cell)
	case fieldBan:
		d.banned, err = readFlag(c, cell)
	case fieldGrant, fieldWithhold:
		err = d.readDoor(c, cell, p.samples[c.index])
	case fieldBlocked, fieldTagStatus, fieldEnabled, fieldDisabled, fieldStatus, fieldArchived:
		err = d.readVeto(c, cell)
	}
	return err
}

// narrow reads a date. Of several columns, the one that lets in for less time wins.
func (p *parser) narrow(moment *string, c column, cell string) error {
	read, err := p.readMoment(c, cell)
	*moment = stricter(c.field, *moment, read)
	p.timed = p.timed || len(read) > len(time.DateOnly)
	return err
}

// withTime puts the cell of a time column on its day.
func (p *parser) withTime(line int, f field, moment, clock string) string {
	if clock == "" {
		return moment
	}
	if moment == "" {
		p.faults.add(badCell(line, p.Column(string(f))), fmt.Errorf("%s is a time without a day: fill in the date, or empty the cell", quote(clock)))
		return ""
	}
	dateField := fieldUntil
	if f == fieldFromTime {
		dateField = fieldFrom
	}
	day, ownClock, _ := strings.Cut(moment, " ")
	timed := day + " " + clock
	at := slices.IndexFunc(p.columns, func(c column) bool { return c.zone != nil && (c.field == f || c.field == dateField) })
	if at >= 0 {
		minutes, _, _ := readClock(clock) // readTime has checked it
		timed = p.localMoment(dateField, day, minutes, p.columns[at].zone)
	}
	if ownClock == "" {
		return timed
	}
	return stricter(dateField, moment, timed)
}

// readVeto reads a column that can shut a door. Of several, one that shuts it wins.
func (d *draft) readVeto(c column, cell string) error {
	said, err := readFlag(c, cell)
	switch {
	case said == blank, said == no && c.field == fieldArchived:
	case c.field == fieldBlocked:
		d.blocked = max(d.blocked, said)
	case c.field == fieldTagStatus:
		d.blocked = max(d.blocked, answerOf(said == no))
	default:
		if c.field.saysActive() {
			d.hasStatus = yes
		}
		enables := (said == yes) == c.field.saysActive()
		d.enabled = answerOf(enables && d.enabled != no)
	}
	return err
}

// readDoor takes x for a tick, unless the column has another way to say yes.
func (d *draft) readDoor(c column, cell string, others sample) error {
	said, err := readFlag(c, cell)
	d.answers = append(d.answers, " ny"[said])
	isOtherYes := func(value string) bool { return !strings.EqualFold(value, "x") && yesWords[strings.ToLower(value)] }
	if strings.EqualFold(plain(cell), "x") && others.some(isOtherYes) {
		return fmt.Errorf("%s could be a tick or a cross: write yes or no", quote(cell))
	}
	return err
}

func (d *draft) readNumber(c column, cell string) error {
	number, err := readNumber(c.field, cell)
	if err != nil || number.Card == "" {
		return err
	}
	if d.Card != "" && d.Card != number.Card || d.UID != "" && number.UID != "" && d.UID != number.UID {
		return fmt.Errorf("%s is not the tag in column %s: correct or empty one of the two, and give each tag its own row",
			quote(cell), quote(d.numberHeader))
	}
	if d.UID == "" {
		d.UID, d.Card, d.numberHeader = number.UID, number.Card, c.header
	}
	return nil
}

// joinName makes one name of a first and a last name. Beside a first name alone, "Name" may be the last name.
func (d *draft) joinName(hasLastNames bool) {
	last := d.lastName
	if d.name != "" {
		if hasLastNames || strings.Contains(d.name, d.firstName) {
			return
		}
		last = d.name
	}
	d.name = strings.TrimSpace(d.firstName + " " + last)
}
