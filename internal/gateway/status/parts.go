package status

import "maps"

// ProblemsByPart returns all problems. The lists must not be changed.
func (b *Board) ProblemsByPart() map[Part][]string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return maps.Clone(b.problems)
}
