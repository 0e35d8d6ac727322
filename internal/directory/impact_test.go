package directory

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/testutil"
)

// The random sites change on the half of a day only, and have no date after their fourth week.
const (
	sampleStep = 6 * time.Hour
	sampleDays = 43
)

var sampleDoors = []int{5, 7, 9}

type dice struct{ *rand.Rand }

func (d dice) of(choices ...string) string { return choices[d.IntN(len(choices))] }

func (d dice) date() string { return monday.Time.AddDate(0, 0, d.IntN(30)-2).Format(time.DateOnly) }

func (d dice) readers() string { return d.of("[]", "[]", "[5]", "[7]", "[5,7,9]") }

func (d dice) card() string { return fmt.Sprintf("%010d", 1+d.IntN(6)) }

func (d dice) person() string {
	fields := []string{fmt.Sprintf(`"person":"p%d"`, d.IntN(4))}
	for _, field := range []string{
		`"readers":` + d.readers(), `"groups":` + d.of(`[]`, `["a"]`, `["b"]`, `["a","b"]`), `"add_groups":["b"]`,
		`"enabled":` + d.of("true", "true", "false"), `"banned":` + d.of("false", "false", "true"),
		`"from":"` + d.of("", d.date()) + `"`, `"until":"` + d.of("", d.date()) + `"`,
		`"from_time":"` + d.of("", "06:00", "18:00") + `"`, `"until_time":"` + d.of("", "12:00", "24:00") + `"`,
	} {
		if d.IntN(4) == 0 {
			fields = append(fields, field)
		}
	}
	return strings.Join(fields, ",")
}

func (d dice) schedule(name string) string {
	window := func() string {
		return fmt.Sprintf(`{"days":[%q,%q],"from":%q,"to":%q}`, d.of("mon", "sun"), d.of("tue", "sat", "mon"), d.of("00:00", "06:00", "18:00"), d.of("12:00", "24:00"))
	}
	return fmt.Sprintf(`{"schedule":%q,"windows":[%s],"except":[%s]}`, name, d.of(window(), window()+","+window()), d.of("", `"`+d.date()+`"`))
}

func (d dice) group(name string) string {
	grant := func() string {
		return fmt.Sprintf(`{"readers":%s,"schedule":%q}`, d.readers(), d.of("", "s", "s", "t"))
	}
	return fmt.Sprintf(`{"group":%q,"access":[%s,%s]}`, name, grant(), grant())
}

// change makes a random edit. Many are refused, and change nothing.
func (d dice) change(b *book) string {
	step := d.of(
		"people/add {"+d.person()+"}", "people/set {"+d.person()+"}", "people/set {"+d.person()+"}", fmt.Sprint("people/remove p", d.IntN(8)),
		`tags/add {"card":"`+d.card()+`",`+d.person()+"}", `tags/add {"card":"`+d.card()+`",`+d.person()+"}", "tags/remove "+d.card(),
		`tags/set {"card":"`+d.card()+`",`+d.of(`"blocked":true`, `"blocked":false`, `"barred":`+d.readers(), `"person":"p1"`)+"}",
		"groups/set "+d.group(d.of("a", "b")), "schedules/set "+d.schedule(d.of("s", "t")), "door", "swipe",
		`schedules/set {"schedule":"s","except":["`+monday.Time.AddDate(0, 0, 7*d.IntN(4)).Format(time.DateOnly)+`"]}`,
	)
	switch step {
	case "door":
		_ = b.edit(func(e *Edit) error {
			e.SetDoor(sampleDoors[d.IntN(3)], testutil.Settings(api.ReaderSettings{
				Access: d.of(api.AccessGateway, api.AccessGateway, api.AccessReader), UnlockSchedule: d.of("", "s", "t"),
				Pins: map[string]api.PinSettings{"1": {Role: d.of(api.RoleStrike, api.RoleStrike, api.RoleUnused)}},
			}))
			return nil
		})
	case "swipe":
		_ = b.edit(func(e *Edit) error {
			return e.Amend(Amendment{Kind: Swiped, Tags: []credential.Credential{sampleTag(1 + d.IntN(6))}})
		})
	default:
		_ = b.try(step)
	}
	return step
}

func sampleTag(card int) credential.Credential { return credential.FromUID([5]byte{4: byte(card)}) }

// withSpareTag gives a person one more tag, to see what they could open with any.
func withSpareTag(s *Snapshot, key string) *Snapshot {
	e := s.Edit()
	if _, there := s.people.Get(key); there {
		_, _ = e.AddTag(api.TagChange{TagNumber: Number(sampleTag(99)), PersonChange: api.PersonChange{Person: key}})
	}
	return e.Snapshot
}

func eachSample(do func(int, time.Time)) {
	for _, did := range sampleDoors {
		for at := monday.Time; at.Before(monday.Time.AddDate(0, 0, sampleDays)); at = at.Add(sampleStep) {
			do(did, at)
		}
	}
}

// bruteGains judges every tag at every door over the coming weeks. It returns each "person door" that b opens
// and a doesn't, and apart from those, each at which only one of the person's tags is new.
func bruteGains(a, b *Snapshot) (gains, tagOnly map[string]bool) {
	gains, tagOnly = map[string]bool{}, map[string]bool{}
	try := func(a, b *Snapshot, key string) {
		var tags []credential.Credential
		for _, card := range []int{1, 2, 3, 4, 5, 6, 99} {
			if tag := sampleTag(card); a.Judge(tag, 5, monday).Person == key || b.Judge(tag, 5, monday).Person == key {
				tags = append(tags, tag)
			}
		}
		eachSample(func(did int, at time.Time) {
			var could, can, newTag bool
			for _, tag := range tags {
				opener := func(s *Snapshot) string {
					if v := s.Judge(tag, did, Moment{Time: at}); s.doors[did].Access == api.AccessGateway && v.Reason == api.ReasonAllowed {
						return v.Person
					}
					return ""
				}
				was, now := opener(a), opener(b)
				could, can, newTag = could || was == key, can || now == key, newTag || now == key && was == ""
			}
			if can && !could {
				gains[fmt.Sprint(key, " ", did)] = true
			} else if newTag {
				tagOnly[fmt.Sprint(key, " ", did)] = true
			}
		})
	}
	for p := range b.Everyone() {
		if was, _ := a.people.Get(p.Person); len(p.Tags) == 0 && (was == nil || len(was.tags) == 0) {
			try(withSpareTag(a, p.Person), withSpareTag(b, p.Person), p.Person)
		} else {
			try(a, b, p.Person)
		}
	}
	maps.DeleteFunc(tagOnly, func(pair string, _ bool) bool { return gains[pair] })
	return gains, tagOnly
}

func bruteUnlocks(before, after *Snapshot) []int {
	unlocks := map[int]bool{}
	eachSample(func(did int, at time.Time) {
		unlocked := func(s *Snapshot) bool {
			return s.doors[did].Pins[1].Role == api.RoleStrike && s.Covers(s.doors[did].UnlockSchedule, at)
		}
		if unlocked(after) && !unlocked(before) {
			unlocks[did] = true
		}
	})
	return append([]int{}, slices.Sorted(maps.Keys(unlocks))...)
}

func peopleIn(pairs map[string]bool) int {
	people := map[string]bool{}
	for pair := range pairs {
		people[strings.Fields(pair)[0]] = true
	}
	return len(people)
}

func TestImpactAgreesWithBruteForce(t *testing.T) {
	var gains, losses, unlocks, tagOnly int
	for seed := range uint64(16) {
		d := dice{rand.New(rand.NewPCG(seed, 0))}
		b := newBook(t, "schedules/add "+d.schedule("s"), "schedules/add "+d.schedule("t"), "groups/add "+d.group("a"), "groups/add "+d.group("b"))
		for range 15 {
			d.change(b)
		}
		for range 25 {
			before := b.Snapshot
			var steps []string
			for range 1 + d.IntN(3) {
				steps = append(steps, d.change(b))
			}
			if d.IntN(5) == 0 { // as a restore brings it, sharing nothing
				doors := b.doors
				b.Snapshot = b.reloaded()
				b.doors = doors
			}
			impact := Compare(before, b.Snapshot, monday.Time)
			items := map[string]map[string]bool{"gained false": {}, "lost false": {}, "gained true": {}, "lost true": {}}
			for _, item := range impact.Items {
				items[fmt.Sprint(item.Change, " ", item.TagOnly)][fmt.Sprint(item.Person, " ", item.DID)] = true
			}
			gained, tagGained := bruteGains(before, b.Snapshot)
			lost, tagLost := bruteGains(b.Snapshot, before)
			want := map[string]map[string]bool{"gained false": gained, "lost false": lost, "gained true": tagGained, "lost true": tagLost}
			same(t, fmt.Sprint("seed ", seed, steps), []any{items, impact.Gained, impact.Lost, impact.Unlocks},
				[]any{want, peopleIn(gained), peopleIn(lost), bruteUnlocks(before, b.Snapshot)})
			gains, losses, unlocks = gains+impact.Gained, losses+impact.Lost, unlocks+len(impact.Unlocks)
			tagOnly += len(tagGained) + len(tagLost)
		}
	}
	if min(gains, losses, unlocks, tagOnly) < 20 {
		t.Errorf("the edits did too little: %d gains, %d losses, %d unlocks, %d of one tag", gains, losses, unlocks, tagOnly)
	}
}

func TestImpactCountsPeopleWhoeverGetsTheirTag(t *testing.T) {
	for _, c := range []struct {
		name  string
		steps []string
		want  string
	}{
		{"a leaver's goes to a newcomer", []string{`people/add {"person":"n","name":"New","readers":[5]}`, `tags/set {"card":"1","person":"n"}`, "people/remove a"},
			"1 1 0: gained n 5, lost a 5"},
		{"a swap", []string{`tags/set {"card":"1","person":"b"}`, `tags/set {"card":"2","person":"a"}`},
			"0 0 0: gained a 5 tag, gained b 7 tag, lost a 5 tag, lost b 7 tag"},
		{"a spare", []string{`tags/add {"card":"3","person":"a"}`}, "0 0 0: gained a 5 tag"},
		{"a new number", []string{`tags/add {"card":"3","person":"a"}`, "tags/remove 1"}, "0 0 1: gained a 5 tag, lost a 5 tag"},
		{"a new key", []string{`people/add {"person":"m1","name":"Member A","readers":[5]}`, `tags/set {"card":"1","person":"m1"}`, "people/remove a"}, "0 0 0: "},
	} {
		b := newBook(t, `tags/add {"card":"1","person":"a","name":"Member A","readers":[5]}`, `tags/add {"card":"2","person":"b","readers":[7]}`)
		before := b.Snapshot
		b.do(c.steps...)
		impact := Compare(before, b.Snapshot, monday.Time)
		var items []string
		for _, item := range impact.Items {
			items = append(items, fmt.Sprint(item.Change, " ", item.Person, " ", item.DID, map[bool]string{true: " tag"}[item.TagOnly]))
		}
		same(t, c.name, fmt.Sprintf("%d %d %d: %s", impact.Gained, impact.Lost, impact.Replaced, strings.Join(items, ", ")), c.want)
		same(t, c.name+" passes a limit of 0", checkLoss(impact, 0) == nil, impact.Lost+impact.Replaced == 0)
	}
}

func TestImpactInWords(t *testing.T) {
	for step, want := range map[string]string{
		`people/set {"person":"p","name":"Member 7"}`:                                                "",
		`people/set {"person":"p","add_groups":["night"]}`:                                           "gained 5: Mon 08:00–18:00 → Mon 08:00–18:00; Mon, Sat 22:00–06:00 (closed 2027-01-11, 2027-01-19) | gained 7: never → at any hour",
		`people/set {"person":"p","until":"2027-06-30","until_time":"12:00"}`:                        "lost 5: Mon 08:00–18:00 → Mon 08:00–18:00, until 2027-06-30 12:00",
		`people/set {"person":"p","until":"2027-01-03"}`:                                             "lost 5: Mon 08:00–18:00 → never",
		`schedules/set {"schedule":"days","except":["2026-12-28"]}`:                                  "",
		`schedules/set {"schedule":"days","except":["2031-01-06"]}`:                                  "lost 5: Mon 08:00–18:00 → Mon 08:00–18:00 (closed 2031-01-06)",
		`schedules/set {"schedule":"days","windows":[{"days":["mon"],"from":"08:01","to":"18:01"}]}`: "gained 5: Mon 08:00–18:00 → Mon 08:01–18:01 | lost 5: Mon 08:00–18:00 → Mon 08:01–18:01",
	} {
		b := newBook(t, append(slices.Clone(shifts), `tags/add {"card":"0040856634","person":"p","groups":["day"]}`)...)
		before := b.Snapshot
		b.do(step)
		var got []string
		for _, item := range Compare(before, b.Snapshot, monday.Time).Items {
			got = append(got, fmt.Sprintf("%s %d: %s → %s", item.Change, item.DID, item.Was, item.Now))
		}
		same(t, step, strings.Join(got, " | "), want)
	}
}

func TestImpactListsAHundredOfEachKindAndCountsAll(t *testing.T) {
	b := newBook(t, shifts...)
	for n := range 150 {
		b.do(fmt.Sprintf(`people/add {"person":"p%d","groups":["day"]}`, n))
	}
	before := b.Snapshot
	b.do(`groups/set {"group":"day","access":[{"readers":[7]}]}`)
	impact := Compare(before, b.Snapshot, monday.Time)
	same(t, "impact", []any{impact.Gained, impact.Lost, len(impact.Items), impact.Items[99].Change, impact.Items[100].Change},
		[]any{150, 150, 200, api.ImpactGained, api.ImpactLost})
}

func TestWhoeverHadADoorIsShownWhenItBecomesAMachine(t *testing.T) {
	b := newBook(t, `people/add {"person":"p"}`)
	e := b.Edit()
	e.SetDoor(7, testutil.Settings(api.ReaderSettings{Access: api.AccessGateway, Pins: map[string]api.PinSettings{"1": {Role: api.RoleMachine}}}))
	same(t, "items", Compare(b.Snapshot, e.Snapshot, monday.Time).Items,
		[]api.ImpactItem{{Change: api.ImpactGained, Person: "p", Name: "p", DID: 7, Was: "at any hour, as a door", Now: "at any hour"}})
	newcomer, _ := e.AddPerson(api.PersonChange{Person: "new"})
	same(t, "a new person's readers", newcomer.Readers, []int{5})
}
