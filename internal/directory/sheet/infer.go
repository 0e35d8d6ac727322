package sheet

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/redbee-rfid/redbee/internal/credential"
)

// survey is the first pass over the rows. It counts them, and settles what only a whole column can tell:
// the kind of number under a vague header, and the order of day and month.
func (p *parser) survey() error {
	clues := make([]numberClues, len(p.columns))
	words := make([]wordCount, len(p.columns))
	for i := range words {
		words[i] = wordCount{}
	}
	orders := map[string]bool{}
	rows := 0
	s := p.body
	for cells, ok := s.next(nil); ok; cells, ok = s.next(cells) {
		if isEmptyRow(cells) {
			continue
		}
		if rows++; rows > MaxRows {
			return fmt.Errorf("the file has more than %d rows: split it", MaxRows)
		}
		if p.isFurniture(cells) {
			continue
		}
		for i, c := range p.columns {
			switch {
			case c.field.isVague() || c.field == fieldCard:
				clues[i].add(s.line, plain(c.cell(cells)))
			case c.field.isFlag():
				words[i].add(c, c.cell(cells))
			case p.dateOrder == "" && c.field.isDate():
				orders[orderShownBy(plain(c.cell(cells)))] = true
			}
		}
	}
	for _, counted := range words {
		p.Words = append(p.Words, counted.sorted()...)
	}
	if s.err != nil {
		return s.err
	}
	if !p.lenient {
		p.Rows = make([]Row, 0, rows)
	}
	if p.dateOrder == "" && orders[dayFirst] != orders[monthFirst] {
		if p.dateOrder = monthFirst; orders[dayFirst] {
			p.dateOrder = dayFirst
		}
	}
	for i := range p.columns {
		c := &p.columns[i]
		if p.holdsHexCards(*c) {
			c.field = fieldCardHex
			p.note("Column %s was read as the numbers printed on the fobs, in hex.", quote(c.header))
		}
		if err := p.checkWiegand(*c, clues[i]); err != nil {
			return err
		}
		if c.field.isVague() {
			if err := p.settleKind(c, clues[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

// holdsHexCards reports whether a column has eight hex digits throughout. A letter in a few would be a typing error.
func (p *parser) holdsHexCards(c column) bool {
	if !c.field.isNumber() || c.field == fieldCardHex || p.asked[c.index] {
		return false
	}
	isOther := func(value string) bool {
		_, isHexCard := parseHexCard(value)
		return !isHexCard && !isNothing(value)
	}
	hasLetter := func(value string) bool { return !isNothing(value) && strings.ContainsAny(value, "abcdefABCDEF") }
	return !p.samples[c.index].some(isOther) && p.samples[c.index].most(hasLetter)
}

// numberClues is what a column's values say about their kind.
type numberClues struct {
	fiveNumbers, hex bool
	decimals         map[uint64]bool // the first few different ones
	least, most      uint64
	short            bool // one has too few digits to be a uid that lost its usual leading zero
	notJoined        bool // one is no Wiegand number written as one
	exampleLine      int
	example          string
}

// Of so many different uids, even of one batch, one would have a letter.
const enoughDecimals = 12

func (n *numberClues) add(line int, value string) {
	digits := value
	if !isDigits(value) {
		_, _, hasChecksum := cutChecksum(value)
		if _, err := credential.ParseUID(value); (err == nil || hasChecksum) && strings.ContainsAny(value, "abcdefABCDEF:xX") {
			n.hex = true
			return
		}
		if _, err := credential.ParseTag(value); err == nil {
			// 10 20 30 40 50 reads both ways, so it goes with the rest of its column.
			n.fiveNumbers = n.fiveNumbers || !isHexPairs(value)
			return
		}
		digits = undecorate(value)
	}
	number, err := strconv.ParseUint(digits, 10, 64)
	if err != nil {
		if n.example == "" && (isScientific(value) || wiegand.MatchString(value)) {
			n.exampleLine, n.example = line, value
		}
		return
	}
	if n.decimals == nil {
		n.decimals, n.least, n.exampleLine, n.example = map[uint64]bool{}, number, line, value
	}
	if len(n.decimals) < enoughDecimals {
		n.decimals[number] = true
	}
	n.least, n.most = min(n.least, number), max(n.most, number)
	n.notJoined = n.notJoined || !isJoinedWiegand(digits, number)
	n.short = n.short || len(digits) < numberLength-1
}

func isHexPairs(value string) bool {
	pairs := strings.FieldsFunc(value, func(r rune) bool { return r < '0' })
	for _, pair := range pairs {
		if len(pair) != 2 {
			return false
		}
	}
	return true
}

func (p *parser) settleKind(c *column, n numberClues) error {
	// Up to 65535 they are more likely row numbers, or the halves of Wiegand numbers.
	cardSized := n.least > math.MaxUint16 && n.most <= math.MaxUint32
	switch {
	case n.hex && !n.fiveNumbers:
		c.field = fieldUID
		p.note("Column %s was read as uids, in hex.", quote(c.header))
	case n.fiveNumbers, n.example == "":
		c.field = fieldTag
	case n.decimals == nil: // only rounded or Wiegand numbers, and each gets its own fault
		c.field = fieldCard
	case cardSized && (n.short || len(n.decimals) == enoughDecimals):
		c.field = fieldCard
		p.note("Column %s was read as the numbers printed on the fobs.", quote(c.header))
	default:
		return cellError(n.exampleLine, c.header, fmt.Errorf(`%s is ambiguous: rename the column, or have it read as "card" if it has `+
			`the numbers printed on the fobs, or as "uid" if it has their ids in hex`, quote(n.example)))
	}
	return nil
}
