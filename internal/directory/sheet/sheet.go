// Package sheet reads and writes the directory the way spreadsheets and membership systems do.
// It knows the file alone: what the rows do to a directory is its caller's business.
package sheet

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory/sheet/xlsx"
)

// The limits of a file.
const (
	MaxRows  = 200_000
	MaxBytes = 24 << 20
	// MaxExportBytes is for Redbee's own export, which spells out what a short file left to defaults.
	MaxExportBytes = 64 << 20
	maxColumns     = 16_384 // as in Excel
)

// Options say how to read a file. The zero value reads it by its headers alone.
type Options struct {
	DateOrder string                       // "dmy" or "mdy", or "" to tell from the file's own dates
	Sheet     string                       // of a workbook
	Columns   map[string]string            // readings by header or letter, as in api.Import
	Values    map[string]map[string]string // what words mean, as in api.Import
	Readers   map[int]string               // the readers' names, by id
	Zone      *time.Location               // of the site; the local one if nil
	// ForeignReaders leaves out the readers and barred columns, whose ids are another site's.
	// A column that Columns names is read all the same.
	ForeignReaders bool
	// KeepGoing reads what it can of a file with faulty rows or missing columns. The caller must then
	// heed the sheet's Faults, LeftOut and Missing.
	KeepGoing bool
}

// Sheet is a file that has been read. Each tag is in one row, and the rows of one person agree.
type Sheet struct {
	Rows    []Row
	Notes   []string // what was skipped or inferred, as sentences
	Columns []api.ImportColumn
	Words   []api.ImportWord
	Doors   []Door
	Name    string   // of the workbook's sheet
	Names   []string // of the workbook's sheets that have a list
	// Unended is the last row of a CSV file that ends without a line break, or 0. Many programs write
	// that, and so does a transfer that was cut.
	Unended int

	// These are empty without Options.KeepGoing.
	Faults  []Fault  // the first 1000, by row
	LeftOut []Row    // the faulty rows and all others of their people and tags, as far as they could be read
	Missing []string // the columns that Options.Columns or Options.Values name, and the file lacks

	columns []column // those that are read
	has     map[field]bool
	timed   bool // the file tells times of day, so a date without one is a whole day
}

// Door is a column of yes and no for one reader, or for several that share its name.
type Door struct {
	Readers []int
	Grants  bool // else a yes means nothing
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

// Undecided returns the columns that may limit access, and are neither read nor set to ignore.
func (s Sheet) Undecided() []api.ImportColumn {
	return slices.DeleteFunc(slices.Clone(s.Columns), func(c api.ImportColumn) bool { return !c.MayLimit })
}

// ListColumns names some columns in a message.
func ListColumns(columns []api.ImportColumn) string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = cmp.Or(c.Header, c.Letter)
	}
	return quoteAll(names)
}

// CheckSize refuses a file that is too large to read.
func CheckSize(data []byte) error {
	limit := MaxBytes
	if bytes.HasPrefix(bytes.TrimPrefix(data, []byte(byteOrderMark)), []byte(exportStart)) {
		limit = MaxExportBytes
	}
	if len(data) > limit {
		return fmt.Errorf("the file is larger than %d MiB: delete the columns that are not needed, or split it", limit>>20)
	}
	return nil
}

// Parse reads a file: CSV, or an .xlsx workbook.
func Parse(data []byte, options Options) (Sheet, error) {
	p := newParser(options)
	if err := p.open(data); err != nil {
		return Sheet{}, err
	}
	if err := p.checkColumns(); err != nil {
		return Sheet{}, err
	}
	if err := p.survey(); err != nil {
		return Sheet{}, err
	}
	p.readRows()
	p.merge()
	if err := p.faults.err(); err != nil && !options.KeepGoing {
		return Sheet{}, err
	}
	p.describeColumns()
	return p.Sheet, nil
}

// Inspect returns a file's columns and sheets as far as it can tell them, and no rows. With those,
// a user can say how to read a file that Parse refuses.
func Inspect(data []byte, options Options) Sheet {
	p := newParser(options)
	p.lenient = true
	if p.open(data) == nil {
		_ = p.survey() // a column that it can't settle is shown as vague
		p.describeColumns()
	}
	return Sheet{Columns: p.Columns, Words: p.Words, Name: p.Name, Names: p.Names}
}

// parser is a Sheet in the making.
type parser struct {
	Sheet
	options     Options
	lenient     bool // the columns are wanted, whatever is wrong with them
	header      []string
	body        splitter // at the row after the header; each pass over the rows takes a copy
	samples     []sample // by column
	asked       map[int]bool
	readerNames map[string][]int // by headerKey
	dateOrder   string
	spellings   map[string]common
	faults      faults
	disputes    []dispute
	merged      []xlsx.Range

	columnNotes map[int]string // by column
}

func newParser(options Options) *parser {
	p := &parser{options: options, dateOrder: options.DateOrder, spellings: map[string]common{}}
	p.readerNames = readersByName(options.Readers)
	p.faults.rows = map[int]bool{}
	if options.Zone == nil {
		p.options.Zone = time.Local
	}
	return p
}

// open reads a file as far as its header, and settles which columns are read.
func (p *parser) open(data []byte) error {
	if p.dateOrder != "" && p.dateOrder != dayFirst && p.dateOrder != monthFirst {
		return fmt.Errorf("the date order %s is unknown: use dmy (day first) or mdy (month first)", quote(p.dateOrder))
	}
	if err := CheckSize(data); err != nil {
		return err
	}
	asked, err := parseChoices(p.options.Columns)
	if err != nil {
		return err
	}
	text, err := p.decode(data, asked)
	if err != nil {
		return err
	}
	return p.readHeader(text, asked)
}

func (p *parser) note(format string, args ...any) {
	p.Notes = append(p.Notes, fmt.Sprintf(format, args...))
}
