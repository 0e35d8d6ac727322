package members

import (
	"maps"
	"slices"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

// choices say how the list is read. Their maps and slices are replaced, and never written to.
type choices struct {
	api.MembersChoices
	// Guards has the default readers that were machines or restricted when a keeper ticked them.
	Guards map[int]string `json:"guards,omitempty"`
}

func (s *Service) choices() choices {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.record.Choices
}

// changed returns the choices as a request would leave them.
func (s *Service) changed(change api.MembersChange) choices {
	c := s.choices()
	if change.Columns.Given {
		c.Columns = map[string]string{}
		maps.Copy(c.Columns, change.Columns.Value)
	}
	if change.Values.Given {
		if c.Values = change.Values.Value; len(c.Values) == 0 {
			c.Values = nil
		}
	}
	if change.DefaultReaders.Given {
		c.tick(change.DefaultReaders.Value, s.gateway.Directory().Guard)
	}
	if change.DateOrder.Given {
		c.DateOrder = change.DateOrder.Value
	}
	if change.Sheet.Given {
		c.Sheet = change.Sheet.Value
	}
	return c
}

// tick sets the default readers. A box that was ticked already is no consent to what its reader has become.
func (c *choices) tick(readers []int, guardOf func(did int) string) {
	guards := map[int]string{}
	for _, did := range readers {
		guard := c.Guards[did]
		if !slices.Contains(c.DefaultReaders, did) {
			guard = guardOf(did)
		}
		if guard != "" {
			guards[did] = guard
		}
	}
	if c.Guards = guards; len(guards) == 0 {
		c.Guards = nil
	}
	c.DefaultReaders = slices.Compact(append([]int{}, slices.Sorted(slices.Values(readers))...))
}

// without drops the choices about some columns.
func (c choices) without(columns []string) choices {
	c.Columns, c.Values = maps.Clone(c.Columns), maps.Clone(c.Values)
	for _, name := range columns {
		if c.Columns[name] != "ignore" {
			delete(c.Columns, name)
		}
		delete(c.Values, name)
	}
	return c
}

// dropMissing refuses a new choice about a column that the file lacks, as a typing error. Older ones are
// dropped when the keeper chooses anew. A column that has left a gap is still in doubt then.
func (l *list) dropMissing(before choices, change api.MembersChange) error {
	for _, name := range l.file.Missing {
		if _, hadWords := before.Values[name]; !hadWords && before.Columns[name] == "" {
			return apierr.Invalid("the file has no column %.50q: check the spelling against its header row", name)
		}
	}
	if change.Columns.Given || change.Values.Given {
		l.choices, l.file.Missing = l.choices.without(l.file.Missing), nil
	}
	return nil
}
