package sheet

import (
	"errors"
	"fmt"
	"strings"
)

// splitter cuts text into rows of cells. encoding/csv won't do: it knows no Mac line ends, doesn't count
// empty rows, and either refuses ="007" or lets one stray quote swallow the rest of the file.
type splitter struct {
	rest      string
	separator byte
	line      int  // of the row last read, as a spreadsheet counts
	unended   bool // the text ended in that row, with no line break
	err       error
}

// next reads a row into the space of cells. It returns false at the end, or with s.err set.
func (s *splitter) next(cells []string) ([]string, bool) {
	if s.rest == "" || s.err != nil {
		return nil, false
	}
	s.line++
	for cells = cells[:0]; len(cells) < maxColumns; {
		cell, err := s.cell()
		if err != nil {
			s.err = cellError(s.line, columnLetter(len(cells)), err)
			return nil, false
		}
		cells = append(cells, cell)
		if s.rest == "" || s.rest[0] != s.separator {
			s.unended = s.rest == ""
			s.rest = strings.TrimPrefix(strings.TrimPrefix(s.rest, "\r"), "\n")
			return cells, true
		}
		s.rest = s.rest[1:]
	}
	s.err = fmt.Errorf("row %d has more than %d columns: delete those that are not needed", s.line, maxColumns)
	return nil, false
}

var errOpenQuote = errors.New(`a quotation mark (") opens here and is not closed: remove it, or close it`)

// cell reads up to the next separator or line end.
func (s *splitter) cell() (string, error) {
	text := strings.TrimLeft(s.rest, " ")
	if strings.HasPrefix(text, `"`) {
		inside, after, closed := cutQuoted(text[1:])
		after = strings.TrimLeft(after, " ")
		if closed && (after == "" || s.endsCell(after[0])) {
			s.rest = after
			return strings.ReplaceAll(inside, `""`, `"`), nil
		}
		if !closed || strings.ContainsAny(inside, "\r\n") {
			return "", errOpenQuote
		}
		// The quotes are part of the text, as in: "Blue" fob.
	}
	end := 0
	for end < len(text) && !s.endsCell(text[end]) {
		end++
	}
	s.rest = text[end:]
	return strings.TrimRight(text[:end], " "), nil
}

func (s *splitter) endsCell(b byte) bool { return b == s.separator || b == '\n' || b == '\r' }

// cutQuoted cuts text at its first quote that is not doubled.
func cutQuoted(text string) (inside, after string, closed bool) {
	for i := 0; i < len(text); i++ {
		if text[i] != '"' {
			continue
		}
		if i++; i == len(text) || text[i] != '"' {
			return text[:i-1], text[i:], true
		}
	}
	return "", "", false
}
