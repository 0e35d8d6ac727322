package sheet

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
)

// joinHeaderRows makes one header of two rows, such as "Valid" over "From" and "Until". It goes by the
// cells alone, since a CSV file doesn't say which were merged.
func (p *parser) joinHeaderRows(best *candidate, asked choices) {
	below := best.body
	lower, _ := below.next(nil)
	switch {
	case continuesHeader(best.cells, lower, asked):
		best.cells, best.body = joinHeaders(best.cells, lower, true), below
	case countFilled(best.above) > 1 && !hasDigits(best.above):
		joined := joinHeaders(best.above, best.cells, false)
		if slices.Equal(joined, padded(best.cells, len(joined))) {
			return
		}
		best.cells = joined
		best.titles.dropLast()
	default:
		return
	}
	p.note("Rows %d and %d were read as one header.", best.body.line-1, best.body.line)
}

// continuesHeader tells a header's second row from a row of data that lacks a tag.
func continuesHeader(upper, lower []string, asked choices) bool {
	if hasDigits(lower) {
		return false
	}
	width := max(len(upper), len(lower)) + 1
	upper, lower = padded(upper, width), padded(lower, width)
	continues := false
	for i, cell := range lower {
		if clean(cell) == "" {
			continue
		}
		_, upperIsKnown := asked.meaningOf(upper[i])
		_, lowerIsKnown := meaningOf(cell)
		_, bothAreKnown := meaningOf(upper[i] + " " + cell)
		startsSpan := clean(upper[i]) != "" && clean(upper[i+1]) == "" && clean(lower[i+1]) != ""
		switch {
		case bothAreKnown && clean(upper[i]) != "", startsSpan && (lowerIsKnown || !upperIsKnown):
			continues = true
		case upperIsKnown:
			return false
		}
	}
	return continues
}

// joinHeaders names each column by one of its two cells, or by both. An upper cell also stands over the
// blanks to its right. Unless the upper row is surely a header, it may be a title, and adds only what is known to matter.
func joinHeaders(upper, lower []string, isSure bool) []string {
	width := max(len(upper), len(lower))
	upper, joined := padded(upper, width), padded(lower, width)
	over := ""
	for i, cell := range joined {
		own, name := clean(upper[i]), clean(cell)
		if over = cmp.Or(own, over); name == "" {
			joined[i], over = own, ""
			continue
		}
		alone, isKnown := meaningOf(name)
		_, bothAreKnown := meaningOf(over + " " + name)
		isOtherDate := alone.field.isDate() && aboutAStop.MatchString(strings.ToLower(over)) // "Suspended" over "Until"
		if over != "" && (bothAreKnown || isOtherDate || isSure && !isKnown) {
			joined[i] = over + " " + name
		}
	}
	return joined
}

func padded(cells []string, width int) []string {
	return slices.Concat(cells, make([]string, width-len(cells)))
}

func hasDigits(cells []string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool { return strings.ContainsFunc(cell, unicode.IsDigit) })
}
