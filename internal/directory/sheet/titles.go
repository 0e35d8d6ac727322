package sheet

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

var (
	totalWords = wordSet("total totals subtotal grand_total gesamt summe")
	footerText = regexp.MustCompile(`(?i)^(#\s|//|©|(total|sum|count|exported|generated|printed|created|updated|last updated|` +
		`source|notes?|page|end of|report|confidential|copyright)\b|\(?\d+ (rows?|records?|members?|people|tags?|fobs?|cards?)\b)`)
)

// isEmptyRow is also true of a rule such as ---,---.
func isEmptyRow(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return cell != "" && strings.Trim(clean(cell), "-=_*+|`") != "" })
}

func isTotal(text string) bool { return totalWords[strings.ToLower(strings.TrimSuffix(text, ":"))] }

// isFurniture tells a repeated header, a total or a footer from a row about a tag or a person.
func (p *parser) isFurniture(cells []string) bool {
	const mostInFooter = 2
	first, filled := "", 0
	for i := 0; i < len(cells) && filled <= mostInFooter; i++ {
		if cell := clean(cells[i]); cell != "" {
			first = cmp.Or(first, cell)
			filled++
		}
	}
	inNumberColumn := func(test func(cell, header string) bool) bool {
		return slices.ContainsFunc(p.columns, func(c column) bool { return c.field.isNumber() && test(clean(c.cell(cells)), c.header) })
	}
	if !p.hasTags() {
		return p.isFurnitureAmongPeople(cells, first, filled)
	}
	if isTotal(first) || inNumberColumn(strings.EqualFold) {
		return true
	}
	isSentence := len(cells) == 1 && len(p.header) > 1 && strings.Count(first, " ") >= 2
	if filled > mostInFooter || !isSentence && !isFooterText(first) {
		return false
	}
	// A count such as "3 rows" may well stand in the column of numbers.
	return !inNumberColumn(func(cell, _ string) bool { return looksNumeric(cell) && !isFooterText(cell) })
}

// isFurnitureAmongPeople has no numbers to go by, so it takes only a lone cell for a footer.
func (p *parser) isFurnitureAmongPeople(cells []string, first string, filled int) bool {
	repeatsHeader := !slices.ContainsFunc(p.columns, func(c column) bool { return !strings.EqualFold(clean(c.cell(cells)), c.header) })
	return isTotal(first) || repeatsHeader && len(p.columns) > 0 || filled == 1 && (isFooterText(first) || strings.Count(first, " ") >= 2)
}

func isFooterText(text string) bool { return !isDigits(text) && footerText.MatchString(text) }
