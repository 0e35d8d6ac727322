package sheet

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// maxTitleRows is how many rows that aren't empty may stand above the header.
const maxTitleRows = 100

// column is a column that is read.
type column struct {
	meaning
	index  int
	header string
}

// candidate is a row that could be the header.
type candidate struct {
	cells   []string
	columns []column
	body    splitter
	titles  tally
	score   int
}

// readHeader finds the separator and the header: those that make the most known columns.
func (p *parser) readHeader(text string) error {
	if strings.TrimSpace(text) == "" {
		return errors.New("the file is empty: it needs a header such as card,name and then a row for each tag")
	}
	text, separators := cutSeparatorLine(text)
	var best candidate
	for _, separator := range []byte(separators) {
		if c := findHeader(splitter{rest: text, separator: separator}); c.score > best.score {
			best = c
		}
	}
	if best.score == 0 {
		first, _ := (&splitter{rest: strings.TrimSpace(text), separator: '\n'}).cell()
		return fmt.Errorf(`the file has no header that names a column of tag numbers (it starts with %s): head that column `+
			`"card" for the number printed on a fob, "uid" for ten hex digits, or "tag" for the reader's five numbers`, quote(first))
	}
	p.header, p.body = best.cells, best.body
	p.noteAll("Rows skipped above the header", best.titles)
	return p.chooseColumns(best.columns)
}

// cutSeparatorLine takes off Excel's "sep=;" line, which it shows as no row, and returns the separators to try.
func cutSeparatorLine(text string) (rest, separators string) {
	const usual = ",;\t|"
	s := splitter{rest: text, separator: '\n'}
	first, _ := s.cell()
	if len(first) < 5 || !strings.EqualFold(first[:4], "sep=") {
		if !strings.EqualFold(first, "sep=") {
			return text, usual
		}
		first += usual // the separator was blank space
	}
	return strings.TrimPrefix(strings.TrimPrefix(s.rest, "\r"), "\n"), first[4:5] + usual
}

func findHeader(s splitter) (best candidate) {
	var titles tally
	for cells, ok := s.next(nil); ok && titles.count <= maxTitleRows; cells, ok = s.next(cells) {
		if isEmptyRow(cells) {
			continue
		}
		c := candidate{body: s, titles: titles}
		for i, cell := range cells {
			if m, known := meaningOf(cell); known {
				c.columns = append(c.columns, column{m, i, clean(cell)})
			}
		}
		if slices.ContainsFunc(best.columns, func(col column) bool { return col.field.isNumber() && looksNumeric(col.cell(cells)) }) {
			break // the tags have begun, and one labelled "fob" is no header
		}
		if c.score = score(c.columns); c.score > best.score {
			c.cells = slices.Clone(cells)
			best = c
		}
		titles.addRow(s.line)
	}
	return best
}

// score is 0 without a column of numbers. A title such as "Fobs" counts for less than a header "card".
func score(columns []column) int {
	if !slices.ContainsFunc(columns, func(c column) bool { return c.field.isNumber() }) {
		return 0
	}
	total := 0
	for _, c := range columns {
		if total += 3; c.field.isVague() {
			total--
		}
	}
	return total
}

// chooseColumns settles which of the known columns are read.
func (p *parser) chooseColumns(known []column) error {
	bestRank := map[field]int{}
	hasNumbers := false
	for _, c := range known {
		if rank, seen := bestRank[c.field]; !seen || c.rank < rank {
			bestRank[c.field] = c.rank
		}
		hasNumbers = hasNumbers || c.field.isNumber() && c.field != fieldVaguer
	}
	const mostShared = 8
	read := make([]bool, len(p.header))
	taken := map[field][]column{}
	for _, c := range known {
		if c.rank > bestRank[c.field] || c.field == fieldVaguer && hasNumbers {
			continue
		}
		if rivals := taken[c.field]; len(rivals) > 0 && !c.field.isShared() || len(rivals) == mostShared {
			return fmt.Errorf("row %d: columns %s (%s) and %s (%s) both mean %q: rename or delete one of them", p.body.line,
				columnLetter(rivals[0].index), quote(rivals[0].header), columnLetter(c.index), quote(c.header), c.field)
		}
		taken[c.field] = append(taken[c.field], c)
		p.columns = append(p.columns, c)
		read[c.index] = true
	}
	var ignored tally
	for i, header := range p.header {
		if header = clean(header); !read[i] && header != "" {
			ignored.add(quote(header))
		}
	}
	p.noteAll("Ignored columns", ignored)
	return nil
}

// cell is blank past the end of a short row: Excel leaves out trailing empty cells.
func (c column) cell(cells []string) string {
	if c.index < len(cells) {
		return cells[c.index]
	}
	return ""
}
