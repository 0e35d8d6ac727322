package ops

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/storage"
)

// earlierKeys finds the person under keys that are gone: before an import gave them a member number, or
// before they were removed and added again. It leaves a note of the keys that may be someone else's.
func (c *Call) earlierKeys(erasure storage.Erasure, name string) (earlier []storage.Erasure, err error) {
	sure, err := c.relatedKeys(erasure, name)
	if err != nil {
		return nil, err
	}
	var doubtful []string
	for _, key := range slices.Sorted(maps.Keys(sure)) {
		switch {
		case key == erasure.Person || c.gateway.Directory().Has(key):
		case !sure[key]:
			doubtful = append(doubtful, key)
		default:
			c.gateway.Board.SetErased(key, true)
			e := storage.Erasure{Person: key}
			if _, err := c.store.Trace(&e); err != nil {
				return nil, err
			}
			earlier = append(earlier, e)
		}
	}
	if len(doubtful) > 0 {
		c.Outcome.Notes = append(c.Outcome.Notes, fmt.Sprintf(
			"Someone who has been removed had a tag or the name of theirs, with the key %s. If that is the same person, erase that key too.", strings.Join(doubtful, ", ")))
	}
	return earlier, nil
}

// relatedKeys returns the keys that have had one of the person's tags or names, and whether each is taken for theirs.
// One is if it has had both. So is one that was made up from their name and never swiped: it holds nothing but that name.
func (c *Call) relatedKeys(erasure storage.Erasure, name string) (sure map[string]bool, err error) {
	holders, err := c.store.Holders(erasure)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, h := range append(holders, storage.Holder{Person: erasure.Person, Name: name}) {
		if h.Person == erasure.Person && h.Name != "" && !slices.Contains(names, h.Name) {
			names = append(names, h.Name)
		}
	}
	sure = map[string]bool{}
	for _, h := range holders {
		sure[h.Person] = sure[h.Person] || slices.ContainsFunc(names, func(name string) bool { return directory.SamePerson(h.Person, h.Name, name) })
	}
	for _, name := range names {
		mentions, err := c.store.Mentions(name)
		if err != nil {
			return nil, err
		}
		for _, m := range mentions {
			if directory.ComesOrGoes(m.Summary, name) {
				sure[m.Person] = sure[m.Person] || !m.Swiped && directory.MadeUpFor(m.Person, name)
			}
		}
	}
	return sure, nil
}
