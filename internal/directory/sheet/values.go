package sheet

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

var (
	yesWords      = wordSet("yes y true t 1 on x ✓ ✔ ✔️ ☑️ ✅ ☑ checked ja wahr oui vrai si sí verdadero waar")
	noWords       = wordSet("no n false f 0 off ☐ ✗ ✘ ❌ unchecked nein falsch non faux falso nee onwaar")
	activeWords   = wordSet("active enabled current valid")
	inactiveWords = wordSet("inactive not_active disabled expired cancelled canceled suspended lapsed pending paused frozen " +
		"on_hold terminated former archived banned blocked deactivated overdue past_due unpaid resigned deceased deleted")
	goneWords    = wordSet("lost stolen missing revoked damaged broken destroyed returned replaced void")
	nothingWords = wordSet("- -- n/a na none null")
)

func isNothing(value string) bool { return value == "" || nothingWords[strings.ToLower(value)] }

// isInactive also knows a status with a remark: "pending - new", "expired (2026)", "suspended until May".
func isInactive(status string) bool {
	for part := range strings.FieldsFuncSeq(status, func(r rune) bool { return strings.ContainsRune("-:,/()", r) }) {
		part = strings.TrimSpace(strings.ReplaceAll(part, "_", " "))
		if first, _, _ := strings.Cut(part, " "); inactiveWords[part] || inactiveWords[first] {
			return true
		}
	}
	return false
}

// readFlag reads a yes or a no, also as the column's own word: "lost" under "Lost".
func readFlag(c column, cell string) (answer, error) {
	word := wordOf(cell)
	saysActive := c.field.saysActive()
	switch {
	case word == "", c.field.isDoor() && isNothing(word):
		return blank, nil
	case word == "x" && saysActive: // a tick or a cross? Too little to let someone in
	case yesWords[word], saysActive && activeWords[word]:
		return yes, nil
	case noWords[word], saysActive && isInactive(word), c.field == fieldTagStatus && goneWords[word]:
		return no, nil
	case !saysActive && meanings[word].field == c.field:
		return yes, nil
	}
	return blank, unknownWordError{plain(cell), c.field == fieldStatus || c.field == fieldTagStatus}
}

type unknownWordError struct {
	word     string
	isStatus bool
}

func (e unknownWordError) Error() string {
	if e.isStatus {
		return quote(e.word) + " is not a known status: say with values (--value) whether it lets in"
	}
	return quote(e.word) + " is neither yes nor no: write one of those, or say with values (--value) which it means"
}

// trimZeroFraction makes 5 of 5.0 and 5,00. Three zeros could be thousands, and stay.
func trimZeroFraction(value string) string {
	for _, fraction := range []string{".0", ".00", ",0", ",00"} {
		if whole, cut := strings.CutSuffix(value, fraction); cut {
			return whole
		}
	}
	return value
}

func isListSeparator(r rune) bool { return r == ',' || r == ';' || r == '|' }

const maxReaderID = 254

// readReaders reads ids and names, and returns the ids as 5|7.
func (p *parser) readReaders(cell string) (string, error) {
	value := plain(cell)
	if isNothing(value) {
		return "", nil
	}
	items := strings.FieldsFunc(value, isListSeparator)
	if len(items) > 1 && strings.ContainsFunc(value, unicode.IsLetter) && p.readerNames[headerKey(value)] != nil {
		items = []string{value} // one name, such as "Door, north"
	}
	var ids []int
	for _, item := range items {
		found, areIDs := readIDs(item)
		if !areIDs {
			found = p.readerNames[headerKey(item)]
		}
		switch {
		case !areIDs && len(found) == 0:
			return "", fmt.Errorf("%s is no reader here: write readers' names, or their ids from 1 to %d, as in 5|7",
				quote(strings.TrimSpace(item)), maxReaderID)
		case !areIDs && len(found) > 1:
			return "", fmt.Errorf("%s is the name of readers %d and %d: write the id", quote(strings.TrimSpace(item)), found[0], found[1])
		}
		for _, id := range found {
			if !slices.Contains(ids, id) {
				ids = append(ids, id)
			}
		}
	}
	return joinList(ids), nil
}

func readIDs(text string) (ids []int, ok bool) {
	for word := range strings.FieldsSeq(text) {
		id, err := strconv.ParseUint(trimZeroFraction(word), 10, 8)
		if err != nil || id == 0 || id > maxReaderID {
			return nil, false
		}
		ids = append(ids, int(id))
	}
	return ids, true
}

const maxGroups = 1000

// readGroups returns the names as a|b.
func readGroups(cell string) (string, error) {
	text, err := readText(cell)
	var groups []string
	listed := 0
	for group := range strings.FieldsFuncSeq(text, isListSeparator) {
		if listed++; listed > maxGroups {
			return "", fmt.Errorf("the cell lists more than %d groups: shorten it", maxGroups)
		}
		if group = strings.TrimSpace(group); group != "" && !slices.Contains(groups, group) {
			groups = append(groups, group)
		}
	}
	return strings.Join(groups, "|"), err
}
