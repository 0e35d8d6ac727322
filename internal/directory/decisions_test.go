package directory

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/testutil"
)

const addFob = `tags/add {"uid":"01026F6C3A","person":"p"}`

func (b *book) fobGets(at Moment) string { return b.reloaded().Judge(fob, 5, at).Reason }

func TestABlockIsForGood(t *testing.T) {
	for _, removal := range []string{"people/remove p", "tags/remove 0040856634"} {
		b := newBook(t, addFob, `tags/set {"card":"0040856634","blocked":true}`, removal)
		same(t, "removed", b.fobGets(monday), api.ReasonBlocked)
		for _, kind := range []AmendmentKind{Found, Saved} {
			_ = b.edit(func(e *Edit) error { return e.Amend(Amendment{Kind: kind, DID: 5, Tags: []credential.Credential{fob}}) })
		}
		b.do(`tags/add {"card":"0040856634","person":"q","blocked":false}`, `tags/set {"card":"0040856634","label":"found again"}`)
		same(t, "added again", b.fobGets(monday), api.ReasonBlocked)
		b.do(`tags/set {"card":"0040856634","blocked":false}`)
		same(t, "unblocked", b.fobGets(monday), api.ReasonAllowed)
		b.do("people/remove q")
		same(t, "removed unblocked", b.fobGets(monday), api.ReasonUnknown)
	}
}

func TestABanOutlastsItsPerson(t *testing.T) {
	b := newBook(t, addFob, `people/set {"person":"p","banned":true,"priority":true}`, `people/set {"person":"p","enabled":true}`)
	same(t, "banned", []any{b.fobGets(monday), len(b.Plan(5, []credential.Credential{fob}, monday, usualRoom).Tags)}, []any{api.ReasonBanned, 0})
	b.do("people/remove p", addFob)
	same(t, "added again", b.fobGets(monday), api.ReasonBlocked)
}

func TestAGuestByTheHour(t *testing.T) {
	b := newBook(t, addFob, `people/set {"person":"p","priority":true,"from":"2027-01-04","from_time":"12:00","until":"2027-01-06","until_time":"9:30"}`)
	end := 45*time.Hour + 30*time.Minute
	for after, want := range map[time.Duration][]any{
		-time.Second: {api.ReasonNotYet, 0}, 0: {api.ReasonAllowed, 0}, 24 * time.Hour: {api.ReasonAllowed, 1},
		end - time.Second: {api.ReasonAllowed, 0}, end: {api.ReasonExpired, 0},
	} {
		at := Moment{Time: monday.Time.Add(after)}
		same(t, at.Time.String(), []any{b.fobGets(at), len(b.Plan(5, nil, at, usualRoom).Tags)}, want)
	}
	for _, fields := range []string{`"until":"2027-01-04","until_time":"12:00"`, `"until":null,"until_time":"12:00"`, `"until_time":"00:00"`, `"from_time":"noon"`} {
		same(t, fields, b.try(`people/set {"person":"p",`+fields+`}`) != nil, true)
	}
	b.do(`people/set {"person":"p","until":null}`)
	same(t, "without the last day", slices.Collect(b.Everyone())[0].UntilTime, "")
}

func TestOneGroupIsChangedAndTheOthersStay(t *testing.T) {
	b := newBook(t, append(slices.Clone(shifts), `people/add {"person":"p","add_groups":["day"]}`, `people/set {"person":"p","add_groups":["Night"]}`)...)
	p := slices.Collect(b.Everyone())[0]
	same(t, "added", []any{p.Groups, p.Readers}, []any{[]string{"day", "night"}, []int{}})
	b.do(`people/set {"person":"p","remove_groups":["day"]}`)
	same(t, "removed", slices.Collect(b.Everyone())[0].Groups, []string{"night"})
	same(t, "both", b.try(`people/set {"person":"p","add_groups":["day"],"remove_groups":["day"]}`) != nil, true)
}

func TestNoOneGetsARestrictedReaderUnasked(t *testing.T) {
	e := newBook(t).Edit()
	e.SetDoor(7, testutil.Settings(api.ReaderSettings{Access: api.AccessGateway, Restricted: true}))
	unasked, _ := e.AddPerson(api.PersonChange{Person: "a"})
	asked, _ := e.AddPerson(api.PersonChange{Person: "b", Readers: api.Some([]int{7})})
	same(t, "readers", [][]int{unasked.Readers, asked.Readers}, [][]int{{5}, {7}})
}

func TestSparePlacesGoToPeopleWithALastDay(t *testing.T) {
	b := newBook(t)
	add := func(n int, fields string) {
		b.do(fmt.Sprintf(`tags/add {"uid":%q,"person":"p%d"%s}`, sampleTag(n).UIDText(), n, fields))
	}
	for n := 1; n <= 60; n++ {
		add(n, `,"until":"2027-01-12"`)
	}
	add(61, "")
	heads := func(stored []credential.Credential, at Moment) []int {
		people, offline := b.HeadCount(5, stored, at)
		return []int{people, offline}
	}
	same(t, "without store_dated", heads(b.Plan(5, nil, monday, usualRoom).Tags, monday), []int{61, 1})
	_ = b.edit(func(e *Edit) error {
		e.SetDoor(5, testutil.Settings(api.ReaderSettings{Access: api.AccessGateway, StoreDated: true}))
		return nil
	})
	held := b.Plan(5, nil, monday, usualRoom).Tags
	same(t, "eight days before", heads(held, monday), []int{61, 48})

	add(62, "")
	b.do(`tags/set {"uid":"`+sampleTag(1).UIDText()+`","blocked":true}`, "people/remove p2")
	add(63, "")
	add(64, "")
	held = b.Plan(5, held, monday, usualRoom).Tags
	same(t, "those with no last day go first", []any{slices.Contains(held, sampleTag(64)), heads(held, monday)}, []any{true, []int{62, 48}})
	tuesday := Moment{Time: monday.Time.AddDate(0, 0, 1)}
	same(t, "seven days before", heads(b.Plan(5, held, tuesday, usualRoom).Tags, tuesday), []int{62, 4})
}
