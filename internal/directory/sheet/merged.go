package sheet

import (
	"cmp"
	"slices"
	"strings"

	"github.com/redbee-rfid/redbee/internal/directory/sheet/xlsx"
)

// fillMerged gives the value of each merged range below the header to all of its rows. Sideways, only
// the columns that bear on access get it: a name that spans two columns is still one name.
func (p *parser) fillMerged(known []column) error {
	ranges := slices.DeleteFunc(p.merged, func(r xlsx.Range) bool { return int(r.Top) <= p.body.line || int(r.Left) > len(p.header) })
	if p.merged = nil; len(ranges) == 0 {
		return nil
	}
	slices.SortFunc(ranges, func(a, b xlsx.Range) int { return cmp.Compare(a.Top, b.Top) })
	sideways := slices.DeleteFunc(slices.Clone(known), func(c column) bool { return !c.field.hasWords() })
	type span struct {
		value  string
		bottom int
	}
	spans := make([]span, len(p.header))
	var out strings.Builder
	var line []byte
	s := p.body
	for cells, ok := s.next(nil); ok; cells, ok = s.next(cells) {
		isHeading := countFilled(cells) < 2
		for ; len(ranges) > 0 && int(ranges[0].Top) == s.line; ranges = ranges[1:] {
			r := ranges[0]
			left := column{index: int(r.Left) - 1}
			spans[left.index] = span{left.cell(cells), int(r.Bottom)}
			for _, c := range sideways {
				if !isHeading && c.index > left.index && c.index < int(r.Right) {
					spans[c.index] = spans[left.index]
				}
			}
		}
		if !isEmptyRow(cells) {
			for i, over := range spans {
				if over.bottom >= s.line && over.value != "" {
					cells = append(cells, make([]string, max(0, i+1-len(cells)))...)
					cells[i] = over.value
				}
			}
		}
		for i, cell := range cells {
			if i > 0 {
				out.WriteByte(',')
			}
			line = appendCell(line[:0], cell)
			if out.Write(line); out.Len() > MaxBytes {
				return tooMuchText(p.Name)
			}
		}
		out.WriteByte('\n')
	}
	p.body.rest = out.String()
	return s.err
}
