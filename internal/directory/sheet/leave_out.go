package sheet

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// lack deals with a choice about a column that the file doesn't have. A mistyped header must not
// pass: its column may be the one that ends a membership.
func (p *parser) lack(option, name string) error {
	if !p.options.KeepGoing && !p.lenient {
		return fmt.Errorf("%s: the file has no column %s: check the spelling against its header row", option, quote(name))
	}
	if !slices.ContainsFunc(p.Missing, func(other string) bool { return strings.EqualFold(other, name) }) {
		p.Missing = append(p.Missing, name)
	}
	return nil
}

var errCutShort = errors.New("the file ends before this cell, so it seems to be cut short")

// checkEnd looks at the last row of a CSV file that ends without a line break. Some programs leave
// out the empty cells at a row's end, so it is cut short only if no other row is as short.
func (p *parser) checkEnd(line int, cells []string, shortest int) {
	p.Unended = line
	if len(cells) < shortest && p.options.KeepGoing {
		header := newColumn(meaning{}, len(cells), p.header[len(cells)]).header
		p.faults.add(Fault{Code: FaultCutShort, Row: line, Column: header}, errCutShort)
	}
}

// leaveOut moves to LeftOut the rows that the merge found faulty, and those that share a tag or a person
// with a row that is there.
func (p *parser) leaveOut() {
	cards, people, personAt := map[string]bool{}, map[string]bool{}, map[int]string{}
	mark := func(r Row) {
		cards[r.Card], people[r.Person], personAt[r.Line] = r.Card != "", r.Person != "", r.Person
	}
	for _, r := range p.LeftOut {
		mark(r)
	}
	for _, r := range p.Rows {
		if p.faults.rows[r.Line] {
			mark(r)
		}
	}
	for _, r := range p.Rows {
		if cards[r.Card] {
			mark(r)
		}
	}
	p.Rows = slices.DeleteFunc(p.Rows, func(r Row) bool {
		isOut := cards[r.Card] || people[r.Person]
		if isOut {
			p.LeftOut = append(p.LeftOut, r)
		}
		return isOut
	})
	slices.SortFunc(p.LeftOut, func(a, b Row) int { return a.Line - b.Line })
	p.Faults = p.faults.first
	for i := range p.Faults {
		p.Faults[i].Person = personAt[p.Faults[i].Row]
	}
}
