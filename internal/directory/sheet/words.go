package sheet

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/redbee-rfid/redbee/api"
)

// maxWords is how many different words of one column are listed for the user.
const maxWords = 50

// wordOf spells a cell as Options.Values and the lists of known words do.
func wordOf(cell string) string {
	return strings.TrimSuffix(trimZeroFraction(strings.ToLower(plain(cell))), ".")
}

// meant returns a cell, or what the user has said that it means.
func (c column) meant(cell string) string {
	if len(c.words) > 0 {
		if meaning, said := c.words[wordOf(cell)]; said {
			return meaning
		}
	}
	return cell
}

// takeValues gives the columns the meanings of their words. A header comes before a letter, as in Options.Columns.
func (p *parser) takeValues() error {
	count := 0
	for _, name := range slices.Sorted(maps.Keys(p.options.Values)) {
		words := p.options.Values[name]
		if count += 1 + len(words); count > maxChoices {
			return fmt.Errorf("values: at most %d columns and words fit", maxChoices)
		}
		indexes := p.columnsNamed(name)
		if len(indexes) == 0 {
			if err := p.lack("values", name); err != nil {
				return err
			}
		}
		for _, index := range indexes {
			at := slices.IndexFunc(p.columns, func(c column) bool { return c.index == index })
			if at < 0 && !p.asked[index] {
				return fmt.Errorf("values: the column %s is not read: say in columns (--column) how to read it", quote(name))
			}
			if at >= 0 {
				if err := p.takeWords(&p.columns[at], words); err != nil {
					return fmt.Errorf("values: column %s: %w", quote(name), err)
				}
			}
		}
	}
	return nil
}

func (p *parser) columnsNamed(name string) []int {
	var byHeader, byLetter []int
	key := choiceKey(name)
	for i, header := range p.header {
		if choiceKey(header) == key {
			byHeader = append(byHeader, i)
		} else if strings.EqualFold(columnLetter(i), key) {
			byLetter = append(byLetter, i)
		}
	}
	if byHeader != nil {
		return byHeader
	}
	return byLetter
}

// takeWords checks each meaning as if it stood in a cell.
func (p *parser) takeWords(c *column, words map[string]string) error {
	if !c.field.hasWords() {
		return fmt.Errorf("it is read as %s: only a status, yes or no, a date, groups and readers have words", c.field)
	}
	if c.words == nil {
		c.words = map[string]string{}
	}
	for _, word := range slices.Sorted(maps.Keys(words)) {
		meaning := words[word]
		if c.field.isFlag() {
			said, err := readFlag(*c, meaning)
			if err != nil {
				return fmt.Errorf("%s can't mean %s: give yes or no", quote(word), quote(meaning))
			}
			meaning = showAnswer(said)
		} else if err := p.readCell(&draft{}, *c, meaning); err != nil {
			return err
		}
		if other, twice := c.words[wordOf(word)]; twice && other != meaning {
			return fmt.Errorf("%s is said to mean both %s and %s", quote(word), quote(other), quote(meaning))
		}
		c.words[wordOf(word)] = meaning
	}
	return nil
}

// wordCount counts the rows of a column of yes and no by their word.
type wordCount map[string]*api.ImportWord

func (w wordCount) add(c column, cell string) {
	word := wordOf(cell)
	if w[word] == nil {
		if len(w) >= maxWords && word != "" {
			return
		}
		said, err := readFlag(c, c.meant(cell))
		w[strings.Clone(word)] = &api.ImportWord{
			Header: c.header, Letter: columnLetter(c.index), Word: strings.Clone(plain(cell)), Means: showAnswer(said), Unknown: err != nil && !formulaErrors[plain(cell)],
		}
	}
	w[word].Rows++
}

// sorted has the commonest first.
func (w wordCount) sorted() (words []api.ImportWord) {
	for _, word := range w {
		words = append(words, *word)
	}
	slices.SortFunc(words, func(a, b api.ImportWord) int { return cmp.Or(b.Rows-a.Rows, cmp.Compare(a.Word, b.Word)) })
	return words
}
