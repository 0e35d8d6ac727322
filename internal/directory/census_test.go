package directory

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/testutil"
)

// crowd makes random edits among enough people to fill a small list several times over.
type crowd struct{ dice }

func (d crowd) number() string {
	n := d.IntN(90)
	return d.of(
		fmt.Sprintf("em4100:01000000%02X", n), fmt.Sprintf("em4100:01000000%02X", n), fmt.Sprintf("em4100:01000001%02X", n),
		fmt.Sprintf("em4100:020%d0002%02X", d.IntN(2), n%4), fmt.Sprintf("em4100:030%d0002%02X", d.IntN(2), n%4),
		fmt.Sprint("card:", 1000+n), fmt.Sprintf("nfc:000000%02X", n), fmt.Sprint("wiegand26:0,", 510+n%8))
}

func (d crowd) fields() string {
	return fmt.Sprintf(`"person":"p%d",`, d.IntN(80)) + d.of(`"readers":`+d.readers(), `"groups":`+d.of(`[]`, `["a"]`, `["a","b"]`),
		`"enabled":`+d.of("true", "true", "false"), `"priority":`+d.of("true", "false"), `"from":"`+d.of("", d.date())+`"`, `"until":"`+d.of("", d.date())+`"`)
}

func (d crowd) step() string {
	add := `tags/add {"credential":"` + d.number() + `",` + d.fields() + "}"
	return d.of(add, add, add, "people/set {"+d.fields()+"}", "people/set {"+d.fields()+"}", d.of(fmt.Sprint("people/remove p", d.IntN(80)), "groups/set "+d.group(d.of("a", "b"))),
		`tags/set {"credential":"`+d.number()+`",`+d.of(`"blocked":true`, `"blocked":false`, `"barred":`+d.readers(), `"person":"p1"`)+"}")
}

func newCrowd(t *testing.T, seed uint64) (crowd, *book) {
	d := crowd{dice{rand.New(rand.NewPCG(seed, 1))}}
	b := newBook(t, "schedules/add "+d.schedule("s"), "schedules/add "+d.schedule("t"), "groups/add "+d.group("a"), "groups/add "+d.group("b"))
	b.doors[7] = door{testutil.Settings(api.ReaderSettings{Access: api.AccessGateway, StoreDated: true})}
	for range 250 {
		_ = b.try(d.step())
	}
	return d, b
}

// swipeOf returns what a reader gives for a tag, or false if it can't read it.
func swipeOf(tag credential.Credential, kind credential.Kind) (credential.Credential, bool) {
	number, isFob := tag.Number()
	switch {
	case kind == credential.Card && isFob:
		return credential.FromCard(number), true
	case kind == credential.Low24 && (isFob || tag.Kind() == credential.Wiegand26):
		return credential.FromLow24([3]byte(tag.Bytes()[len(tag.Bytes())-3:])), true
	}
	return tag, tag.Kind() == kind
}

// bruteList judges each tag's swipe through the week in which a list must hold, and returns the best.
func bruteList(s *Snapshot, did int, at Moment, room Room) (best []credential.Credential, people int) {
	var byRank [3][]credential.Credential
	heads := map[string]bool{}
	for key, t := range s.tags.Scan {
		p := s.owner(t)
		if reason := s.reason(t, p, did, at); reason == api.ReasonAllowed || reason == api.ReasonSchedule {
			heads[p.key] = true
		}
		swipe, ok := swipeOf(key.credential(), room.Swipes)
		opens := func(days int) bool {
			return ok && s.anyHour(p, did) && s.Judge(swipe, did, Moment{Time: at.Time.AddDate(0, 0, days)}).Reason == api.ReasonAllowed
		}
		entry := key.credential()
		if room.Swipes == credential.Card {
			entry = swipe
		}
		switch {
		case !opens(0):
		case p.priority:
			byRank[0] = append(byRank[0], entry)
		case p.until == 0:
			byRank[1] = append(byRank[1], entry)
		case s.doors[did].StoreDated && opens(8):
			byRank[2] = append(byRank[2], entry)
		}
	}
	best = slices.Concat(byRank[:]...)
	return best[:min(len(best), room.Size)], len(heads)
}

func TestListsAndHeadCountsAgreeWithBruteForce(t *testing.T) {
	var followed, partial int
	for seed := range uint64(8) {
		d, b := newCrowd(t, seed)
		room := Room{Size: 3, Swipes: []credential.Kind{credential.EM4100, credential.Card, credential.Low24, credential.NFC}[seed%4]}
		at := monday
		for n := range 200 {
			step := d.step()
			_ = b.try(step)
			if n%40 == 39 {
				at.Time = at.Time.AddDate(0, 0, 3)
			}
			inherited := b.cache.census.Load()
			for _, did := range []int{5, 7} {
				plan := b.Plan(did, nil, at, room)
				people, _ := b.HeadCount(did, nil, at)
				want, wantPeople := bruteList(b.Snapshot, did, at, room)
				same(t, fmt.Sprint("seed ", seed, ", door ", did, ", after ", step), fmt.Sprint(plan.Tags, people), fmt.Sprint(want, wantPeople))
				same(t, "a list that is held", b.Plan(did, plan.Tags, at, room), plan)
				same(t, "priority tags", b.cache.census.Load().doors[did].priority, b.takeCensus(dayOf(at.Time), b.cache.asked.allRooms()).doors[did].priority)
			}
			if inherited == b.cache.census.Load() {
				followed++
				if inherited.doors[5].next[rankLasting].partial {
					partial++
				}
			}
		}
	}
	if followed < 1400 || partial < 400 {
		t.Errorf("of 1600 censuses, only %d came from the difference, and %d of those had more tags than they list", followed, partial)
	}
}

func TestAccessAgreesWithBruteForce(t *testing.T) {
	for seed := range uint64(4) {
		_, b := newCrowd(t, seed)
		want := map[string]bool{}
		for _, tag := range b.tags.Scan {
			eachSample(func(did int, at time.Time) {
				if b.doors[did].decided() && b.reason(tag, b.owner(tag), did, Moment{Time: at}) == api.ReasonAllowed {
					want[fmt.Sprint(tag.person, " ", did)] = true
				}
			})
		}
		got, rows := map[string]bool{}, 0
		for query := (api.AccessQuery{Page: api.Page{Limit: 7}}); ; {
			page, _ := b.Access(query, monday.Time, nil)
			for _, w := range page.Items {
				got[fmt.Sprint(w.Person, " ", w.DID)] = true
			}
			if rows += len(page.Items); page.Next == nil {
				same(t, "total", page.Total, rows)
				break
			}
			query.After = *page.Next
		}
		same(t, fmt.Sprint("seed ", seed), []any{got, len(got) > 20}, []any{want, true})
	}
}

func TestALargeDirectoryIsRecountedAwayFromTheLoop(t *testing.T) {
	b := newBook(t)
	_ = b.edit(func(e *Edit) error {
		for n := range quickCensus {
			_ = editOf(fmt.Sprintf(`tags/add {"uid":"01%08X","person":"p%d","priority":true,"until":"2027-01-0%d"}`, n, n, 4+n%2))(e)
		}
		return nil
	})
	changed := make(chan struct{}, 10)
	s := NewService(b.Snapshot, &tape{}, func() Moment { return monday }, func() { changed <- struct{}{} })
	held := s.Current().Plan(5, nil, monday, usualRoom).Tags
	tuesday := Moment{Time: monday.Time.AddDate(0, 0, 1)}

	s.editing.Lock() // as in an edit, which the recount has to catch up with
	stale := s.Current()
	people, _ := stale.HeadCount(5, nil, tuesday)
	same(t, "yesterday's count, meanwhile", people, quickCensus)
	for _, tag := range stale.Plan(5, held, tuesday, usualRoom).Tags {
		same(t, "a tag on the list, meanwhile", stale.Judge(tag, 5, tuesday).Reason, api.ReasonAllowed)
	}
	e := stale.Edit()
	_ = e.RemovePerson("p1")
	next, _ := e.Commit()
	s.current.Store(next)
	s.editing.Unlock()

	<-changed
	people, _ = s.Current().HeadCount(5, nil, tuesday)
	same(t, "afterwards", []any{s.Current() != next, people, len(s.Current().Plan(5, nil, tuesday, usualRoom).Tags)}, []any{true, quickCensus/2 - 1, 48})
}
