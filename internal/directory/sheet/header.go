package sheet

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// maxTitleRows is how many rows that aren't empty may stand above the header.
const maxTitleRows = 100

// candidate is a row that could be the header.
type candidate struct {
	cells   []string
	above   []string // the row just before it
	columns []column
	body    splitter
	titles  tally
	score   int
}

func (c candidate) has(test func(field) bool) bool {
	return slices.ContainsFunc(c.columns, func(col column) bool { return test(col.field) })
}

// readHeader finds the header, and settles which of its columns are read.
func (p *parser) readHeader(text string, asked choices) error {
	if strings.TrimSpace(text) == "" {
		return errors.New("the file is empty: it needs a header such as card,name and then a row for each tag")
	}
	best := bestHeader(text, asked)
	if best.score == 0 && p.lenient {
		best = widestRow(text)
	}
	if best.cells == nil {
		return noHeaderError(text)
	}
	p.joinHeaderRows(&best, asked)
	p.header, p.body = best.cells, best.body
	p.noteRows("Skipped above the header", best.titles)
	known, missing := asked.columnsOf(p.header)
	for _, name := range missing {
		if err := p.lack("columns", name); err != nil {
			return err
		}
	}
	if err := p.fillMerged(known); err != nil {
		return err
	}
	p.chooseColumns(known)
	if err := p.takeValues(); err != nil && !p.lenient {
		return err
	}
	return nil
}

// bestHeader tries each separator. It takes the row that makes the most known columns.
func bestHeader(text string, asked choices) (best candidate) {
	text, separators := cutSeparatorLine(text)
	for _, separator := range []byte(separators) {
		if c := findHeader(splitter{rest: text, separator: separator}, asked); c.score > best.score {
			best = c
		}
	}
	return best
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

func findHeader(s splitter, asked choices) (best candidate) {
	var titles tally
	var above []string
	for cells, ok := s.next(nil); ok && titles.count <= maxTitleRows; cells, ok = s.next(cells) {
		if isEmptyRow(cells) {
			above = nil
			continue
		}
		if slices.ContainsFunc(best.columns, func(col column) bool { return col.field.isNumber() && looksNumeric(col.cell(cells)) }) {
			break // the tags have begun, and one labelled "fob" is no header
		}
		c := candidate{body: s, titles: titles, above: above}
		above = slices.Clone(cells)
		for i, cell := range cells {
			if m, known := asked.meaningOf(cell); known && m.field != fieldIgnore {
				c.columns = append(c.columns, newColumn(m, i, cell))
			}
		}
		// Under a header of people, "7,Member,Active,Card" is a member who pays by card.
		isData := best.score > 0 && !best.has(field.isNumber) && (!c.has(field.isNumber) || slices.ContainsFunc(cells, looksNumeric))
		if c.score = c.rate(); c.score > best.score && !isData {
			c.cells = above
			best = c
		}
		titles.add(s.line)
	}
	return best
}

// rate gives 0 without a column of numbers, or one of people and another. A title such as "Fobs" counts
// for less than a header "card".
func (c candidate) rate() int {
	ofPeople := c.has(func(f field) bool { return f == fieldPerson }) && len(c.columns) > 1
	if !c.has(field.isNumber) && !ofPeople {
		return 0
	}
	total := 0
	for _, col := range c.columns {
		total += 3
		if col.field.isVague() {
			total--
		}
	}
	return total
}

// widestRow guesses at a header in which no column is known. A row with a tag's number is none.
func widestRow(text string) (best candidate) {
	text, separators := cutSeparatorLine(text)
	for _, separator := range []byte(separators) {
		s := splitter{rest: text, separator: separator}
		for cells, ok := s.next(nil); ok && s.line <= maxTitleRows && !slices.ContainsFunc(cells, holdsTag); cells, ok = s.next(cells) {
			if filled := countFilled(cells); filled > best.score {
				best = candidate{cells: slices.Clone(cells), body: s, score: filled}
			}
		}
	}
	return best
}

func countFilled(cells []string) (filled int) {
	for _, cell := range cells {
		if clean(cell) != "" {
			filled++
		}
	}
	return filled
}

func holdsTag(text string) bool { return looksLikeTag(text) || countTags(text) > 0 }

func countTags(text string) (tags int) {
	for item := range strings.FieldsFuncSeq(text, func(r rune) bool { return isListSeparator(r) || r == ' ' || r == '\t' }) {
		if looksLikeTag(item) {
			tags++
		}
	}
	return tags
}

func noHeaderError(text string) error {
	text, _ = cutSeparatorLine(text)
	first, _ := (&splitter{rest: strings.TrimSpace(text), separator: '\n'}).cell()
	if tags := countTags(first); tags > 2 {
		return fmt.Errorf(`the file has %d tag numbers on one line: give each tag a row, under the header "card" `+
			`for numbers printed on the fobs or "uid" for ten hex digits`, tags)
	}
	return fmt.Errorf(`the file has no header that names a column of tag numbers (it starts with %s): head that column `+
		`"card" for the number printed on a fob, "uid" for ten hex digits, or "tag" for the reader's five numbers. `+
		`A file without tags needs "person" and a column to change`, quote(first))
}
