package sheet

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/redbee-rfid/redbee/internal/directory/sheet/xlsx"
)

// sample is a column's first filled cells.
type sample []string

func (p *parser) takeSamples() {
	const mostInAll, mostInOne = 100_000, 200
	size := min(mostInOne, mostInAll/len(p.header))
	p.samples = make([]sample, len(p.header))
	full := 0
	s := p.body
	for cells, ok := s.next(nil); ok && full < len(p.header); cells, ok = s.next(cells) {
		wanted := func(i int) bool { return i < len(p.samples) && len(p.samples[i]) < size && cells[i] != "" }
		isData := false
		for i := range cells {
			if !wanted(i) {
				continue
			}
			if isData = isData || !isEmptyRow(cells) && !p.isFurniture(cells); !isData {
				break
			}
			if value := plain(cells[i]); value != "" {
				p.samples[i] = append(p.samples[i], value)
			}
			if len(p.samples[i]) == size {
				full++
			}
		}
	}
}

func (s sample) some(test func(string) bool) bool { return slices.ContainsFunc(s, test) }

// most reports whether at least half of the values pass, and at least one.
func (s sample) most(test func(string) bool) bool {
	passed := 0
	for _, value := range s {
		if test(value) {
			passed++
		}
	}
	return passed > 0 && 2*passed >= len(s)
}

// These match a header in lower case.
var (
	aboutThePast = regexp.MustCompile(`birth|\bdob\b|since|joined|\bjoin|created|updated|modified|registered|last ?(login|seen|visit)`)
	aboutOther   = regexp.MustCompile(`mail|phone|mobile|address|\bnotes?\b|comment|remark`)
	aboutAccess  = regexp.MustCompile(`status|access|activ|enabled|allowed|approved|paid|suspend|\bban(ned)?\b|block|barred|\bdoors?\b|` +
		`\breaders?\b|hours|schedule|(start|end) ?time`)
	aboutAnEnd = regexp.MustCompile(`expir|renew|\bdue\b|until|through|\bend|valid|leav|\bleft\b|terminat|ablauf|\bbis\b`)
	aboutAStop = regexp.MustCompile(`suspen|\bban(ned)?\b|block|disabl|inactiv|deactiv|cancel|overdue|arrears|\bowe[sd]?\b|owing|` +
		`lapsed|frozen|paused|revoked|resigned|\blost\b|stolen|gesperrt`)
)

// advice has the readings that can be proposed. Beside one of its words, a header may have only
// neutralWords: "Renewed on", "Suspended until" and "Cancel at period end" mean something else.
var advice = []struct {
	field field
	words map[string]bool
	fits  func(value string) bool
}{
	{fieldUntil, wordSet("end ends expiry expires expiration until through due renews leaving termination ablauf bis"), isDate},
	{fieldFrom, wordSet("start starts begin begins from arrival"), isDate},
	{fieldDisabled, wordSet("suspended banned disabled inactive cancelled canceled overdue arrears"), isYesOrNo},
	{fieldStatus, wordSet("status state standing"), isStatus},
}

var neutralWords = wordSet("membership member subscription account access contract plan current period renewal payment " +
	"next date day on at in is of utc gmt gültig")

func (p *parser) headerWords(index int) string {
	return strings.ReplaceAll(strings.ToLower(plain(p.header[index])), "_", " ")
}

// mayLimit reports whether an unread column looks as if it limits access, and the user has yet to decide on it.
func (p *parser) mayLimit(index int) bool {
	header, values := p.headerWords(index), p.samples[index]
	switch {
	case p.asked[index]:
		return false
	case len(p.readerNames[headerKey(header)]) > 0: // an empty one may say that no one has this door
		return true
	case len(values) == 0, aboutOther.MatchString(header):
		return false
	case values.most(isYesOrNo), values.most(isStatus), values.some(mayShutOut), aboutAStop.MatchString(header):
		return true
	case aboutThePast.MatchString(header):
		return false
	}
	return values.most(isSpelledDate) || aboutAccess.MatchString(header) || aboutAnEnd.MatchString(header)
}

// propose returns the reading of an unread column if its header and its values leave little doubt, or "".
func (p *parser) propose(index int) string {
	words := strings.FieldsFunc(p.headerWords(index), func(r rune) bool { return !unicode.IsLetter(r) })
	words = slices.DeleteFunc(words, func(word string) bool { return neutralWords[word] })
	for _, a := range advice {
		if len(words) == 1 && a.words[words[0]] && p.mayLimit(index) && p.samples[index].most(a.fits) {
			return string(a.field)
		}
	}
	return ""
}

// mayShutOut is true of a value of which one in a column is enough to ask about it.
func mayShutOut(value string) bool {
	word := strings.ToLower(value)
	return isInactive(word) || goneWords[word] || value == xlsx.Uncalculated
}

func isYesOrNo(value string) bool {
	word := trimZeroFraction(strings.ToLower(value))
	return yesWords[word] || noWords[word]
}

func isStatus(value string) bool {
	word := strings.ToLower(value)
	return activeWords[word] || isInactive(word)
}

func isDate(value string) bool {
	day, _ := cutClock(value)
	dmy, mdy := readings(day)
	return dmy != "" || mdy != "" || isUnixTime(undecorate(value))
}

// isSpelledDate leaves out bare numbers, which may as well be postcodes or phone numbers.
func isSpelledDate(value string) bool {
	return !isDigits(undecorate(value)) && !serialDay.MatchString(value) && isDate(value)
}
