package members

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory"
)

var (
	firstSeed = flag.Uint64("seed", 1, "the first year's seed")
	years     = flag.Uint64("runs", 2, "how many years to run")
)

// The club's readers. Front and workshop are the defaults, and workshop becomes a machine during the year.
const (
	front, saw, store, workshop = 5, 6, 7, 8
	historyDays                 = 90
)

// member is a human, with what the office and the keepers have decided about them.
type member struct {
	key, name string
	card      int
	until     time.Time
	cancelled bool

	deskFob                   int
	inducted, hasStore, isBan bool
	away                      time.Time // since when their key has not been theirs at the gateway
}

// admission is what sound lists have said about a key, less what any list has cancelled.
type admission struct {
	*member
	card      int
	until     time.Time
	cancelled bool
	workshop  bool
}

// club judges the gateway by a model that shares no code with it.
type club struct {
	*site
	dice     *rand.Rand
	office   map[string]*member // the membership system, by key
	left     []*member
	admitted map[string]*admission
	blocked  map[int]bool
	fobs     int  // handed out so far, numbered from 1
	workshop bool // newcomers get it
	inDoubt  bool // it has become a machine, and no keeper has settled that
	story    []string
}

// A breakage is a way in which the office's export goes wrong.
type breakage struct {
	name          string
	header        string
	status, until bool // the column can still be read
	holds         bool
}

const soundHeader = "Member ID,Name,Card no.,Status,Paid until"

var (
	sound     = breakage{"sound", soundHeader, true, true, false}
	breakages = []breakage{
		{"until renamed", "Member ID,Name,Card no.,Status,Covered", true, false, true},
		{"status renamed", "Member ID,Name,Card no.,Mood,Paid until", false, true, true},
		{"until dropped", "Member ID,Name,Card no.,Status", true, false, true},
		{"status dropped", "Member ID,Name,Card no.,Paid until", false, true, true},
		{"new column", soundHeader + ",Owes us", true, true, true},
		{"blank dates", soundHeader, true, false, true},
		{"cut", soundHeader, true, true, false},
		{"unknown word", soundHeader, true, true, false},
		{"bad date", soundHeader, true, true, false},
		{"server down", "", false, false, false},
	}
)

func TestAClubsYear(t *testing.T) {
	for seed := *firstSeed; seed < *firstSeed+*years; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			c := newClub(t, seed)
			turns := 60 + c.dice.IntN(200)
			broken, daysLeft := sound, 0
			for day := range 365 {
				c.clock = c.clock.AddDate(0, 0, 1)
				c.officeWorks()
				c.keepersWork()
				c.changeWorkshop(day - turns)
				if c.dice.IntN(15) == 0 {
					c.tell("restart")
					c.restart()
				}
				// A sound list comes between two breakages, so that cancellations can't pile up to the limit.
				if daysLeft--; daysLeft == 0 {
					broken = sound
				} else if daysLeft < 0 && c.dice.IntN(4) == 0 {
					broken, daysLeft = breakages[c.dice.IntN(len(breakages))], 1+c.dice.IntN(3)
				}
				c.fetch(broken)
				c.prune()
			}
		})
	}
}

func newClub(t *testing.T, seed uint64) *club {
	c := &club{
		site: newSite(t), dice: rand.New(rand.NewPCG(seed, 0)), workshop: true,
		office: map[string]*member{}, admitted: map[string]*admission{}, blocked: map[int]bool{},
	}
	c.setDoor(saw, machine)
	c.setDoor(store, api.ReaderSettings{Access: api.AccessGateway, Restricted: true})
	c.setDoor(workshop, api.ReaderSettings{Access: api.AccessGateway})
	c.addInduction()
	for range 45 {
		c.join(fmt.Sprint("m", c.fobs+1), c.newFob())
	}
	c.serve(text(c.export(sound, "")))
	c.mustSet(api.MembersChange{DefaultReaders: api.Some([]int{front, workshop})})
	c.fetch(sound)
	return c
}

func (c *club) tell(format string, args ...any) {
	c.story = append(c.story, c.clock.Format(time.DateOnly)+" "+fmt.Sprintf(format, args...))
}

func (c *club) fail(format string, args ...any) {
	c.t.Helper()
	c.t.Fatalf("%s\n%s", fmt.Sprintf(format, args...), strings.Join(c.story[max(0, len(c.story)-20):], "\n"))
}

func (c *club) newFob() int {
	c.fobs++
	return c.fobs
}

func (c *club) join(key string, card int) {
	name := fmt.Sprintf("Member %d", c.dice.Uint32())
	c.office[key] = &member{key: key, name: name, card: card, until: c.clock.AddDate(0, 0, c.dice.IntN(200)-20)}
	c.tell("%s joins as %s with fob %d", name, key, card)
}

func (c *club) keys() []string { return slices.Sorted(maps.Keys(c.office)) }

func (c *club) anyone() *member { return c.office[c.keys()[c.dice.IntN(len(c.office))]] }

func (c *club) officeWorks() {
	renewing := c.anyone()
	renewing.until, renewing.cancelled = c.clock.AddDate(0, 0, 30+c.dice.IntN(150)), false
	switch m := c.anyone(); c.dice.IntN(9) {
	case 0:
		c.join(fmt.Sprint("m", c.fobs+1), c.newFob())
	case 1:
		m.cancelled = true
		c.tell("%s is cancelled", m.key)
	case 2:
		m.until = c.clock.AddDate(0, 0, c.dice.IntN(10)-5)
		c.tell("%s ends early", m.key)
	case 3:
		m.card = c.newFob()
		c.tell("%s has the new fob %d", m.key, m.card)
	case 4, 5:
		if len(c.office) > 40 {
			delete(c.office, m.key)
			c.left = append(c.left, m)
			c.tell("%s leaves", m.key)
		}
	case 6:
		if !m.isBan {
			c.left = append(c.left, m)
			c.join(m.key, m.card)
		}
	default:
		c.takeBack()
	}
}

// takeBack gives a leaver's number and fob to them again, or to a stranger.
func (c *club) takeBack() {
	if len(c.left) == 0 {
		return
	}
	at := c.dice.IntN(len(c.left))
	switch m := c.left[at]; {
	case c.office[m.key] != nil:
	case c.dice.IntN(3) == 0 && !m.isBan:
		c.join(m.key, m.card)
	case !slices.ContainsFunc(c.left, func(other *member) bool { return other != m && other.key == m.key && other.isBan }):
		c.office[m.key], c.left = m, slices.Delete(c.left, at, at+1)
		m.until, m.cancelled = c.clock.AddDate(0, 3, 0), false
		c.tell("%s returns as %s", m.name, m.key)
	}
}

func (c *club) keepersWork() {
	m := c.anyone()
	if a := c.admitted[m.key]; a == nil || a.member != m || !m.away.IsZero() {
		return
	}
	change := api.PersonChange{Person: m.key}
	switch roll := c.dice.IntN(40); {
	case roll < 15:
		m.inducted, change.AddGroups = true, []string{"saw"}
	case roll < 18:
		m.inducted, change.RemoveGroups = false, []string{"saw"}
	case roll < 26:
		m.hasStore, change.Readers = true, api.Some(append(c.person(m.key).Readers, store))
	case roll < 36 && m.deskFob == 0:
		m.deskFob = c.newFob()
		c.addFob(m.key, m.deskFob)
	case roll == 36:
		m.isBan, change.Banned = true, api.Some(true)
	case roll == 37 && c.admitted[m.key].card != 0:
		c.blocked[c.admitted[m.key].card] = true
		c.keep(func(e *directory.Edit) error {
			return only(e.SetTag(api.TagChange{TagNumber: card(c.admitted[m.key].card), Blocked: api.Some(true)}))
		})
	default:
		change.Name = api.Some("Nickname of " + m.key)
	}
	c.tell("a keeper leaves %s as %+v", m.key, *m)
	c.setPerson(change)
}

func (c *club) changeWorkshop(day int) {
	switch day {
	case 0:
		c.tell("the workshop becomes a machine")
		c.setDoor(workshop, machine)
		c.workshop, c.inDoubt = false, true
	case 40:
		c.tell("the workshop is unticked")
		c.fetch(sound)
		c.mustSet(api.MembersChange{DefaultReaders: api.Some([]int{front}), MembersFetch: api.MembersFetch{Force: true}})
		c.inDoubt = false
		for _, a := range c.admitted {
			a.workshop = false
		}
	}
}

// export writes the office's list. A breakage of one row hits that of the key.
func (c *club) export(b breakage, key string) string {
	rows := []string{b.header}
	for _, m := range c.keys() {
		m := c.office[m]
		status, until := map[bool]string{false: "Active", true: "Cancelled"}[m.cancelled], m.until.Format(time.DateOnly)
		switch {
		case b.name == "blank dates", b.name == "cut" && m.key == key:
			until = ""
		case b.name == "unknown word" && m.key == key:
			status = "Sabbatical"
		case b.name == "bad date" && m.key == key:
			until = "soon"
		}
		cells, special := []string{m.key, m.name, fmt.Sprint(m.card), status, until}, map[string][]string{
			"until dropped": {status}, "status dropped": {until}, "new column": {status, until, "no"},
		}
		if rest, ok := special[b.name]; ok {
			cells = append(cells[:3], rest...)
		}
		rows = append(rows, strings.Join(cells, ","))
	}
	if b.name == "cut" || c.dice.IntN(2) == 0 { // as Google Sheets ends
		return strings.Join(rows, "\r\n")
	}
	return strings.Join(rows, "\n") + "\n"
}

func (c *club) fetch(b breakage) {
	doubted := ""
	switch b.name {
	case "cut":
		doubted = c.keys()[len(c.office)-1]
	case "unknown word", "bad date":
		doubted = c.anyone().key
	}
	c.tell("the list is: %s %s", b.name, doubted)
	before := c.opened()
	wantState := map[bool]string{false: api.MembersCurrent, true: api.MembersHeld}[b.holds]
	if b.name == "server down" {
		c.answer(http.NotFound)
		wantState = api.MembersFailed
	} else {
		c.answer(text(c.export(b, doubted)))
		c.admit(b, doubted)
	}

	status, after := c.status(), c.opened()
	c.judge(after)
	isQuiet := b == sound && !c.inDoubt
	if status.State != wantState || isQuiet != (c.problems == "") || b.header != "" && isQuiet != (len(status.Doubts) == 0) {
		c.fail("the list is %s, want %s, with the problems %q and the doubts %+v", status.State, wantState, c.problems, status.Doubts)
	}
	if last := status.LastChange; !maps.Equal(before, after) && (last == nil || !last.Time.Equal(c.clock) || len(last.Items) == 0) {
		c.fail("the fetch changed who gets in, and the last change is %+v", last)
	}
}

// admit follows a list in the model.
func (c *club) admit(b breakage, doubted string) {
	for key, a := range c.admitted {
		m := c.office[key]
		if m != a.member && !a.isBan {
			if a.workshop = a.workshop && c.workshop; a.away.IsZero() {
				a.away = c.clock
			}
		}
		switch {
		case m == nil && a.isBan:
		case m == nil:
			delete(c.admitted, key)
		case key == doubted:
			a.cancelled = a.cancelled || m.cancelled && b.name != "unknown word"
		case b.holds:
			a.cancelled = a.cancelled || m.cancelled && b.status
			if b.until && m.until.Before(a.until) {
				a.until = m.until
			}
			if m.card != a.card {
				a.card = 0
			}
		}
	}
	for key, m := range c.office {
		if a := c.admitted[key]; !b.holds && key != doubted {
			c.admitted[key] = &admission{m, m.card, m.until, m.cancelled, c.workshop || a != nil && a.workshop}
			m.away = time.Time{}
		}
	}
}

func (c *club) prune() {
	first := c.clock.AddDate(0, 0, -historyDays)
	if err := c.Prune(c.t.Context(), first); err != nil {
		c.t.Fatal(err)
	}
	for _, m := range slices.Concat(c.left, slices.Collect(maps.Values(c.office))) {
		if !m.away.IsZero() && m.away.Before(first) {
			m.deskFob, m.inducted, m.hasStore = 0, false, false
		}
	}
}

// swipe is a fob at a reader.
type swipe struct{ fob, did int }

func (c *club) opened() map[swipe]bool {
	opens, people, at := map[swipe]bool{}, c.Directory(), c.moment()
	for fob := 1; fob <= c.fobs; fob++ {
		tag := fobOf(fob)
		for did := front; did <= workshop; did++ {
			if people.Judge(tag, did, at).Reason == api.ReasonAllowed {
				opens[swipe{fob, did}] = true
			}
		}
	}
	return opens
}

func (c *club) judge(opens map[swipe]bool) {
	due := map[swipe]bool{}
	for _, a := range c.admitted {
		if a.cancelled || a.isBan || a.until.Before(c.clock) {
			continue
		}
		here := a.away.IsZero()
		for fob, works := range map[int]bool{a.card: true, a.deskFob: here} {
			for did, has := range map[int]bool{front: true, saw: here && a.inducted, store: here && a.hasStore, workshop: a.workshop} {
				if fob != 0 && works && has && !c.blocked[fob] {
					due[swipe{fob, did}] = true
				}
			}
		}
	}
	for s := range opens {
		if !due[s] {
			c.fail("fob %d opens reader %d, which neither a sound list nor a keeper gave it", s.fob, s.did)
		}
	}
	for s := range due {
		if !opens[s] {
			c.fail("fob %d has lost reader %d: %s", s.fob, s.did, c.reason(s.fob, s.did))
		}
	}
}
