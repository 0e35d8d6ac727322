package sheet

import (
	"fmt"
	"slices"
	"strings"
)

// dispute is a row that disagrees with an earlier one.
type dispute struct {
	line, other int
	field       field
	why         string
}

func (p *parser) dispute(d dispute) {
	p.faults.rows[d.line] = true
	if len(p.disputes) < maxFaults {
		p.disputes = append(p.disputes, d)
	} else {
		p.faults.count++
	}
}

// reportDisputes reads their rows again, so that a message has the file's words and not what was made of them.
func (p *parser) reportDisputes() {
	if len(p.disputes) == 0 {
		return
	}
	rows := map[int][]string{}
	for _, d := range p.disputes {
		rows[d.line], rows[d.other] = nil, nil
	}
	s := p.body
	for cells, ok := s.next(nil); ok; cells, ok = s.next(cells) {
		if _, wanted := rows[s.line]; wanted {
			for _, c := range p.columns {
				rows[s.line] = append(rows[s.line], plain(c.cell(cells)))
			}
		}
	}
	for _, d := range p.disputes {
		here, there := rows[d.line], rows[d.other]
		at := p.disputedColumn(d.field, here, there)
		p.faults.add(Fault{Code: FaultDisagrees, Row: d.line, Column: p.columns[at].header, Value: here[at]},
			fmt.Errorf("%s disagrees with %s in row %d, which is %s: make them the same or, if one row is out of date, "+
				"leave it out of the file", quote(here[at]), quote(there[at]), d.other, d.why))
	}
}

// disputedColumn returns the place in p.columns that shows the difference best: one with two cells that differ.
func (p *parser) disputedColumn(f field, here, there []string) (best int) {
	mostSigns := 0
	for i, c := range p.columns {
		if c.field != f && !slices.Contains(standIns[f], c.field) {
			continue
		}
		signs := 1
		if !strings.EqualFold(here[i], there[i]) {
			signs++
			if here[i] != "" && there[i] != "" {
				signs++
			}
		}
		if signs > mostSigns {
			best, mostSigns = i, signs
		}
	}
	return best
}
