package sheet

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/redbee-rfid/redbee/api"
)

var (
	yesWords      = wordSet("yes y true t 1 on x ✓ ✔ ✅ ☑ checked ja wahr oui vrai si sí verdadero waar")
	noWords       = wordSet("no n false f 0 off ☐ unchecked nein falsch non faux falso nee onwaar")
	activeWords   = wordSet("active enabled current valid")
	inactiveWords = wordSet("inactive not_active disabled expired cancelled canceled suspended lapsed pending paused frozen " +
		"on_hold terminated former archived banned blocked deactivated")
	nothingWords = wordSet("- -- n/a na none null")
)

func isNothing(value string) bool { return value == "" || nothingWords[strings.ToLower(value)] }

// readFlag reads a yes or a no, also as the column's own word: "lost" under "Lost". A blank is absent.
func readFlag(c column, cell string) (api.Opt[bool], error) {
	value := plain(cell)
	word := trimZeroFraction(strings.ToLower(value))
	saysActive := c.field == fieldEnabled || c.field == fieldStatus
	switch {
	case word == "":
		return api.Opt[bool]{}, nil
	case word == "x" && saysActive: // a tick or a cross? Too little to let someone in
	case yesWords[word], saysActive && activeWords[word]:
		return api.Some(true), nil
	case noWords[word], saysActive && inactiveWords[word]:
		return api.Some(false), nil
	case !saysActive && meanings[word].field == c.field:
		return api.Some(true), nil
	}
	if c.field == fieldStatus {
		return api.Opt[bool]{}, fmt.Errorf("%s is not a known status: write active, inactive, expired or cancelled", quote(value))
	}
	return api.Opt[bool]{}, fmt.Errorf("%s is neither yes nor no: write yes, no, true, false, 1 or 0", quote(value))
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

func readReaders(cell string) ([]int, error) {
	value := plain(cell)
	ids := []int{}
	if isNothing(value) {
		return ids, nil
	}
	for item := range strings.FieldsFuncSeq(value, func(r rune) bool { return r == ' ' || isListSeparator(r) }) {
		id, err := strconv.ParseUint(trimZeroFraction(item), 10, 8)
		if err != nil || id == 0 || id > maxReaderID {
			return nil, fmt.Errorf("%s is not a list of readers: write their ids, from 1 to %d, as in 5|7", quote(value), maxReaderID)
		}
		if !slices.Contains(ids, int(id)) {
			ids = append(ids, int(id))
		}
	}
	return ids, nil
}

const maxGroups = 1000

func readGroups(cell string) ([]string, error) {
	text, err := readText(cell)
	var groups []string
	listed := 0
	for group := range strings.FieldsFuncSeq(text, isListSeparator) {
		if listed++; listed > maxGroups {
			return nil, fmt.Errorf("the cell lists more than %d groups: shorten it", maxGroups)
		}
		if group = strings.TrimSpace(group); group != "" && !slices.Contains(groups, group) {
			groups = append(groups, strings.Clone(group))
		}
	}
	return groups, err
}

// orNull makes a field of what was read from a cell. A blank clears the field.
func orNull(text string, err error) (api.Opt[string], error) {
	if text == "" {
		return api.Null[string](), err
	}
	return api.Some(strings.Clone(text)), err // uncloned, it would keep the whole file in memory
}

func listOrNull[T any](list []T, err error) (api.Opt[[]T], error) {
	if len(list) == 0 {
		return api.Null[[]T](), err
	}
	return api.Some(list), err
}
