// Package sheet reads and writes the directory as CSV, the way spreadsheets and membership systems do.
package sheet

import (
	"errors"
	"io"
	"iter"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

// The limits of a file.
const (
	MaxRows  = 200_000
	MaxBytes = 24 << 20
)

// Row is a tag with its person, or a person without a tag.
type Row struct {
	Line int // the row's number, as a spreadsheet shows it
	api.TagChange
}

// Sheet is a file that has been read.
type Sheet struct {
	Rows  []Row
	Notes []string
}

// Column returns the header, as the user wrote it, of the column that holds a field such as "groups".
func (s Sheet) Column(field string) string { return field }

// Parse reads a file.
func Parse(data []byte, dateOrder string) (Sheet, error) { return Sheet{}, errors.ErrUnsupported }

// Export writes people and their tags.
func Export(people iter.Seq[api.Person]) string { return "" }

// History writes events.
func History(w io.Writer, events iter.Seq[api.Event], zone *time.Location) error {
	return errors.ErrUnsupported
}
