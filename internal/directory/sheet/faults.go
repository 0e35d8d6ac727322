package sheet

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

const maxListed = 10

// faults keeps the first few faults, by row, and counts them all.
type faults struct {
	first []fault
	count int
}

type fault struct {
	line int
	text string
}

func (f *faults) add(line int, header string, cause error) {
	f.count++
	at := slices.IndexFunc(f.first, func(other fault) bool { return other.line > line })
	if at < 0 {
		at = len(f.first)
	}
	if at < maxListed {
		f.first = slices.Insert(f.first, at, fault{line, cellError(line, header, cause).Error()})
		f.first = f.first[:min(len(f.first), maxListed)]
	}
}

func (f *faults) err() error {
	if f.count == 0 {
		return nil
	}
	var lines []string
	for _, one := range f.first {
		lines = append(lines, one.text)
	}
	if rest := f.count - len(f.first); rest > 0 {
		lines = append(lines, fmt.Sprintf("and %d more", rest))
	}
	return errors.New(strings.Join(lines, "\n"))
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
