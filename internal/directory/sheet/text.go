package sheet

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/redbee-rfid/redbee/internal/directory/sheet/xlsx"
)

// clean drops what a user cannot see in a cell, and gives each accent one spelling.
func clean(cell string) string {
	if isPrintableASCII(cell) {
		return strings.TrimSpace(cell)
	}
	const joiners = "\u200C\u200D" // Persian and emoji need them, inside a word
	cell = strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case unicode.IsControl(r), unicode.Is(unicode.Cf, r) && !strings.ContainsRune(joiners, r):
			return -1
		}
		return r
	}, strings.ReplaceAll(cell, "\r\n", " "))
	return norm.NFC.String(strings.Trim(cell, " "+joiners))
}

func isPrintableASCII(s string) bool {
	for i := range len(s) {
		if s[i] < ' ' || s[i] > '~' {
			return false
		}
	}
	return true
}

// plain is the content of a cell that holds a number, a date or a keyword.
func plain(cell string) string {
	if !isPrintableASCII(cell) {
		cell = strings.Map(func(r rune) rune {
			switch {
			case unicode.Is(unicode.Pd, r), r == '−':
				return '-'
			case r == '’', r == '‘':
				return '\''
			case unicode.Is(unicode.Cf, r):
				return -1
			}
			return r
		}, norm.NFKC.String(cell))
	}
	cell, _ = cutTextFormula(clean(cell))
	return strings.TrimSpace(strings.TrimPrefix(cell, "'"))
}

// cutTextFormula unwraps ="007", with which exports keep leading zeros.
func cutTextFormula(cell string) (string, bool) {
	if len(cell) >= 3 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`) {
		return cell[2 : len(cell)-1], true
	}
	return cell, false
}

// A spreadsheet that is set to another separator starts a cell after any of these, quoted or not.
var (
	guardBreaks   = strings.NewReplacer(";", ";'", "\t", "\t'", "\r", "\r'", "\n", "\n'")
	unguardBreaks = strings.NewReplacer(";'", ";", "\t'", "\t", "\r'", "\r", "\n'", "\n")
)

// guard puts an apostrophe before text that a spreadsheet would run or convert, or that Parse would tidy or skip.
func guard(text string) string {
	if needsGuard(text) {
		return "'" + guardBreaks.Replace(text)
	}
	return text
}

var monthAndNumber = regexp.MustCompile(`(?i)^(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-/. ]*\d`)

func needsGuard(text string) bool {
	if text == "" {
		return false
	}
	if isDigits(text) {
		return text[0] == '0' || len(text) > 11 // Excel writes longer ones as 1.2E+11
	}
	return !startsWithLetter(text) || clean(text) != text ||
		strings.Contains(text, ";") && strings.ContainsAny(text, "=+-@") ||
		strings.EqualFold(text, "true") || strings.EqualFold(text, "false") ||
		monthAndNumber.MatchString(text) || isTotal(text)
}

func startsWithLetter(text string) bool {
	first, _ := utf8.DecodeRuneInString(text)
	return unicode.IsLetter(first)
}

var formulaErrors = wordSet("#N/A #REF! #VALUE! #NAME? #DIV/0! #NUM! #NULL! #ERROR! #SPILL! " + xlsx.Uncalculated)

// readText is the content of a cell that holds free text. It undoes guard.
func readText(cell string) (string, error) {
	if rest, marked := strings.CutPrefix(cell, "'"); marked {
		// The apostrophe of 't Hooft is no guard.
		if rest = unguardBreaks.Replace(rest); !startsWithLetter(rest) || needsGuard(rest) {
			return rest, nil
		}
	}
	text, _ := cutTextFormula(clean(cell))
	if formulaErrors[text] {
		return "", formulaError(text)
	}
	return text, nil
}

func formulaError(text string) error {
	if text == xlsx.Uncalculated {
		return errors.New("its formula has no saved result: open the workbook in a spreadsheet, have it recalculated, and save it")
	}
	return fmt.Errorf("%s is a formula's error: mend the formula, or empty the cell", quote(text))
}

// readKey reads a person's key. A program that took member 7 for a number may write 7.0.
func readKey(cell string) (string, error) {
	cell = spellOut(cell)
	if isScientific(cell) {
		return "", roundedError(cell)
	}
	if whole, cut := strings.CutSuffix(cell, ".0"); cut && isDigits(whole) {
		return whole, nil
	}
	return readText(cell)
}

func isDigits(s string) bool {
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return false
		}
	}
	return s != ""
}

// wordSet takes words separated by spaces. An underscore stands for a space within one.
func wordSet(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[strings.ReplaceAll(word, "_", " ")] = true
	}
	return set
}
