package directory

import (
	"iter"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
)

func (p *person) show() api.Person {
	return api.Person{
		Person: p.key, Name: p.name, Readers: p.readers.ids(), Groups: append([]string{}, p.groups...),
		From: p.from.String(), Until: p.until.String(), Enabled: !p.disabled, Priority: p.priority,
		Banned: p.banned, FromTime: optionalTime(p.fromTime), UntilTime: optionalTime(p.untilTime), Source: p.source,
	}
}

func (s *Snapshot) showPerson(p *person) api.Person {
	shown := p.show()
	for _, key := range p.tags {
		t, _ := s.tags.Get(key)
		shown.Tags = append(shown.Tags, s.showTag(t))
	}
	return shown
}

func (s *Snapshot) showTag(t *tag) api.Tag {
	shown := api.Tag{TagNumber: t.key.number(), Person: t.person, PersonName: s.owner(t).shownName(), Label: t.label, Blocked: t.blocked}
	if t.barred != nil {
		shown.Barred = t.barred.ids()
	}
	return shown
}

// Describe returns the records of some tags, or just the numbers of those that have none.
func (s *Snapshot) Describe(numbers []credential.Credential) []api.Tag {
	shown := make([]api.Tag, len(numbers))
	for i, number := range numbers {
		if t, _ := s.find(number); t != nil {
			shown[i] = s.showTag(t)
		}
		shown[i].TagNumber = Number(number)
	}
	return shown
}

// Everyone returns all people with their tags, by name.
func (s *Snapshot) Everyone() iter.Seq[api.Person] {
	return func(yield func(api.Person) bool) {
		s.byName.Scan(func(p *person) bool { return yield(s.showPerson(p)) })
	}
}

func (g *group) show() api.Group {
	shown := api.Group{Group: g.name, Access: []api.Grant{}, ByHand: g.byHand}
	for _, grant := range g.grants {
		shown.Access = append(shown.Access, api.Grant{Readers: grant.readers.ids(), Schedule: grant.schedule})
	}
	return shown
}

func (s *schedule) show() api.Schedule {
	shown := api.Schedule{Schedule: s.name, Windows: []api.Window{}, Except: []string{}}
	for _, w := range s.windows {
		next := api.Window{Days: []string{}, Date: w.date.String(), From: clockTime(w.from), To: clockTime(w.to)}
		for _, d := range weekdays {
			if w.days[d] {
				next.Days = append(next.Days, shortName(d))
			}
		}
		shown.Windows = append(shown.Windows, next)
	}
	for _, d := range s.except {
		shown.Except = append(shown.Except, d.String())
	}
	return shown
}
