package directory

import (
	"slices"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

var statuses = []string{api.StatusActive, api.StatusNotYet, api.StatusExpired, api.StatusDisabled, api.StatusBanned}

// status says what shuts out all of a person's tags. But for active, it is also the reason that their swipes get.
func (p *person) status(at Moment) string {
	now := minuteOf(at.Time)
	switch {
	case p.banned:
		return api.StatusBanned
	case p.disabled:
		return api.StatusDisabled
	case now >= p.end():
		return api.StatusExpired
	case now < p.start():
		return api.StatusNotYet
	}
	return api.StatusActive
}

// Status returns a person's status, or nothing if there is no such person.
func (s *Snapshot) Status(key string, at Moment) string {
	if p, found := s.people.Get(key); found {
		return p.status(at)
	}
	return ""
}

func checkStatus(status string) error {
	if status != "" && !slices.Contains(statuses, status) {
		return apierr.Field("status", "%.20q is not one of %s", status, strings.Join(statuses, ", "))
	}
	return nil
}

// closingDate returns the date that keeps a person from a door whose hours would else let them in, or nothing.
func (s *Snapshot) closingDate(p *person, did int, at Moment) (date string) {
	today := dayOf(at.Time)
	s.granted(p, did, func(name string) bool {
		found, ok := s.schedules.Get(name)
		if !ok {
			return false
		}
		neverClosed := *found
		neverClosed.except = nil
		switch {
		case !neverClosed.covers(at.Time):
		case found.closedOn(today):
			date = today.String()
		default: // the window began the evening before
			date = dayOf(at.Time.AddDate(0, 0, -1)).String()
		}
		return date != ""
	})
	return date
}
