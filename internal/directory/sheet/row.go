package sheet

import (
	"errors"
	"fmt"
	"strings"

	"github.com/redbee-rfid/redbee/api"
)

// readRows is the second pass. It keeps the rows that have no fault.
func (p *parser) readRows() {
	var furniture, unnumbered, tagless tally
	s := p.body
	for cells, ok := s.next(nil); ok; cells, ok = s.next(cells) {
		if isEmptyRow(cells) {
			continue
		}
		if p.isFurniture(cells) {
			furniture.addRow(s.line)
			continue
		}
		before := p.faults.count
		row := p.readRow(s.line, cells)
		switch {
		case p.faults.count > before:
		case row.Card != "":
			p.Rows = append(p.Rows, row)
		case row.Person == "":
			unnumbered.addRow(s.line)
		case row.Blocked.Value:
			p.faults.add(s.line, p.Column(string(fieldBlocked)),
				errors.New(`the row has no tag to block: add the tag's number, or write no under "enabled" to stop the person`))
		default:
			tagless.addRow(s.line)
			p.Rows = append(p.Rows, Row{s.line, api.TagChange{PersonChange: row.PersonChange}})
		}
	}
	p.noteAll("Rows skipped as totals, footers or repeated headers", furniture)
	p.noteAll("Rows skipped because they have neither a tag number nor a person", unnumbered)
	p.noteAll("Rows with a person but no tag", tagless)
}

// draft is a row being read. Until the merge, a row with a UID has its Card too.
type draft struct {
	Row
	numberHeader        string
	firstName, lastName api.Opt[string]
}

func (p *parser) readRow(line int, cells []string) Row {
	d := draft{Row: Row{Line: line}}
	for i := len(p.header); i < len(cells); i++ {
		if cell := clean(cells[i]); cell != "" {
			p.faults.add(line, columnLetter(i), fmt.Errorf("%s is past the last header, so the cells before it may have shifted: "+
				"put quotation marks around any cell that holds %q, or give the column a header", quote(cell), p.body.separator))
			return d.Row
		}
	}
	for _, c := range p.columns {
		if err := d.read(c, c.cell(cells), p.dateOrder); err != nil {
			p.faults.add(line, c.header, err)
		}
	}
	d.joinName()
	return d.Row
}

func (d *draft) read(c column, cell, dateOrder string) (err error) {
	switch c.field {
	case fieldUID, fieldCard, fieldTag:
		err = d.readNumber(c, cell)
	case fieldPerson:
		if isScientific(cell) {
			return roundedError(cell)
		}
		d.Person, err = readText(cell)
		d.Person = strings.Clone(d.Person)
	case fieldName:
		d.Name, err = orNull(readText(cell))
	case fieldFirstName:
		d.firstName, err = orNull(readText(cell))
	case fieldLastName:
		d.lastName, err = orNull(readText(cell))
	case fieldLabel:
		d.Label, err = orNull(readText(cell))
	case fieldFrom:
		d.From, err = orNull(readDate(cell, dateOrder))
	case fieldUntil:
		d.Until, err = orNull(readDate(cell, dateOrder))
	case fieldGroups:
		d.Groups, err = listOrNull(readGroups(cell))
	case fieldBarred:
		d.Barred, err = listOrNull(readReaders(cell))
	case fieldReaders:
		d.Readers.Given = true
		d.Readers.Value, err = readReaders(cell)
	case fieldPriority:
		if d.Priority, err = readFlag(c, cell); !d.Priority.Given {
			d.Priority = api.Null[bool]()
		}
	case fieldBlocked, fieldEnabled, fieldDisabled, fieldStatus:
		err = d.readVeto(c, cell)
	}
	return err
}

// readVeto reads a column that can shut a door. Of several, one that shuts it wins.
func (d *draft) readVeto(c column, cell string) error {
	flag, err := readFlag(c, cell)
	switch {
	case !flag.Given:
	case c.field == fieldBlocked:
		d.Blocked = api.Some(flag.Value || d.Blocked.Value)
	default:
		enabled := flag.Value != (c.field == fieldDisabled)
		d.Enabled = api.Some(enabled && (d.Enabled.Value || !d.Enabled.Given))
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
		d.TagNumber, d.numberHeader = number, c.header
	}
	return nil
}

// joinName makes one name of a first and a last name. Beside a first name alone, "Name" may be the last name.
func (d *draft) joinName() {
	first, last := d.firstName.Value, d.lastName.Value
	if d.Name.Value != "" {
		if d.lastName.Given || strings.Contains(d.Name.Value, first) {
			return
		}
		last = d.Name.Value
	}
	if d.firstName.Given || d.lastName.Given {
		d.Name, _ = orNull(strings.TrimSpace(first+" "+last), nil)
	}
}
