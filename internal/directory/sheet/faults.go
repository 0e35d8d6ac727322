package sheet

import (
	"errors"
	"fmt"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/redbee-rfid/redbee/internal/apierr"
)

const (
	maxListed = 10
	maxFaults = 1000
)

// Fault is what is wrong with a row.
type Fault struct {
	Code   string
	Row    int
	Column string // its header or, if it has none, its letter
	Value  string // the cell, if the fault is that of one
	Person string // the row's key, if it has one that can be read
	Text   string // all of this for people, with what to do
}

// Values of Fault.Code.
const (
	FaultUnknownWord = "unknown_word" // Options.Values can say what Value means
	FaultBadCell     = "bad_cell"
	FaultCutShort    = "cut_short"
	FaultShifted     = "shifted"
	FaultDisagrees   = "disagrees" // with another row
)

// faults keeps the first faults, by row, and counts them all.
type faults struct {
	first []Fault
	count int
	rows  map[int]bool
	// needsDateOrder says that a date can be read in two ways.
	needsDateOrder bool
}

func (f *faults) add(fault Fault, cause error) {
	f.count++
	f.needsDateOrder = f.needsDateOrder || errors.Is(cause, errNoDateOrder)
	f.rows[fault.Row] = true
	at := sort.Search(len(f.first), func(i int) bool { return f.first[i].Row > fault.Row })
	if at < maxFaults {
		fault.Value, fault.Text = strings.Clone(fault.Value), cellError(fault.Row, fault.Column, cause).Error()
		f.first = slices.Insert(f.first, at, fault)
		f.first = f.first[:min(len(f.first), maxFaults)]
	}
}

func (f *faults) addCell(line int, header, value string, cause error) {
	fault := Fault{Code: FaultBadCell, Row: line, Column: header, Value: value}
	if formulaErrors[value] {
		cause = formulaError(value)
	} else if errors.As(cause, new(unknownWordError)) {
		fault.Code = FaultUnknownWord
	}
	f.add(fault, cause)
}

// badCell is the fault of a row that has no code of its own.
func badCell(line int, header string) Fault {
	return Fault{Code: FaultBadCell, Row: line, Column: header}
}

// err lists the first few. An unknown word is listed once, so that one try shows them all.
func (f *faults) err() error {
	if f.count == 0 {
		return nil
	}
	var lines []string
	listed := map[[2]string]bool{}
	for _, one := range f.first {
		word := [2]string{one.Column, wordOf(one.Value)}
		if len(lines) < maxListed && !listed[word] {
			lines = append(lines, one.Text)
			listed[word] = one.Code == FaultUnknownWord
		}
	}
	if rest := f.count - len(lines); rest > 0 {
		lines = append(lines, fmt.Sprintf("and %d more", rest))
	}
	err := errors.New(strings.Join(lines, "\n"))
	if f.needsDateOrder {
		return apierr.At("date_order", apierr.AsInvalid(err))
	}
	return err
}

func cellError(line int, header string, cause error) error {
	return fmt.Errorf("row %d, column %s: %w", line, quote(header), cause)
}

// quote shows a cell in a message.
func quote(cell string) string { return strconv.Quote(shorten(cell)) }

func quoteAll(cells []string) string {
	quoted := make([]string, len(cells))
	for i, cell := range cells {
		quoted[i] = quote(cell)
	}
	return listSome(quoted, len(quoted))
}

func shorten(cell string) string {
	const longest = 40
	count := 0
	for at := range cell {
		if count++; count > longest {
			return cell[:at] + "…"
		}
	}
	return cell
}

// columnLetter names a column as spreadsheets do: 0 is A, 26 is AA.
func columnLetter(index int) string {
	letter := string(rune('A' + index%26))
	if index < 26 {
		return letter
	}
	return columnLetter(index/26-1) + letter
}

// tally keeps the numbers of the first few of many rows, for a note.
type tally struct {
	first []string
	count int
}

func (t *tally) add(line int) {
	if t.count++; t.count <= maxListed {
		t.first = append(t.first, strconv.Itoa(line))
	}
}

func (t *tally) dropLast() {
	t.count--
	t.first = t.first[:min(t.count, len(t.first))]
}

func (p *parser) noteRows(what string, t tally) {
	if t.count == 1 {
		p.note("%s: row %s.", what, t.first[0])
	} else if t.count > 1 {
		p.note("%s: rows %s.", what, listSome(t.first, t.count))
	}
}

func (p *parser) noteList(what string, items []string) {
	if len(items) > 0 {
		p.note("%s: %s.", what, listSome(items, len(items)))
	}
}

// listSome lists the first few of count items.
func listSome(items []string, count int) string {
	list := strings.Join(items[:min(len(items), maxListed)], ", ")
	if count > maxListed {
		return fmt.Sprintf("%s and %d more", list, count-maxListed)
	}
	return list
}
