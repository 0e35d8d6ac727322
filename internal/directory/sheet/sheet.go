// Package sheet reads and writes the directory as CSV, the way spreadsheets and membership systems do.
// It knows the file alone: what the rows do to a directory is its caller's business.
package sheet

import (
	"fmt"

	"github.com/redbee-rfid/redbee/api"
)

// The limits of a file.
const (
	MaxRows    = 200_000
	MaxBytes   = 24 << 20
	maxColumns = 16_384 // as in Excel
)

// Row is a tag with its person. It has either a UID or a Card, or neither for a person without a tag.
type Row struct {
	Line int // the row's number, as a spreadsheet shows it
	api.TagChange
}

// Sheet is a file that has been read. Each tag is in one row, and the rows of one person agree.
type Sheet struct {
	Rows  []Row
	Notes []string // what was skipped or inferred, as sentences

	columns []column
}

// Column returns the header, as the user wrote it, of the column that holds a field such as "groups".
// If the file has none, it returns the field.
func (s Sheet) Column(name string) string {
	for _, filler := range append([]field{field(name)}, standIns[field(name)]...) {
		for _, c := range s.columns {
			if c.field == filler {
				return c.header
			}
		}
	}
	return name
}

// Parse reads a file. dateOrder is "dmy" or "mdy", or "" to tell from the file's own dates.
func Parse(data []byte, dateOrder string) (Sheet, error) {
	if dateOrder != "" && dateOrder != dayFirst && dateOrder != monthFirst {
		return Sheet{}, fmt.Errorf("the date order %s is unknown: use dmy (day first) or mdy (month first)", quote(dateOrder))
	}
	if len(data) > MaxBytes {
		return Sheet{}, fmt.Errorf("the file is larger than %d MiB: delete the columns that are not needed, or split it", MaxBytes>>20)
	}
	p := parser{dateOrder: dateOrder}
	text, err := p.decode(data)
	if err != nil {
		return Sheet{}, err
	}
	if err := p.readHeader(text); err != nil {
		return Sheet{}, err
	}
	if err := p.survey(); err != nil {
		return Sheet{}, err
	}
	p.readRows()
	p.merge()
	if err := p.faults.err(); err != nil {
		return Sheet{}, err
	}
	return p.Sheet, nil
}

// parser is a Sheet in the making.
type parser struct {
	Sheet
	header    []string
	body      splitter // at the row after the header; each pass over the rows takes a copy
	dateOrder string
	faults    faults
}

func (p *parser) note(format string, args ...any) {
	p.Notes = append(p.Notes, fmt.Sprintf(format, args...))
}
