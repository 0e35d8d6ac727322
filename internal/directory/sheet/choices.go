package sheet

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

const (
	maxChoices = 1000
	askedRank  = -1 // before every header's own
)

// choices are the readings that the user asked for, by header or by letter.
type choices map[string]choice

type choice struct {
	meaning
	name string // as the user wrote it
}

func parseChoices(columns map[string]string) (choices, error) {
	if len(columns) > maxChoices {
		return nil, fmt.Errorf("columns: at most %d fit, and this has %d", maxChoices, len(columns))
	}
	asked := choices{}
	for _, header := range slices.Sorted(maps.Keys(columns)) {
		m, ok := parseReading(columns[header])
		if !ok {
			return nil, fmt.Errorf("columns: %s is no way to read %s: use ignore, reader:ID, or a column's name such as "+
				"card, uid, person, name, groups, until or enabled", quote(columns[header]), quote(header))
		}
		m.rank = askedRank
		asked[choiceKey(header)] = choice{m, header}
	}
	return asked, nil
}

func choiceKey(header string) string { return strings.ToLower(plain(header)) }

// parseReading takes a field, any header that means one, or a door: "reader:5".
func parseReading(text string) (meaning, bool) {
	kind, number, isDoor := strings.Cut(choiceKey(text), ":")
	switch f := field(kind); {
	case isDoor:
		id, err := strconv.Atoi(strings.TrimSpace(number))
		return meaning{field: f, reader: id}, err == nil && f.isDoor() && id >= 1 && id <= maxReaderID
	case f == fieldIgnore, f == fieldCardHex:
		return meaning{field: f}, true
	case f == "source":
		return meaning{field: fieldSource}, true
	case f == fieldTag:
		return meaning{field: fieldTag}, true
	case f == fieldGrant:
		return meaning{}, false
	}
	return meaningOf(text)
}

// meaningOf prefers the user's choice to the header's own meaning.
func (asked choices) meaningOf(header string) (meaning, bool) {
	if len(asked) > 0 {
		if chosen, ok := asked[choiceKey(header)]; ok {
			return chosen.meaning, true
		}
	}
	return meaningOf(header)
}

// columnsOf returns the columns of a header that have a meaning, and the choices that fit none.
// A letter names a column unless a header is that letter.
func (asked choices) columnsOf(header []string) (known []column, missing []string) {
	headers, used := map[string]bool{}, map[string]bool{}
	for _, cell := range header {
		headers[choiceKey(cell)] = true
	}
	for i, cell := range header {
		m, ok := asked.meaningOf(cell)
		letter := strings.ToLower(columnLetter(i))
		if byLetter, chosen := asked[letter]; chosen && !headers[letter] {
			m, ok, used[letter] = byLetter.meaning, true, true
		}
		if ok {
			known = append(known, newColumn(m, i, cell))
		}
	}
	for _, key := range slices.Sorted(maps.Keys(asked)) {
		if !headers[key] && !used[key] && asked[key].field != fieldIgnore {
			missing = append(missing, asked[key].name)
		}
	}
	return known, missing
}

// reading spells a column's meaning as a user would ask for it.
func (m meaning) reading() string {
	if m.field.isDoor() {
		return fmt.Sprintf("%s:%d", m.field, m.reader)
	}
	return string(m.field)
}

func readersByName(names map[int]string) map[string][]int {
	byName := map[string][]int{}
	for _, id := range slices.Sorted(maps.Keys(names)) {
		if key := headerKey(plain(names[id])); key != "" {
			byName[key] = append(byName[key], id)
		}
	}
	return byName
}
