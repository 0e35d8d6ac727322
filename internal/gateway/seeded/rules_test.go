package seeded

import (
	"fmt"
	"math/rand/v2"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/sim"
)

// member is the test's own idea of a tag and its person. It shares no logic with the directory.
type member struct {
	tag                       sim.Tag
	listed, blocked, disabled bool
	priority                  bool
	own                       map[int]bool
	group                     string // "", or a key of groupHours; every group has every reader
	until                     string // "", past or future
}

const past, future = "2026-12-31", "2027-06-30"

// groupHours are schedules. The runs take place soon after noon.
var groupHours = map[string]string{
	"day":   `{"schedule":"day","windows":[{"days":["mon"],"from":"08:00","to":"18:00"}]}`,
	"night": `{"schedule":"night","windows":[{"days":["mon"],"from":"22:00","to":"06:00"}]}`,
}

// addMembers enters some members, and the groups, which have these readers.
func (s *site) addMembers(members []*member, dids ...int) {
	s.must(s.run.edit(func(e *directory.Edit) error {
		for _, name := range []string{"day", "night"} {
			s.must(second(e.AddSchedule(decode[api.ScheduleChange](s, groupHours[name]))))
			s.must(second(e.AddGroup(api.GroupChange{Group: name, Access: api.Some([]api.Grant{{Readers: dids, Schedule: name}})})))
		}
		for _, m := range members {
			s.must(m.add(e))
		}
		return nil
	}))
}

func (m *member) valid() bool { return m.listed && !m.blocked && !m.disabled && m.until != past }

func (m *member) mayOpen(did int, clockWrong bool) bool {
	if clockWrong {
		return m.valid() && m.own[did] && m.until == ""
	}
	return m.valid() && (m.own[did] || m.group == "day")
}

func (m *member) mayBeStored(did int) bool {
	return m.valid() && m.own[did] && (m.until == "" || m.priority)
}

func (m *member) key() string { return "m " + m.tag.String() }

func (m *member) person() api.PersonChange {
	change := api.PersonChange{
		Person: m.key(), Readers: api.Some([]int{}), Groups: api.Some([]string{}), Until: api.Some(m.until),
		Enabled: api.Some(!m.disabled), Priority: api.Some(m.priority),
	}
	for did, own := range m.own {
		if own {
			change.Readers.Value = append(change.Readers.Value, did)
		}
	}
	if m.group != "" {
		change.Groups.Value = []string{m.group}
	}
	return change
}

func (m *member) add(e *directory.Edit) error {
	m.listed = true // a blocked tag comes back blocked
	return second(e.AddTag(api.TagChange{TagNumber: number(m.tag), PersonChange: m.person()}))
}

func newMember(rng *rand.Rand, n int, dids []int) *member {
	m := &member{tag: tagNo(n), own: map[int]bool{}, priority: rng.IntN(10) == 0}
	for _, did := range dids {
		m.own[did] = rng.IntN(8) > 0
	}
	m.group = pick(rng, "", "", "", "day", "night")
	m.until = pick(rng, "", "", "", "", "", "", future, past)
	return m
}

// change makes one random change, to the member and to the directory.
func (m *member) change(rng *rand.Rand, dids []int, e *directory.Edit) (what string, err error) {
	switch kind := rng.IntN(7); {
	case !m.listed:
		return "add", m.add(e)
	case kind == 0:
		m.listed = false
		return "remove", e.RemoveTag(number(m.tag))
	case kind == 1:
		m.blocked = !m.blocked
		return fmt.Sprint("blocked ", m.blocked), second(e.SetTag(api.TagChange{TagNumber: number(m.tag), Blocked: api.Some(m.blocked)}))
	case kind == 2:
		m.disabled = !m.disabled
	case kind == 3:
		did := pick(rng, dids...)
		m.own[did] = !m.own[did]
	case kind == 4:
		m.until = pick(rng, "", future, past)
	case kind == 5:
		m.group = pick(rng, "", "day", "night")
	default:
		m.priority = !m.priority
	}
	return fmt.Sprintf("%+v", *m), second(e.SetPerson(m.person()))
}

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }
