package directory

import (
	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
)

// Revocation is a tag on a reader's list that the directory no longer lets in there at every hour.
type Revocation struct {
	Tag   credential.Credential
	Owner string // the key of who has it, or last had it, if that is known
}

// Revoked picks those from the tags that a reader is to drop. The directory keeps no trace of whose a removed
// tag was, so that comes from an earlier snapshot, which may be nil, and from its result.
func (s *Snapshot) Revoked(did int, dropped []credential.Credential, at Moment, earlier *Snapshot, known []Revocation) (revoked []Revocation) {
	for _, number := range dropped {
		t, p := s.find(number)
		if t != nil && !t.blocked && !p.shutOut() && p.coversDay(dayOf(at.Time)) && s.reach(t, p).has(did) && s.anyHour(p, did) {
			continue // it only loses its place
		}
		if p == nil && earlier != nil {
			_, p = earlier.find(number)
		}
		owner := ""
		for _, was := range known {
			if was.Tag == number {
				owner = was.Owner
			}
		}
		if p != nil {
			owner = p.key
		}
		if _, exists := s.people.Get(owner); !exists {
			owner = ""
		}
		revoked = append(revoked, Revocation{number, owner})
	}
	return revoked
}

// DescribeRevoked is Describe, with the last owners of removed tags.
func (s *Snapshot) DescribeRevoked(revoked []Revocation) (shown []api.Tag) {
	for _, r := range revoked {
		tag := s.Describe([]credential.Credential{r.Tag})[0]
		if p, exists := s.people.Get(r.Owner); exists {
			tag.Person, tag.PersonName = p.key, p.shownName()
		}
		shown = append(shown, tag)
	}
	return shown
}
