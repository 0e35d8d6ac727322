package members

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/directory/sheet"
)

const (
	paid   = "1,Ann Lee,1,Active,2028-01-01"
	lapsed = "2,Bo Wu,2,Active,2026-01-01"
	joiner = "3,Cy Oak,3,Active,2028-01-01"
)

func rows(header string, rows ...string) string {
	return header + "\n" + strings.Join(rows, "\n") + "\n"
}

// newListedSite follows a list of a paid-up member and a lapsed one, who have the door 5 by default.
func newListedSite(t *testing.T) *site {
	s := newSite(t)
	s.serve(text(rows(soundHeader, paid, lapsed)))
	s.mustSet(api.MembersChange{DefaultReaders: api.Some([]int{5})})
	return s
}

func (s *site) expectDoubts(state string, codes ...string) {
	s.t.Helper()
	var got []string
	for _, d := range s.status().Doubts {
		got = append(got, d.Code)
	}
	if s.status().State != state || !slices.Equal(got, codes) || (s.problems == "") != (len(codes) == 0) {
		s.t.Fatalf("%s with the doubts %+v and the problems %q, want %s with %v", s.status().State, s.status().Doubts, s.problems, state, codes)
	}
}

func TestOnlyAChoiceSettlesAColumnOrAWord(t *testing.T) {
	s := newListedSite(t)
	s.answer(text(rows("Member ID,Name,Card no.,Status,Covered", paid, lapsed, joiner, "4,Di Fox,4,Sabbatical,2028-01-01")))
	if _, err := s.force(); apierr.Code(err) != api.CodeNeedsForce || !strings.Contains(err.Error(), "members/set") {
		t.Errorf("force: %v", err)
	}
	s.expectDoubts(api.MembersHeld, api.DoubtColumnUndecided, api.DoubtColumnMissing, api.DoubtUnknownWord)
	s.expectReasons(reasons{1: api.ReasonAllowed, 2: api.ReasonExpired, 3: api.ReasonUnknown})
	if strings.Contains(s.problems, "Covered") {
		t.Errorf("a problem quotes the file: %s", s.problems)
	}

	s.mustSet(api.MembersChange{Columns: api.Some(map[string]string{"Covered": "until"})})
	_, _ = s.force()
	s.expectDoubts(api.MembersCurrent, api.DoubtUnknownWord)
	s.expectReasons(reasons{3: api.ReasonAllowed, 4: api.ReasonUnknown})
	s.mustSet(api.MembersChange{Values: api.Some(map[string]map[string]string{"Status": {"Sabbatical": "no"}})})
	s.restart()
	s.answer(s.handler)
	s.expect(api.MembersCurrent, reasons{4: api.ReasonDisabled})

	// The words were said of a column by its header, and may be what keeps people out.
	s.answer(text(rows("Member ID,Name,Card no.,Member status,Covered", paid, lapsed, joiner)))
	s.expectDoubts(api.MembersHeld, api.DoubtColumnMissing)
	if _, err := s.change(api.MembersChange{Columns: api.Some(map[string]string{"Coverd": "until"})}); apierr.Code(err) != api.CodeInvalid {
		t.Errorf("a mistyped header: %v", err)
	}
	s.mustSet(api.MembersChange{Values: api.Some(map[string]map[string]string{})})
	s.expectDoubts(api.MembersCurrent)
}

func TestForceSettlesTheRestForGood(t *testing.T) {
	for _, c := range []struct {
		list, state, code string
		fob               byte
		before, after     string
	}{
		{rows("Member ID,Name,Card no.,Status", "1,Ann Lee,1,Active", "3,Cy Oak,3,Active"), api.MembersHeld, api.DoubtColumnMissing, 3, api.ReasonUnknown, api.ReasonAllowed},
		{rows(soundHeader, "1,Ann Lee,1,Active,", "2,Bo Wu,2,Active,"), api.MembersHeld, api.DoubtColumnBlank, 2, api.ReasonExpired, api.ReasonAllowed},
		{rows(soundHeader, "1,Ann Lee,1,,2028-01-01", "3,Cy Oak,3,,2028-01-01"), api.MembersHeld, api.DoubtColumnBlank, 3, api.ReasonUnknown, api.ReasonAllowed},
		{rows(soundHeader, paid) + "2,Bo Wu,2,Active,", api.MembersCurrent, api.DoubtCutOff, 2, api.ReasonExpired, api.ReasonAllowed},
		{rows(soundHeader, paid, lapsed) + "3,Cy Oak,3,Active,", api.MembersCurrent, api.DoubtCutOff, 3, api.ReasonUnknown, api.ReasonAllowed},
		{rows(soundHeader, "1,Ann Lee,no number,Active,2028-01-01", lapsed), api.MembersCurrent, api.DoubtFaultyRow, 1, api.ReasonAllowed, api.ReasonAllowed},
	} {
		s := newListedSite(t)
		for range 2 {
			s.answer(text(c.list))
			s.expectDoubts(c.state, c.code)
			s.expectReasons(reasons{c.fob: c.before})
			s.restart()
		}
		if _, err := s.force(); err != nil {
			t.Fatal(err)
		}
		s.restart()
		s.answer(text(c.list))
		s.expect(api.MembersCurrent, reasons{c.fob: c.after})
	}
}

func TestAnEmptiedStatusIsSeenBesideAnotherColumnOfYesAndNo(t *testing.T) {
	s := newListedSite(t)
	s.answer(text(rows(soundHeader+",Suspended", paid+",no", "2,Bo Wu,2,Cancelled,2028-01-01,no")))
	s.answer(text(rows(soundHeader+",Suspended", "1,Ann Lee,1,,2028-01-01,no", "2,Bo Wu,2,,2028-01-01,no")))
	s.expectDoubts(api.MembersHeld, api.DoubtColumnBlank)
	s.expectReasons(reasons{2: api.ReasonDisabled})
}

func TestForceGivesNoMoreThanWasShown(t *testing.T) {
	s := newListedSite(t)
	s.serve(text(rows(soundHeader, "1,Ann Lee,1,Active,", "2,Bo Wu,2,Active,")))
	_, err := s.change(api.MembersChange{MembersFetch: api.MembersFetch{Force: true, MaxGained: api.Some(0)}})
	if apierr.Code(err) != api.CodeNeedsForce {
		t.Error(err)
	}
	s.expectReasons(reasons{2: api.ReasonExpired})
}

func TestSoundListsRaiseNoDoubt(t *testing.T) {
	s := newListedSite(t)
	for _, list := range []string{
		rows("Expires,Active,Card,Full name,Member no.", "2028-01-01,yes,1,Ann Lee,1", "2026-01-01,yes,2,Bo Wu,2"),
		rows(soundHeader, lapsed, "1,Ann Lee,1,Active,"), // a member for life
		rows(soundHeader, lapsed) + "1,Ann Lee,1,Active,",
		rows(soundHeader+",Suspended", paid+",", lapsed+",yes") + joiner + ",",
	} {
		s.answer(text(list))
		s.expect(api.MembersCurrent, reasons{1: api.ReasonAllowed})
	}
	s.expectReasons(reasons{3: api.ReasonAllowed})
}

func TestAnotherGatewaysExportComesAndGoesWithItsGuest(t *testing.T) {
	s := newSite(t)
	guest := api.Person{Person: "guest", Enabled: true, Groups: []string{"members"}, Tags: []api.Tag{{TagNumber: card(1)}}}
	for _, until := range [][2]string{{"2027-03-01", "11:00"}, {"2027-03-01", ""}, {"", ""}} {
		guest.Until, guest.UntilTime = until[0], until[1]
		s.answer(text(sheet.Export(slices.Values([]api.Person{guest}))))
		s.expect(api.MembersCurrent, reasons{1: map[bool]string{true: api.ReasonAllowed, false: api.ReasonExpired}[until[1] == ""]})
	}
}

func TestAnUndecidedColumnHoldsANewListButNotAnUpgradedOne(t *testing.T) {
	list := rows(soundHeader+",Owes us", paid+",no", joiner+",no")
	s := newSite(t)
	s.serve(text(list))
	s.mustSet(api.MembersChange{DefaultReaders: api.Some([]int{5})})
	s.expectDoubts(api.MembersHeld, api.DoubtColumnUndecided)
	s.expectReasons(reasons{3: api.ReasonUnknown})
	s.mustSet(api.MembersChange{Columns: api.Some(map[string]string{"Owes us": "ignore"})})
	s.expect(api.MembersCurrent, reasons{3: api.ReasonAllowed})

	upgraded := func() *site {
		s := newListedSite(t)
		s.stored = []byte(`{"choices":{"columns":{},"default_readers":[5]},"current":"2027-02-28T12:00:00Z","tried":"2027-01-01T12:00:00Z"}`)
		s.restart()
		return s
	}
	s = upgraded()
	for range 2 {
		s.answer(text(list))
		s.expectDoubts(api.MembersCurrent, api.DoubtColumnUndecided)
		s.expectReasons(reasons{3: api.ReasonAllowed})
		s.restart()
	}
	s.answer(text(rows(soundHeader+",Owes us,In arrears", paid+",no,no")))
	s.expectDoubts(api.MembersHeld, api.DoubtColumnUndecided, api.DoubtColumnUndecided)

	s = upgraded()
	s.answer(text(rows(soundHeader, "1,Ann Lee,1,Active,", "2,Bo Wu,2,Active,")))
	s.expectDoubts(api.MembersHeld, api.DoubtColumnBlank)
}

func TestCancellationsOfADoubtfulListKeepToTheLimit(t *testing.T) {
	s := newSite(t)
	s.answer(text(roll(20)))
	s.answer(text(strings.Replace(roll(10), "groups", "teams", 1)))
	s.expectDoubts(api.MembersHeld, api.DoubtLargeLoss, api.DoubtColumnMissing)
	s.expectReasons(reasons{20: api.ReasonAllowed})
}

func TestDefaultReaders(t *testing.T) {
	s := newListedSite(t)
	s.setDoor(6, api.ReaderSettings{Access: api.AccessGateway})
	s.setPerson(api.PersonChange{Person: "1", Readers: api.Some([]int{5, 6})})
	s.serve(text(rows(soundHeader, paid, joiner)))
	tick := func(readers ...int) { s.mustSet(api.MembersChange{DefaultReaders: api.Some(readers)}) }
	expect := func(key, want string) {
		t.Helper()
		if got := fmt.Sprint(s.person(key).Readers); got != want {
			t.Errorf("%s has %s, want %s", key, got, want)
		}
	}
	tick(5, 6)
	s.restart()
	s.answer(text(rows(soundHeader+",Groups", paid+",", joiner+",members")))
	tick(5)
	expect("1", "[5 6]")
	expect("3", "[5]")

	s.setDoor(5, api.ReaderSettings{Access: api.AccessGateway, Restricted: true})
	s.answer(text(rows(soundHeader+",Groups", paid+",", joiner+",members", lapsed+",")))
	tick(5) // as the page sends it with any other choice
	s.expectDoubts(api.MembersCurrent, api.DoubtDefaultReader)
	_, _ = s.force()
	s.expectDoubts(api.MembersCurrent)
	expect("2", "[]")
	expect("3", "[5]")
	tick(5)
	s.expectDoubts(api.MembersCurrent)
	expect("2", "[5]")
	s.setDoor(5, machine)
	s.answer(s.handler)
	s.expectDoubts(api.MembersCurrent, api.DoubtDefaultReader)
}

func TestWhoCountsAsTheSamePerson(t *testing.T) {
	for _, c := range []struct {
		names []string // that the number 1 has in turn. "-" is off the list
		keeps bool
	}{
		{[]string{"Ann Lee", "-", "LEE, Ann"}, true},
		{[]string{"Ann Lee", "Ann Mary Lee"}, true},
		{[]string{"Ann Lee", "Bo Lee", "-", "Ann Lee"}, true},
		{[]string{"Ann Lee", "", "Ann Lee"}, true},
		{[]string{"Ann Lee", "Bo Lee"}, false},
		{[]string{"Ann Lee", "", "Bo Lee"}, false},
		{[]string{"Ann Lee", "-", "Ann Mary Lee"}, false},
		{[]string{"", "-", ""}, false},
	} {
		s := newListedSite(t)
		s.addInduction()
		for i, name := range c.names {
			row := fmt.Sprintf(`1,"%s",1,Active,2028-01-01`, name)
			if name == "-" {
				row = joiner
			}
			if i == 0 { // the list's first name for the number
				s.answer(text(rows(soundHeader, lapsed)))
			}
			if s.answer(text(rows(soundHeader, lapsed, row))); i == 0 {
				s.setPerson(api.PersonChange{Person: "1", AddGroups: []string{"saw"}})
				s.addFob("1", 9)
			}
		}
		if saw, fob := len(s.person("1").Groups) > 0, s.reason(9, 5) == api.ReasonAllowed; saw != c.keeps || fob != c.keeps {
			t.Errorf("%q: the induction is %v and the desk's fob %v", c.names, saw, fob)
		}
	}
}

func TestAKeeperSaysThatANewNameIsTheSamePerson(t *testing.T) {
	s := newListedSite(t)
	s.addFob("1", 9)
	s.answer(text(rows(soundHeader, "1,Ann Oak,1,Active,2028-01-01")))
	s.expectReasons(reasons{9: api.ReasonUnknown})
	if notes := fmt.Sprint(s.status().Notes); !strings.Contains(notes, "Ann Lee to Ann Oak") {
		t.Error(notes)
	}
	s.setPerson(api.PersonChange{Person: "1", Name: api.Some("Ann Lee")})
	s.answer(s.handler)
	s.expectReasons(reasons{9: api.ReasonAllowed})
}

func TestADeskFob(t *testing.T) {
	s := newListedSite(t)
	s.addFob("3", 8) // before the list has them
	s.addFob("1", 9)
	s.answer(text(rows(soundHeader, "1,Ann Lee,9,Active,2028-01-01", "3,Cy Oak,,Active,2028-01-01")))
	s.expect(api.MembersCurrent, reasons{1: api.ReasonUnknown, 8: api.ReasonAllowed, 9: api.ReasonAllowed})
	s.answer(text(rows(soundHeader, paid)))
	s.expect(api.MembersCurrent, reasons{8: api.ReasonUnknown, 9: api.ReasonUnknown})

	s.addFob("visitor", 8)
	s.keep(func(e *directory.Edit) error { return e.RemovePerson("visitor") })
	s.answer(text(rows(soundHeader, paid, joiner)))
	s.expect(api.MembersCurrent, reasons{3: api.ReasonAllowed, 8: api.ReasonUnknown})
}

func TestWhatAReturnBringsBack(t *testing.T) {
	s := newListedSite(t)
	for did := 6; did <= 7; did++ {
		s.setDoor(did, api.ReaderSettings{Access: api.AccessGateway})
	}
	s.setPerson(api.PersonChange{Person: "1", Readers: api.Some([]int{6, 7}), Groups: api.Some([]string{"members"}), From: api.Some("2027-02-01")})
	s.answer(text(rows(soundHeader, lapsed)))
	s.setDoor(7, machine)
	s.keep(func(e *directory.Edit) error {
		return e.Amend(directory.Amendment{Kind: directory.Renumbered, DID: 6, To: 9})
	})
	s.restart()
	s.answer(text(rows(soundHeader, paid, lapsed)))
	if p := s.person("1"); fmt.Sprint(p.Readers, p.Groups, p.From) != "[9] [members]2027-02-01" {
		t.Errorf("%+v", p)
	}
}

func TestAnEditThatWillBeUndoneSaysSo(t *testing.T) {
	s := newSite(t)
	s.addInduction()
	s.answer(text(rows(soundHeader+",Groups", paid+",members")))
	s.addFob("1", 9)
	s.addFob("guest", 8)
	set := func(change api.PersonChange) func(*directory.Edit) error {
		return func(e *directory.Edit) error { return only(e.SetPerson(change)) }
	}
	for i, c := range []struct {
		says string
		edit func(*directory.Edit) error
	}{
		{"(groups)", set(api.PersonChange{Person: "1", RemoveGroups: []string{"members"}})},
		{"(last day)", set(api.PersonChange{Person: "1", Until: api.Some("2030-01-01")})},
		{"ban them", set(api.PersonChange{Person: "1", Enabled: api.Some(false)})},
		{"(removal)", func(e *directory.Edit) error { return e.RemovePerson("1") }},
		{"(tags)", func(e *directory.Edit) error { return e.RemoveTag(card(1)) }},
		{"who is in saw", func(e *directory.Edit) error {
			return only(e.SetGroup(api.GroupChange{Group: "saw", ByHand: api.Some(false)}))
		}},
		{"", set(api.PersonChange{Person: "1", AddGroups: []string{"saw"}, Priority: api.Some(true), Readers: api.Some([]int{5}), Banned: api.Some(true)})},
		{"", set(api.PersonChange{Person: "guest", AddGroups: []string{"members"}})},
		{"", func(e *directory.Edit) error { return e.RemoveTag(card(9)) }},
	} {
		options := directory.Options{EditOptions: api.EditOptions{DryRun: true}, Listing: s.Listing()}
		outcome, err := s.Apply(t.Context(), directory.Caller{}, options, c.edit)
		if said := outcome.Impact.Undone; err != nil || !strings.Contains(said, c.says) || (said == "") != (c.says == "") {
			t.Errorf("edit %d: %q, %v, want %q", i, said, err, c.says)
		}
	}
}
