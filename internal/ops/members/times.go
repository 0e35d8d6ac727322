package members

import "time"

// Times returns when the last fetch ended, and when the directory last matched the list. Either is zero if it never has.
func (s *Service) Times() (fetched, current time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.last.time, s.record.Current
}
