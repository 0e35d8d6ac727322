package directory

// DependsOnTime reports whether there is a schedule, or anyone has a first or last day. It may look at every person.
func (s *Snapshot) DependsOnTime() bool {
	found := s.HasSchedules()
	s.people.Scan(func(_ string, p *person) bool {
		found = found || p.from != 0 || p.until != 0
		return !found
	})
	return found
}
